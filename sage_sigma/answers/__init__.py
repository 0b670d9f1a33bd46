"""Results and their conditions."""
