"""A Run as files for people and for other programs."""
