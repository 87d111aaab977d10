"""Training the GRU on its filter bank."""
