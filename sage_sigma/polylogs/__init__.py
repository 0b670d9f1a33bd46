"""
Iterated integrals: their algebra, changes of variable and values.

The values at roots of unity are tabulated by solving the shuffle, stuffle and distribution
relations exactly. Möbius maps bring other points to those. doc/constants.md lists the relations.
As functions of a symbol they are ``hyperlogarithms``; doc/polylogarithms.md has the conventions.

EXAMPLES:

The integral of ``log(1 - t)^2 / (2*t)`` from 0 to 1 is the word ``(0, 1, 1)``::

    sage: from sage_sigma.polylogs.names import named_value
    sage: from sage_sigma.polylogs.relations import ORIGIN, UNITY
    sage: named_value({(ORIGIN, UNITY, UNITY): 1}, int(1))
    (1)*(('zeta', 3),)
"""
