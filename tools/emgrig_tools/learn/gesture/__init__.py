"""Recording, analysing and learning movements, after Cardenas-Bolano et al. 2023."""
