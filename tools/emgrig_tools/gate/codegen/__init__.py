"""The gate's filters and model as C source."""
