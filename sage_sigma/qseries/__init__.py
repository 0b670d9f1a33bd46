"""
q-hypergeometric terms, and their finite and infinite sums.

A term is an element of the ring of words with two additions: its coefficient may hold ``q^x`` for
each integer variable ``x``, and its monomial q-Pochhammer symbols and ``q`` to a quadratic power.
The summation spiral runs on such terms, so they have the same charts and regions as all others.
A sum gets its recurrence by creative telescoping with Karr's solver. What a recurrence of order
one does not close is left to the towers; ``doc/qseries.md`` has the methods.

EXAMPLES::

    sage: n, k, q = var('n k q')
    sage: evaluate_multi_sum(q^(k^2)*qbinomial(n, k, q)^2, [(k, 0, n)])
    qbinomial(2*n, n, q)
"""
