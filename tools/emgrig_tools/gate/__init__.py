"""The gate of Roland et al. 2019 and Roland 2020: a drive that follows contractions but not artifacts."""
