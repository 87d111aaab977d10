"""The ARMv6-M core and the virtual clock, in C."""
