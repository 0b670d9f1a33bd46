"""Symbolic functions, conversion to and from Sage's symbolic ring, and the public solvers."""
