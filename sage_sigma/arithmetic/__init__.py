"""Rational functions with factored denominators, shift classes, reduction and linear algebra."""
