"""The subcommands. Each imports what is heavy inside its function, so `--help` is quick."""
