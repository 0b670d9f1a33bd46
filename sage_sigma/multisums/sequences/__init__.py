"""
Sequences without a first-order shift: their germs, and what their definitions say about sums.

``rings.sequences`` makes their members atoms of the ring, after Kauers and Schneider. The modules
here add the closed forms on the borders of a triangle, binomial convolutions of Bernoulli numbers,
and generating functions.

EXAMPLES::

    sage: evaluate_multi_sum('Sum(k*(X(k + 1) - X(k)), k, 0, n)')
    n*X(n + 1) - Sum(X(i1), i1, 1, n)
"""
