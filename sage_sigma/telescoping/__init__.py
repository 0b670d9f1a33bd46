"""Parameterized telescoping."""
