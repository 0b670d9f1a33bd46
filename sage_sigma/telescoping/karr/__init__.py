"""Karr's algorithm, and ΠΣ*-fields as Sage parents."""
