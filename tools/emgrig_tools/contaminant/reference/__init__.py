"""What `contaminant` must compute, bit for bit."""
