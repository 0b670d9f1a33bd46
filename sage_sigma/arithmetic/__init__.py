"""
Rational functions over Q or a number field, factorization, kernels, and the reduction of a term.

The polynomials are FLINT's, in one fixed list of variables called slots; no other package imports
python-flint. The reduction is that of Chen, Huang, Kauers and Li (ISSAC 2015).

EXAMPLES::

    sage: from sage_sigma.arithmetic.linear_algebra import relations
    sage: from sage_sigma.arithmetic.rational_functions import ONE, RationalFunction
    sage: x = RationalFunction.variable(int(0))
    sage: x.inverse() - (x + ONE).inverse()
    (1)/((v0 + 1)^1*(v0)^1)
    sage: relations([{'a': x}, {'a': x*x}])
    [[-v0, 1]]
"""
