"""One module for each subcommand that works on any firmware."""
