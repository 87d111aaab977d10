"""Firmware builds, references, training and the `emgrig` command."""
