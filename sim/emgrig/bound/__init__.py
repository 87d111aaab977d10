"""Upper bounds on cycles, stack and response time, proven from the machine code. See `analysis`."""
