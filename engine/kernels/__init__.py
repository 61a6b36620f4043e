"""Compiled numerical kernels: small pure functions over arrays."""
