"""Plots of a result. Nothing here uses pyplot, so none needs a display."""
