"""Firmware images: their bytes, symbols and debug information."""
