"""From clouds of N atoms to the infinite gas."""
