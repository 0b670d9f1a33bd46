"""Sums whose summand holds a parameter of their bound."""
