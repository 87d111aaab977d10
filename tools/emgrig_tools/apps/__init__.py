"""The firmware applications that ship with emgrig."""
