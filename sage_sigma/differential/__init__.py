"""
From the integral on: parameter integrals, and coupled systems for master integrals.

``integrals`` writes an integral over the unit cube as a multi-sum of Beta functions, or finds its
recurrence by the method of Almkvist and Zeilberger. ``systems`` solves ``f' = M*f`` and
``f(n+1) = M*f(n) + b`` block by block and order by order in a small parameter.

EXAMPLES::

    sage: n, x, ep = var('n x ep')
    sage: evaluate_multi_sum(Integral((1 - x^n)/(1 - x), x, 0, 1), domain=[(n, 0, oo)])
    S(1, n)
    sage: solve_differential_system([[ep/(1 - x)]], x, n, [1], (ep, 0, 1))
    [(0 for n >= 1) + (1/n for n >= 1)*ep + O(ep^2)]
"""
