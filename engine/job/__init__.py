"""The job: what to compute, read from TOML and checked."""
