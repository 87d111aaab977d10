"""An image on an engine, with its inputs wired."""
