"""What two or more applications share."""
