"""Exact sums, which give the same bits in whatever order their terms arrive."""
