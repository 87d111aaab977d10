"""Data sets, training, quantisation and evaluation."""
