"""The emgrig command."""
