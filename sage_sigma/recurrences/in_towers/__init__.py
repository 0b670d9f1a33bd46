"""Recurrences whose coefficients contain nested sums and products."""
