"""Cycles, stack, memory and energy, held against limits and baselines."""
