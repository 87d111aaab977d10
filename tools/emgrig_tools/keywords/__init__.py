"""Robot libraries for the applications."""
