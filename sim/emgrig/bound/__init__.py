"""Upper bounds on cycles and stack, for every input, from the machine code alone."""
