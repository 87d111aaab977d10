"""The SAM L21: clock tree and peripherals."""
