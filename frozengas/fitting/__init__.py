"""Fits of a simulated table to a measured signal or width: the parts of `frozengas fit`."""
