"""The compiled parts of the pulsed solver of the sparse model."""
