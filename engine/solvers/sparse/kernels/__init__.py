"""The compiled loops of the sparse solver."""
