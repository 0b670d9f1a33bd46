"""The entries of all functions, a module for each family."""

from . import (  # noqa: F401
    elementary,
    gamma_like,
    hypergeometric,
    integrals,
    iterated_integrals,
    named_sequences,
    piecewise,
    polylogarithms,
    q,
    sums,
)
