"""
The ring of words: nested sums over hypergeometric terms in canonical form, and telescoping in it.

The reduction of Chen, Huang, Kauers and Li (ISSAC 2015) leaves *letters*, the summands that do not
telescope. Iterated sums over words of letters are linearly independent, so summing needs no linear
system. ``DifferenceRing`` is this ring as a parent of Sage.

EXAMPLES::

    sage: R = DifferenceRing('n'); H = R.harmonic_sum(1)
    sage: H.sum()
    (n + 1)*S(1, n) - n
    sage: 2*R.harmonic_sum(1, 1) == H^2 + R.harmonic_sum(2)
    True
"""
