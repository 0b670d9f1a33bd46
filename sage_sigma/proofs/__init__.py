"""Certificates and their text."""
