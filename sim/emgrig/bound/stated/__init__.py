"""What the user states, and where in the machine code it applies."""
