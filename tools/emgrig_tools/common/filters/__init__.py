"""Filter design, and the bit-exact integer references of the filters."""
