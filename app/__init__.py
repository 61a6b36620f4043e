"""Resonant dipole-dipole energy transfer in a frozen Rydberg gas."""
