"""
Trigonometric and hyperbolic functions, which the rings know as exponentials.

``reading`` applies Euler's formulas. ``pairing`` undoes them in a written expression: it takes
that as a rational function of exponentials (``phases``), and splits it into the parts that are
even and odd when all angles change sign.

EXAMPLES::

    sage: n, k, x = var('n k x')
    sage: evaluate_multi_sum(sin(k*x), [(k, 0, n)])
    sin(1/2*(n + 1)*x)*sin(1/2*n*x)/sin(1/2*x)
"""
