"""Recordings, generated signals and analog front ends."""
