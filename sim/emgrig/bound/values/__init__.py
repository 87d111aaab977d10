"""What is known of a 32-bit word that may differ from run to run."""
