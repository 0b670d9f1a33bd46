"""The entries of all functions, a module for each family."""

from . import elementary, gamma_like, iterated_integrals, piecewise, polylogarithms, q, sums  # noqa: F401
