"""Movements from one channel, after Cardenas-Bolano et al. 2023."""
