"""The ways in which firmware can leave the data sheet. One module holds the rules of one topic."""
