"""What the probe adds to the command line."""
