"""A simulated board for other programs: its UART for pyserial, and its core for GDB."""
