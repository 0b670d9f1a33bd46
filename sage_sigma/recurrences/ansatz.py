"""
Solutions of a large operator over Q, built from the simplest up without factoring it.

Removing the innermost letter ``a`` from the words of a solution leaves a solution. So each one is
a term plus a combination of the ``y·a`` for simpler solutions ``y``, and all unknowns are numbers.
They are found modulo primes, and each solution is checked exactly. The bounds on poles, degrees
and letters are estimates: nothing here proves that a solution does not exist.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice
from math import ceil
from typing import Any, NamedTuple

from ..arithmetic.factors import Factor
from ..arithmetic.flint_types import fmpq, fmpq_poly
from ..arithmetic.linear_algebra import free_columns
from ..arithmetic.modular import Specialization, multivariate, specializations
from ..arithmetic.rational_functions import ZERO, RationalFunction
from ..arithmetic.reconstruction import Reconstruction
from ..arithmetic.reduction import BasisFraction
from ..rings.elements import Element
from ..rings.letters import Letter, Word, reduce_term
from ..rings.monomials import Monomial
from ..rings.products import Term, shift_quotient
from .nodes import Link, LinkedElement, link_values
from .operators import Operator
from .polynomial import indicial_polynomial, roots_in
from .rational import bound_degree, normalized_sides, reciprocal_of
from .samples import Samples
from .singularities import Crossing, Places, crossings

Unknown = int | Link  # an integer stands for that power of the variable in the numerator

_ATTEMPTS = 3  # a reconstruction that seems complete is nearly always right
_MAX_UNKNOWNS = 3000  # the matrices are dense and square
_SPARE_DEGREES = 2
_OVERLAP = range(-1, 3)  # the places at which the letters of a class may have their poles


class _Bounds(NamedTuple):
    """Terms ``x^i * lowest`` for ``i < powers``, and the highest pole of a letter in each class."""

    lowest: Term
    powers: int
    letter_poles: dict[Factor, int]


def _term_poles(crossing: Crossing, has_letters: bool) -> Places:
    """
    Sums that start on one side of their letters' poles are regular on that side. So there, the
    term of a solution has no worse poles than the solutions that come from that side.
    """
    rising, falling = crossing
    ends = [rising.places[0], falling.places[0]]
    if not has_letters:
        return {j: max(0, min(rising.at(j), falling.at(j))) for j in range(ends[0], ends[1] + 1)}
    return {
        j: max(0, rising.at(j) * (j <= _OVERLAP[-1]), falling.at(j) * (j >= _OVERLAP[0]))
        for j in range(min(ends[0], _OVERLAP[0]), max(ends[1], _OVERLAP[-1]) + 1)
    }


def _alphabet(monomial: Monomial, poles: dict[Factor, int], slot: int) -> list[Letter]:
    """The letters of a monomial with at most these poles."""
    quotient = shift_quotient(monomial, slot)
    above = int(quotient.numerator.degrees()[slot])
    highest = max(above, above - quotient.degree(slot))
    fractions = [BasisFraction(None, 0, degree) for degree in range(highest)]
    for pole, most in poles.items():
        degrees = range(pole.degrees[slot])
        fractions += [BasisFraction(pole, order + 1, d) for order in range(most) for d in degrees]
    reductions = (reduce_term(fraction.fraction(slot), monomial, slot)[1] for fraction in fractions)
    return list({letter: None for letters in reductions for letter, _ in letters})


class Ansatz:
    """
    A growing basis of solutions of a normalized operator in one variable over Q.

    The poles of letters are irreducible polynomials of degree up to ``pole_degree``.
    """

    def __init__(self, operator: Operator, pole_degree: float) -> None:
        self.operator = operator
        self.pole_degree = pole_degree
        self.kernel: list[LinkedElement] = []
        self._degree = 0  # a sum can carry the degree of one monomial over to any other
        self._twists: dict[Monomial, Operator] = {}
        self._known_bounds: dict[Monomial, _Bounds] = {}
        # Each known solution has one unknown that is its own; new ones do without it.
        self._taken: dict[Monomial, set[Unknown]] = defaultdict(set)

    def _twist(self, monomial: Monomial) -> Operator:
        if monomial not in self._twists:
            slot = self.operator.slot
            twist = self._twists[monomial] = self.operator.twisted(shift_quotient(monomial, slot))
            roots = roots_in(indicial_polynomial(twist.normalized)[1], slot)
            degree = max((ceil(root.as_fraction() or 0) for root in roots), default=0)
            if degree > self._degree:
                self._degree = degree
                self._known_bounds.clear()
        return self._twists[monomial]

    def _bounds(self, monomial: Monomial, sides: Sequence[RationalFunction]) -> _Bounds:
        slot, twist = self.operator.slot, self._twist(monomial)
        sides = [side for side in normalized_sides(twist, sides) if side]
        found = crossings(twist.normalized, sides)
        letter_poles = {
            factor: len(crossing.growths) - 1
            for factor, crossing in found.items()
            if len(crossing.growths) > 1 and factor.degrees[slot] <= self.pole_degree
        }
        bound = {f: _term_poles(crossing, f in letter_poles) for f, crossing in found.items()}
        gain = indicial_polynomial(twist.normalized)[0]
        degree = max([self._degree, *(side.degree(slot) - gain for side in sides)])
        return _Bounds(
            Term(reciprocal_of(bound, slot), monomial),
            degree + bound_degree(bound, slot) + _SPARE_DEGREES + 1,
            letter_poles,
        )

    def _unknowns(self, bounds: _Bounds) -> list[Unknown]:
        monomial, slot = bounds.lowest.monomial, self.operator.slot
        alphabets = {
            own: _alphabet(monomial * own**-1, bounds.letter_poles, slot)
            for own in {node.term.monomial for node in self.kernel}
        }
        links = [Link(node, a) for node in self.kernel for a in alphabets[node.term.monomial]]
        return [*range(bounds.powers), *links]

    def _relations(
        self,
        bounds: _Bounds,
        unknowns: Sequence[Unknown],
        sides: Sequence[RationalFunction],
        specialize: Specialization,
    ) -> dict[int, list[Any]]:
        """The columns that depend on earlier ones modulo a prime, with their relations."""
        samples = Samples(self.operator, len(unknowns) + len(sides) + 1, specialize)
        powers = samples.of_powers(bounds.lowest, bounds.powers)
        values = [powers[u] for u in unknowns if isinstance(u, int)]
        values += link_values(self.kernel, [u for u in unknowns if isinstance(u, Link)], samples)
        targets = [samples.of_term(Term(-side, bounds.lowest.monomial)) for side in sides]
        return free_columns(samples.system(values, targets))

    def _proposals(
        self, bounds: _Bounds, unknowns: list[Unknown], sides: Sequence[RationalFunction]
    ) -> Iterator[list[dict[Unknown, fmpq]]]:
        """
        The weights of a solution for each side, or without sides of each new solution,
        as more and more primes suggest them.
        """
        primes = specializations(self.operator.slot)
        relations = self._relations(bounds, unknowns, sides, next(primes))
        wanted = range(len(unknowns), len(unknowns) + len(sides)) if sides else list(relations)
        if not wanted or any(column not in relations for column in wanted):
            return
        unknowns = [u for i, u in enumerate(unknowns) if any(relations[c][i] for c in wanted)]
        reconstructions = [Reconstruction() for _ in wanted]
        for specialize in primes:
            images = list(self._relations(bounds, unknowns, sides, specialize).values())
            if len(images) != len(wanted):
                return
            for reconstruction, image in zip(reconstructions, images):
                reconstruction.add(image[: len(unknowns)][::-1], specialize.prime)
            proposals = [reconstruction.propose() for reconstruction in reconstructions]
            if all(proposals):
                yield [
                    {u: fmpq(above, below) for u, above in zip(unknowns, aboves[::-1]) if above}
                    for aboves, below in filter(None, proposals)
                ]

    def _node(
        self, bounds: _Bounds, weights: dict[Any, fmpq], given: dict[Link, fmpq]
    ) -> LinkedElement:
        numerator = fmpq_poly([weights.get(power, 0) for power in range(bounds.powers)])
        term = Term(RationalFunction(multivariate(numerator, self.operator.slot))) * bounds.lowest
        links = {u: weight for u, weight in weights.items() if isinstance(u, Link)}
        return LinkedElement(self.operator, term, links | given)

    def _extend(self, monomial: Monomial) -> None:
        """Add the solutions with this monomial that rest on the known ones."""
        if monomial not in self._known_bounds:
            self._known_bounds[monomial] = self._bounds(monomial, ())
        bounds, taken = self._known_bounds[monomial], self._taken[monomial]
        unknowns = [u for u in self._unknowns(bounds) if u not in taken]
        if len(unknowns) > _MAX_UNKNOWNS:
            return
        for proposal in islice(self._proposals(bounds, unknowns, ()), _ATTEMPTS):
            nodes = [self._node(bounds, weights, {}) for weights in proposal]
            if not any(node.image for node in nodes):
                self.kernel += nodes
                taken.update(next(reversed(weights)) for weights in proposal)
                return

    def grow(self, monomials: Sequence[Monomial]) -> bool:
        """Add solutions with these monomials while there are any; is the basis then complete?"""
        for monomial in monomials:
            self._twist(monomial)
        tried: dict[Monomial, int] = {}
        while pending := [m for m in monomials if tried.get(m) != len(self.kernel)]:
            for monomial in pending:
                if len(self.kernel) == self.operator.order:
                    return True
                tried[monomial] = len(self.kernel)
                self._extend(monomial)
        return len(self.kernel) == self.operator.order

    def _preimages(
        self, monomial: Monomial, equations: Sequence[tuple[dict[Link, fmpq], RationalFunction]]
    ) -> list[LinkedElement] | None:
        """For each equation a node that has the given links, among others, and the given image."""
        zero = Term(ZERO, monomial)
        sides = [
            image - LinkedElement(self.operator, zero, given).image for given, image in equations
        ]
        bounds = self._bounds(monomial, sides)
        if len(unknowns := self._unknowns(bounds)) > _MAX_UNKNOWNS:
            return None
        for proposal in islice(self._proposals(bounds, unknowns, sides), _ATTEMPTS):
            nodes = [self._node(bounds, w, given) for w, (given, _) in zip(proposal, equations)]
            if all(node.image == image for node, (_, image) in zip(nodes, equations)):
                return nodes
        return None

    def particular(self, rhs: Element) -> Element | None:
        """
        A solution for a right side in the variable alone, if one is found.

        There is one node for each suffix of a word: the solution with that suffix cut off.
        """
        pending: dict[Word, dict[Monomial, dict[Link, fmpq]]] = defaultdict(
            lambda: defaultdict(dict)
        )
        for monomial, words in rhs.terms:
            pending[words[0] if words else ()][monomial] = {}
        parts = []
        while pending:
            length, batches = max(map(len, pending)), defaultdict(list)
            for word in [word for word in pending if len(word) == length]:
                for monomial, given in pending.pop(word).items():
                    image = rhs.terms.get((monomial, (word,) if word else ()), ZERO)
                    batches[monomial].append((word, (given, image)))
            for monomial, batch in batches.items():
                nodes = self._preimages(monomial, [equation for _, equation in batch])
                if nodes is None:
                    return None
                for node, (word, _) in zip(nodes, batch):
                    if word:
                        longer = monomial * word[0].term.monomial
                        pending[word[1:]][longer][Link(node, word[0])] = fmpq(1)
                    else:
                        parts.append(node.element)
        return Element.sum(parts)
