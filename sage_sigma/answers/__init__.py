"""
Results, and the conditions under which they hold.

Every result carries one ``Conditions``, which says what ``doc/conventions.md`` promises. An
``Intake`` collects those of the arguments of a call, so that they reach its result.

EXAMPLES::

    sage: n, k, x = var('n k x')
    sage: tail = evaluate_multi_sum(x^k, [(k, n, oo)])
    sage: solve_recurrence(Recurrence([-1, 1], tail, n)).conditions
    if abs(x) < 1
"""
