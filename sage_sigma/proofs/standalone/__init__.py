"""
Certificates for the stand-alone checker, ``sage_sigma/checker.py``.

A proof is sought from the claim alone, in the checker's own normal form, so it owes nothing to
the solver that found the answer. The method is Zeilberger's creative telescoping, applied from
the outermost sum inwards, and induction on the parameters (``search``). A claim with many sums is
instead taken from the innermost sum outwards, with a lemma for each (``masters``, ``closing``).

EXAMPLES::

    sage: from sage_sigma.checker import check
    sage: n, k = var('n k')
    sage: answer = evaluate_multi_sum(binomial(n, k), [(k, 0, n)])
    sage: print(check(answer.certificate().to_json()))
    Sum(binomial(n, k), k, 0, n) = 2^n
    for all integers n
    with n >= 0
"""
