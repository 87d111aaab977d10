"""The studies of Roland et al. 2019, on any recording."""
