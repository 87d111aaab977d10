"""The host side of the gate's UART protocol."""
