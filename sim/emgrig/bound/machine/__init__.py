"""The core, executing on such words."""
