"""
Nested sums at infinity: asymptotic expansions, exact constant terms and numerical values.

A word expands by formal summation of the series of its letters. Its constant term is an iterated
integral, whose value ``polylogs`` gives. doc/constants.md says which sums are reduced.

EXAMPLES::

    sage: from sage_sigma.harmonic.values import constant_at_infinity
    sage: R = DifferenceRing('n')
    sage: [(_, [word])] = R.harmonic_sum(2, 1).value.terms
    sage: R.wrap(constant_at_infinity(word))
    2*zeta(3)
"""
