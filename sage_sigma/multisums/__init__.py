"""Definite sums: borders, creative telescoping, the summation spiral and Laurent expansion."""
