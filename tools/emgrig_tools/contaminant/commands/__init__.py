"""The subcommands of `contaminant`."""
