"""The subcommands of `gesture`."""
