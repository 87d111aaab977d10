"""Filter design and the bit-exact integer references."""
