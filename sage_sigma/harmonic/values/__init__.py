"""Constant terms of nested sums at infinity, reduced to a basis."""

from .dispatch import constant_at_infinity
from .polylogarithms import log, polylog

__all__ = ["constant_at_infinity", "log", "polylog"]
