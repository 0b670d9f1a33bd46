"""Nested sums at infinity: asymptotic expansions, constants and numerical values."""
