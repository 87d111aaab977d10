"""QEMU's CPU, through Unicorn, on the Python peripherals."""
