"""The public calls on input that needs a ΠΣ*-field."""
