"""
The public calls, which are those of Sigma and EvaluateMultiSums (``doc/from_sigma.md``).

Each converts its arguments with an ``Intake``, and hands a question to ``engines``, the one place
that picks an engine.

EXAMPLES::

    sage: n, k = var('n k')
    sage: evaluate_multi_sum(S(1, k), [(k, 1, n)])  # in the ring of words
    (n + 1)*S(1, n) - n
    sage: evaluate_multi_sum(1/S(1, k + 1) - 1/S(1, k), [(k, 1, n)]).at(n=1)  # in a tower
    -1/3
"""
