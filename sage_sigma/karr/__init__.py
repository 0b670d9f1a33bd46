"""ΠΣ*-fields, and telescoping and recurrences in them."""
