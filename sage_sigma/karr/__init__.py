"""
ΠΣ*-fields: telescoping and recurrences where sums and products stand in denominators.

The method is Karr's (J. ACM 28, 1981): bound the denominator and the degree of a solution in the
top generator, and find its coefficients in the field below. ``PiSigmaField`` is such a field as a
parent of Sage.

EXAMPLES::

    sage: F = PiSigmaField().sum_extension('k', 1); k = F.gen()
    sage: G = F.sum_extension('H', 1/(k + 1)); H = G.gen()
    sage: G.telescope(1/((k + 1)*H*H.sigma()))
    (-1)/H
"""
