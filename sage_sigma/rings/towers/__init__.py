"""Towers of sums and products: their shift, their values, and where they do not vanish."""
