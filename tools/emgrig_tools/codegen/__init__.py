"""Settings and model files as C source."""
