"""The command line. `commands` declares the options, and each command's work is in its module."""

from frozengas.cli.entry import main

__all__ = ["main"]
