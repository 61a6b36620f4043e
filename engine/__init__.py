"""The Monte Carlo engine: job → clouds → Hamiltonians → averages → result file."""
