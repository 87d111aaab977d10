"""Running a grid of builds over recordings, and finding the best trade-offs."""
