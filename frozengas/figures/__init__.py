"""The figures of the thesis, recomputed."""
