"""One file for each peripheral of the SAM L21."""
