"""Assertions: plain functions of a Run."""
