"""What the gate must compute, bit for bit."""
