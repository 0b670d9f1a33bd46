"""
Series that the rings leave open: the classical ones are summed, and others get their name.

``reading`` gives a series its hypergeometric parameters, and ``contiguity`` finds the linear
relations among series whose parameters differ by integers. ``families`` sums a series by a
recurrence in its parameters, and ``names`` writes it with special functions. ``reflection`` turns
rational series and products into trigonometric functions. ``stage`` chooses among the results.
``doc/series.md`` has the proofs in outline.

EXAMPLES::

    sage: evaluate_multi_sum('Sum((-1)^k*(4*k + 1)*binomial(2*k, k)^3/64^k, k, 0, oo)')
    2/pi
"""
