"""The job files that `frozengas example` lists."""
