"""
Integrals over the unit cube.

An integrand is a list of products of powers and logarithms of polynomials (``integrands``).
Operator insertions become finite sums (``insertions``), and power counting decides whether the
integral converges (``convergence``). The binomial theorem then leaves only ``x`` and ``1 - x``
(``expansions``), whose integrals are Beta functions (``beta``). ``telescoping`` finds a recurrence
instead.
"""
