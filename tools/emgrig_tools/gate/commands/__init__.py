"""The gate's subcommands."""
