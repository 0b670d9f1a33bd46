"""The difference ring of hypergeometric products and nested sums, in canonical form."""
