"""Named resonances: from an atom and four states to dipoles, and to Δ against the field."""
