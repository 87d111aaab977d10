"""Firmware builds, references, training and the `emgrig` command."""

from emgrig_tools import moved as moved
