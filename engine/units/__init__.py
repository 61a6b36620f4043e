"""Numbers and units as physicists type them, for jobs, options and data files alike."""
