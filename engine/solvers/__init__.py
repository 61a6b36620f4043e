"""The solvers: each turns the clouds of a job into the values that are averaged."""
