"""
Linear recurrences with rational coefficients: their solutions in the ring of words, and guessing.

First-order right factors come from van Hoeij's local types (JPAA 139, 1999), and each is undone by
one indefinite sum. Guessing works modulo primes. doc/recurrences.md has the methods and limits.

EXAMPLES::

    sage: from fractions import Fraction
    sage: from sage_sigma.recurrences import dalembertian, guessing
    sage: operator = guessing.guess([Fraction(int(2^i + 1)) for i in range(20)], int(0))
    sage: operator
    Operator([2, -3, 1], 0)
    sage: sorted(str(q) for q in dalembertian.factor(operator).quotients)
    ['1', '2']
"""
