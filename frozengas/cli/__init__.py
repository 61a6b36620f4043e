"""The command line. A command's options are in a light module here, and its work is in `work`."""

from frozengas.cli.entry import main

__all__ = ["main"]
