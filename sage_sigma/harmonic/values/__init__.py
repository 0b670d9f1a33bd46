"""Constant terms of nested sums at infinity, reduced to a basis."""

from ...polylogs.polylogarithms import log, polylog
from .dispatch import constant_at_infinity

__all__ = ["constant_at_infinity", "log", "polylog"]
