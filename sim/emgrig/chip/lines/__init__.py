"""The buses between the SERCOMs and what is attached to them, a character at a time."""
