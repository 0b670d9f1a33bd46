"""Definite integrals."""

from __future__ import annotations

from typing import NoReturn

from sage.symbolic.expression import Expression

from ...errors import UnsupportedError
from ..defining import define
from ..entries import Reading
from ..integrals import Integral
from ..vocabulary import read_as


def _refuse(_: Reading, expr: Expression) -> NoReturn:
    raise UnsupportedError(f"this call takes no integral; write {expr} with integral_to_sums first")


define("Integral", 4, Integral, mathematica="Integrate", sympy="Integral", node=_refuse)
read_as("sage", "integrate", 4, Integral)
