"""
Elements that are built from simpler ones by appending a letter to each word.

Write ``y·a`` for ``y`` with the letter ``a`` appended innermost. An operator commutes with
this up to a term without sums. So if ``operator(y) = 0``, then ``operator(y·a)`` is a single
term, which is found here without shifting any word.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from ..arithmetic.flint_types import fmpq, nmod_mat
from ..arithmetic.rational_functions import ZERO, RationalFunction
from ..rings.elements import Accumulator, Element
from ..rings.letters import Letter
from ..rings.products import Term, shift_quotient
from .operators import Operator
from .samples import Samples, Values


class Link(NamedTuple):
    """The element ``node·letter``."""

    node: LinkedElement
    letter: Letter


class LinkedElement:
    """
    The element ``term + sum(links[link] * link)``, together with an operator.

    The monomial of each link's node times that of its letter is the monomial of ``term``.
    """

    def __init__(self, operator: Operator, term: Term, links: dict[Link, fmpq]) -> None:
        self.operator = operator
        self.term = term
        self.links = links

    @cached_property
    def element(self) -> Element:
        total = Accumulator()
        total.add(Element.of(self.term))
        for (node, letter), weight in self.links.items():
            for (monomial, words), coefficient in node.element.terms.items():
                word = words[0] if words else ()
                total.parts[monomial, ((*word, letter),)].append(coefficient * weight)
        return total.result()

    @cached_property
    def _tails(self) -> list[RationalFunction]:
        """
        For each ``j``, the rational part of ``sum(c[i] * y(x+i) for i >= j)`` when all sums start
        at ``x + j``; for ``j = 0`` they start after ``x``. The monomial is taken at ``x + j``.
        """
        slot, coefficients = self.operator.slot, self.operator.coefficients
        summands: dict[LinkedElement, RationalFunction] = defaultdict(lambda: ZERO)
        for (node, letter), weight in self.links.items():
            summands[node] += letter.term.coefficient * weight
        quotient, tails = shift_quotient(self.term.monomial, slot), [ZERO]
        for j in reversed(range(len(coefficients))):
            parts = [
                coefficients[j] * self.term.coefficient.shift(slot, j),
                tails[-1] * quotient.shift(slot, j),
                *(node._tails[j] * a.shift(slot, j) for node, a in summands.items() if j),
            ]
            tails.append(RationalFunction.sum(parts))
        return tails[:0:-1]

    @property
    def image(self) -> RationalFunction:
        """The coefficient of the empty word in ``operator(element)``."""
        return self._tails[0]


def link_values(
    nodes: Sequence[LinkedElement], links: Sequence[Link], samples: Samples
) -> list[Values]:
    """
    The values of the links, with sums that start at the first point of the samples.

    ``nodes`` holds every node that the links reach. If ``A`` is the matrix of their weighted
    letters, the sums ``Z`` in all links with the letter ``a`` obey ``Z(x) - Z(x-1) = A Z + a``.
    """
    if not links:
        return []
    size, prime = len(nodes), samples.prime
    index = {node: place for place, node in enumerate(nodes)}
    weights: dict[Letter, nmod_mat] = defaultdict(lambda: nmod_mat(size, size, prime))
    for node in nodes:
        for (source, letter), weight in node.links.items():
            weights[letter][index[source], index[node]] = weight
    sums = {link.letter: nmod_mat(size, size, prime) for link in links}
    letters = {letter: samples.of_term(letter.term) for letter in [*weights, *sums]}
    identity = nmod_mat([[int(i == j) for j in range(size)] for i in range(size)], prime)
    columns = []
    for place, terms in enumerate(zip(*(samples.of_term(node.term) for node in nodes))):
        step = sum((matrix * -letters[a][place] for a, matrix in weights.items()), identity).inv()
        sums = {a: step * (matrix + identity * letters[a][place]) for a, matrix in sums.items()}
        row = nmod_mat(1, size, terms, prime)
        values = {a: (row * matrix).entries() for a, matrix in sums.items()}
        columns.append([values[letter][index[node]] for node, letter in links])
    return [list(row) for row in zip(*columns)]
