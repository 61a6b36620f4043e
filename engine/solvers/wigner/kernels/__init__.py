"""The compiled parts of the Wigner solver. Each lane of their vectors is one sample."""
