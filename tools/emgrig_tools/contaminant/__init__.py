"""Naming the contaminant in EMG, after Machado, Machado and Balbinot 2021."""
