"""Laurent expansion in a small parameter."""
