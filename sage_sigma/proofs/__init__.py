"""
Certificates, and their text.

A certificate holds what the solvers found: antidifferences, recurrences and initial values. As in
Zeilberger's method, each is far easier to check than to find. To verify an answer, its input is
read again with a journal that has these steps and no solver.

EXAMPLES::

    sage: n, k = var('n k')
    sage: answer = evaluate_multi_sum(binomial(n, k), [(k, 0, n)])
    sage: certificate = answer.certificate()
    sage: answer.verify(certificate)
    True
    sage: _ = certificate.steps.pop()
    sage: answer.verify(certificate)
    False
"""
