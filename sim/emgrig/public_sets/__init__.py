"""Public recordings that emgrig does not ship: what they are, where they lie, and how they are fetched."""
