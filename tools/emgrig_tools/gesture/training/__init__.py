"""Recording, analysing and learning movements."""
