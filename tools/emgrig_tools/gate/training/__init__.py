"""Data sets, training, quantisation and evaluation of the gate's models."""
