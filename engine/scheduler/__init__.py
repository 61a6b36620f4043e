"""Master and workers. They pass ranges of realizations and tallies, and know no physics."""
