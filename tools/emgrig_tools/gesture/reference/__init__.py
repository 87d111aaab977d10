"""What `gesture` must compute, bit for bit."""
