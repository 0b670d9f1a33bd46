"""Symbolic summation in difference rings for SageMath."""

from . import _bootstrap  # noqa: F401  (must run before any import from Sage or flint)
