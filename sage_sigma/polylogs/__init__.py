"""Iterated integrals: their algebra, changes of variable and values."""
