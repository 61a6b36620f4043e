"""Fits of simulations to measurements.

`table` fits v and u with one finished result, and `job` fits a density with runs of its own. Each
supplies `Curves`. The estimate, the doubts, the report and the plot serve both.
"""
