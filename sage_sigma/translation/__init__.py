"""From expressions to the rings, and back."""
