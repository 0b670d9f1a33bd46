"""From the irreducible atoms of a term back to q-Pochhammer symbols."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from math import lcm
from typing import NamedTuple

from ..arithmetic.linear_forms import Form
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..arithmetic.residues import divide
from ..rings.elements import Element
from ..rings.monomials import Constant, Monomial
from ..rings.products import Term
from .limits import at_zero
from .powers import Powers, cached, logarithm
from .terms import ENDLESS, QProduct, X, is_endless, product

_MOST_DEGREE_RATIO = 4  # of a binomial to its factor


class QSymbol(NamedTuple):
    """The product of ``1 - scale*base^(step*i)`` for ``first <= i <= last``."""

    scale: RationalFunction
    base: RationalFunction
    step: int
    first: int
    last: Form

    def factor(self, ring: Powers, place: Form) -> RationalFunction:
        return ONE - self.scale * ring.power(self.base, place * self.step)


def _candidates(ring: Powers, atom: QProduct) -> Iterator[QSymbol]:
    """Symbols that have this atom: those of its least binomial and of that one's square."""
    base, slot, rest = atom.base, ring.slot(atom.base), ONE
    degree = 0
    while not degree or slot in rest.slots:
        rest, degree = divide(rest * ring.power(base, X), atom.polynomial, slot)[1], degree + 1
        if degree > _MOST_DEGREE_RATIO * atom.polynomial.degree(slot):
            return
    for scale, whole in ((rest**-1, degree), (rest**-2, 2 * degree)):
        for step in (d for d in range(1, whole + 1) if whole % d == 0):
            least = scale * base ** (-logarithm(scale, base) // step * step)
            yield QSymbol(least, base, step, 1, atom.length * (whole // step))


def _weight(ring: Powers, monomial: Monomial) -> int:
    atoms = ((a, e) for a, e in monomial.powers.items() if isinstance(a, QProduct))
    return sum(abs(int(e)) * a.polynomial.degree(ring.slot(a.base)) for a, e in atoms)


@cached
def in_symbols(ring: Powers, monomial: Monomial) -> tuple[Counter[QSymbol], Term]:
    """Few symbols with their exponents, and the term that they leave of a monomial."""
    symbols, rest = Counter[QSymbol](), Term(ONE, monomial)
    while True:
        options = []
        for atom, exponent in rest.monomial.powers.items():
            for symbol in _candidates(ring, atom) if isinstance(atom, QProduct) else ():
                sign = 1 if exponent > 0 else -1
                value = product(ring, symbol.base, symbol.factor(ring, X), symbol.last) ** -sign
                cost = _weight(ring, rest.monomial * value.monomial), symbol.scale != ONE
                options.append(((*cost, symbol.step), symbol, sign, value))
        best = min(options, key=lambda option: option[0], default=None)
        if best is None or best[0][0] >= _weight(ring, rest.monomial):
            return symbols, rest
        symbols[best[1]] += best[2]
        rest *= best[3]


def endless_symbols(ring: Powers, monomial: Monomial) -> tuple[Counter[QSymbol], Term]:
    """As ``in_symbols``, for the infinite products; the ``last`` of a symbol has no meaning."""
    endless = {atom: e for atom, e in monomial.powers.items() if is_endless(atom)}
    finite = {QProduct(X, *atom.arguments): e for atom, e in endless.items()}  # type: ignore[union-attr]
    found, rest = in_symbols(ring, Monomial.of(finite))
    atoms = ((a, e) for a, e in rest.monomial.powers.items() if isinstance(a, QProduct))
    left = {Constant(ENDLESS, (atom.base, atom.polynomial)): e for atom, e in atoms}
    symbols = Counter[QSymbol]()
    for symbol, exponent in found.items():
        symbols[symbol._replace(last=X)] += exponent
    others = monomial * Monomial.of(endless) ** -1 * Monomial.of(left)
    return symbols, Term(at_zero(ring, rest.coefficient, 0)[0], others)


def with_one_step(symbols: Counter[QSymbol], step: int) -> Counter[QSymbol]:
    """Infinite symbols through those with a positive scale and this step, which are independent."""
    result = Counter[QSymbol]()
    for symbol, exponent in symbols.items():
        scale, base, own, *_ = symbol
        parts = [(scale, own, exponent)]
        if scale.numerator.leading_coefficient() < 0:
            parts = [(scale**2, 2 * own, exponent), (-scale, own, -exponent)]
        for scale, own, exponent in parts:
            for drop in range(0, step, own):
                result[symbol._replace(scale=scale * base**-drop, step=step)] += exponent
    return result


def is_zero(ring: Powers, element: Element) -> bool:
    """Whether an element vanishes by the relations among its infinite products."""
    if not any(is_endless(atom) for monomial, _ in element.terms for atom in monomial.powers):
        return not element
    parts = [(term.coefficient, *endless_symbols(ring, term.monomial)) for term, _ in element]
    step = 2 * lcm(*(symbol.step for _, symbols, _ in parts for symbol in symbols))
    return not Element.sum(
        Element.of(rest * Term(coefficient, _named(with_one_step(symbols, step))))
        for coefficient, symbols, rest in parts
    )


def _named(symbols: Counter[QSymbol]) -> Monomial:
    return Monomial.of({Constant("q_symbol", symbol): e for symbol, e in symbols.items()})
