"""Stock Renode, running the platform in `platforms/`."""
