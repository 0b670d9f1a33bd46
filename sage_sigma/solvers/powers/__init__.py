"""
Summands with powers such as ``k^s`` and ``sqrt(k)``, and with logarithms of rational functions.

Each is split into powers and logarithms of irreducible factors (``splitting``). In finite sums
they are unspecified sequences, whose values go in at the end (``stand_ins``). A series is judged
by the asymptotic expansion of its terms (``growth``), and its value is a sum of constant terms of
the Euler-Maclaurin formula, which are values of Hurwitz's zeta function (``zeta_values``).

EXAMPLES::

    sage: n, k, s = var('n k s')
    sage: evaluate_multi_sum((k + 1)^s - k^s, [(k, 1, n)])
    (n + 1)^s - 1
    sage: evaluate_multi_sum(log(k)/k^s, [(k, 1, oo)])
    -zetaderiv(1, s) if real_part(s) > 1
"""
