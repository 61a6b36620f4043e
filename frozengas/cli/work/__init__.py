"""The work of each command that has more than a few lines of it, under the command's name."""
