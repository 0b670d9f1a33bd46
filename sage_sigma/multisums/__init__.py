"""
Definite sums: the summation spiral, with its borders, regions and limits.

A tree is turned into a germ, from the innermost sum outwards: each sum is summed indefinitely in
the ring of words, its bounds are put in, and what then stays definite is closed through a
recurrence. This is the method of EvaluateMultiSums (C. Schneider, "Modern summation methods for
loop integrals in quantum field theory", 2013). ``doc/architecture.md`` defines the terms.

EXAMPLES::

    sage: from sage_sigma.arithmetic.linear_forms import Form
    sage: from sage_sigma.multisums.evaluator import Evaluator
    sage: from sage_sigma.multisums.symbols import Symbols
    sage: from sage_sigma.multisums.tree import Summation, Value, Variable
    sage: from sage_sigma.rings.elements import Element
    sage: tree = Summation(Variable('k'), 'k', Value(Element.of(3r)), Variable('n'))
    sage: germ = Evaluator(Symbols()).closed(tree, {'n': Form.variable(0r)})
    sage: germ.region.least(0r)  # the formula holds from n = 2 on
    2
"""
