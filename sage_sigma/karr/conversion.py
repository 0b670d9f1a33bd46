"""The constants of a ``PiSigmaField``, from a ring of Sage."""

from __future__ import annotations

from typing import Any

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ..errors import UnsupportedError


def constant_field(ring: Any) -> Any:
    """Q, or the rational functions over Q in the variables of a ring."""
    field: Any = ring.fraction_field() if hasattr(ring, "fraction_field") else None
    if field is QQ:
        return QQ
    if not hasattr(field, "ring") or not QQ.has_coerce_map_from(field.ring().base_ring()):
        raise UnsupportedError(f"the constants must be rational functions over QQ, not {ring}")
    return PolynomialRing(QQ, list(field.variable_names())).fraction_field()
