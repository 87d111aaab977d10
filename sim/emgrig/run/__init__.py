"""What happened on a board. All of it is immutable."""
