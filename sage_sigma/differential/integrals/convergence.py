"""
Whether an integral converges, by power counting at the faces and corners of the cube.

Terms may diverge at a face if their singular parts cancel there. Each is then given its finite
part, and these add up to the integral.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import inf

from ...arithmetic.polynomials import INDEX_SLOTS
from ...arithmetic.rational_functions import ONE, ZERO, RationalFunction
from ...errors import DivergentSumError
from ...multisums.regions import Assumption
from .cube import Cube, Ray, bernstein, changes_sign, corner_rays, edge, edges, order_on, sign_on
from .indices import IndexScope, margin, numeric_part, slope
from .integrands import Integrand, Refusal, Special, collected, constant_of, is_integral

_MOST_PEELED = 400


def degree_on(term: Integrand, ray: Ray) -> RationalFunction:
    """The power of ``t`` in the integral of the term up to ``t`` along the ray, less logarithms."""
    orders = [term.powers[base] * order_on(base, ray) for base in term.bases]
    zeros = sum(order_on(base - 1, ray) for base in term.logs)
    return RationalFunction.sum(orders) + zeros + sum(weight for _, _, weight in ray)


def hard_bases(term: Integrand, scope: IndexScope) -> list[RationalFunction]:
    """The bases other than ``x`` and ``1 - x`` whose powers are no polynomials."""
    others = (base for base in term.bases if base not in edges(term.cube))
    return [base for base in others if not scope.is_natural(term.powers[base], term)]


def _rays(term: Integrand, scope: IndexScope) -> list[Ray]:
    faces: list[Ray] = [((slot, end, 1),) for slot in term.cube for end in (0, 1)]
    return faces + corner_rays(hard_bases(term, scope), term.cube)


def _is_plain(term: Integrand) -> bool:
    is_logarithm = (isinstance(w, Special) and w.name == "log" for w in term.weights)
    return not term.ranges and all(is_logarithm)


def _may_vanish(term: Integrand) -> bool:
    """Whether the term has a factor that may be zero for the integers of the domain."""
    forms = (term.scale, *(base for base in term.powers if base not in term.bases))
    return not _is_plain(term) or any(
        min(x.slots, default=INDEX_SLOTS) < INDEX_SLOTS for x in forms
    )


def _verdict(witnesses: Sequence[Integrand], text: str, *parts: object) -> Refusal:
    """The ``witnesses`` are singular terms that cannot cancel."""
    if not witnesses:
        return Refusal(f"has terms that diverge {text}, and are not seen to cancel", *parts)
    proviso = ", if its coefficient there is not zero" * any(map(_may_vanish, witnesses))
    return Refusal(f"diverges {text}{proviso}", *parts, kind=DivergentSumError)


class PowerCounting:
    """
    The test at values of the symbol in ``small`` just beside ``point``, on the given ``side``.

    It leaves ``terms``, whose sums have lost their singular summands, the constraints that it needs
    in ``scope``, and what it needs of the generic symbols in ``assumptions``.
    """

    def __init__(
        self, scope: IndexScope, small: int | None, point: RationalFunction = ZERO, side: int = 1
    ) -> None:
        self.scope, self.small, self.point, self.side = scope.copy(), small, point, side
        self.terms: list[Integrand] = []
        self.assumptions: list[Assumption] = []

    def run(self, terms: Sequence[Integrand]) -> PowerCounting:
        failing: dict[Ray, list[Integrand]] = defaultdict(list)
        queue = list(terms)
        while queue:
            term = queue.pop()
            self._check_inside(term, len(terms) == 1)
            rays = [r for r in _rays(term, self.scope) if not self._holds(degree_on(term, r), term)]
            faces = (degree_on(term, ray) for ray in rays if len(ray) == 1)
            parts = next(filter(None, (self.scope.peeled(term, x) for x in faces)), None)
            if parts and len(self.terms) < _MOST_PEELED:
                queue += parts[::-1]
                continue
            self.terms.append(term)
            for ray in rays:
                failing[ray].append(term)
        for ray, singular in failing.items():
            self._check_cancellation(ray, singular)
        return self

    def _holds(self, degree: RationalFunction, term: Integrand) -> bool:
        is_helped = False
        if self.small is not None:
            is_helped = slope(degree, self.small) * self.side > 0
            degree = degree.substitute(self.small, self.point)
        if not (generic := degree - numeric_part(degree)):
            return self.scope.ensure(margin(degree, not is_helped), term)
        least = self.scope.least(degree, term)
        bound = self.scope.worst(degree, term) if isinstance(least, float) else generic + least
        self.assumptions += [] if bound is None else [Assumption("negative", -bound)]
        return bound is not None

    def _check_inside(self, term: Integrand, is_alone: bool) -> None:
        """No denominator may vanish inside the cube."""
        for base in hard_bases(term, self.scope):
            exponent = term.powers[base]
            is_bounded = is_integral(exponent) and self.scope.least(exponent, term) > -inf
            if (is_bounded and self.scope.ensure(exponent, term)) or sign_on(base, term.cube):
                continue
            is_pole = (exponent.as_integer() or 0) < 0 and not (term.ranges or term.logs)
            if is_alone and is_pole and changes_sign(base, term.cube):
                raise _verdict([term], "where {} vanishes", base)
            self._keep_near_one(base, term.cube)
        for base in term.logs:
            if not sign_on(base, term.cube):
                self._keep_near_one(base, term.cube)

    def _keep_near_one(self, base: RationalFunction, cube: Cube) -> None:
        """A base with other symbols lies between its Bernstein coefficients."""
        changes = [c for c in bernstein(base - 1, cube).values() if c]
        is_generic = min(base.slots) >= INDEX_SLOTS and self.small not in base.slots
        if not is_generic or any(not -1 < (c.as_fraction() or 0) < 1 for c in changes):
            raise Refusal("has the base {}, which may vanish inside its range", base)
        self.assumptions += [Assumption("small", c) for c in changes if c.slots]

    def _check_cancellation(self, ray: Ray, terms: Sequence[Integrand]) -> None:
        degrees = [degree_on(term, ray) for term in terms]
        where = "at {}" if len(ray) == 1 else "in absolute value at {}"
        if any(numeric_part(degree).slots for degree in degrees):
            is_proved = len(terms) == 1 and not terms[0].ranges
            raise _verdict(
                terms if is_proved else [], where + " unless {} is positive", ray, degrees[0]
            )
        if len(ray) > 1 or len(terms) == 1:
            rests = [terms]
        else:
            rests = [rest for rest in self._singular_parts(ray, terms) if rest]
        if rests:
            alone = [rest for rest in rests if len(rest) == 1 and not rest[0].ranges]
            plain = [rest for rest in rests if len(ray) == 1 and all(map(_is_plain, rest))]
            raise _verdict([*alone, *plain, []][0], where, ray)

    def _singular_parts(self, ray: Ray, terms: Sequence[Integrand]) -> Iterator[list[Integrand]]:
        """The coefficients of the powers of the distance, and of its logarithm, that diverge."""
        [(slot, end, _)] = ray
        distance = edge(slot, end)
        parts: dict[tuple[RationalFunction, int], list[Integrand]] = defaultdict(list)
        for term in terms:
            exponent, logs, step = term.exponent(distance), term.logs.count(distance), 0
            regular = [term.without(distance).without_log(distance)]
            while not self._holds(exponent + step + 1, term):
                parts[exponent + step, logs] += [y for x in regular for y in x.at(slot, ONE * end)]
                step += 1
                scale = ONE * (-1) ** end / step
                regular = collected(y * scale for x in regular for y in x.derivative(slot))
        return map(collected, parts.values())


def _thresholds(
    terms: Sequence[Integrand], scope: IndexScope, small: int
) -> Iterator[tuple[RationalFunction, int]]:
    """The values of the symbol beyond which one more ray converges, and the side on which."""
    for term in terms:
        for degree in (degree_on(term, ray) for ray in _rays(term, scope)):
            rate, least = slope(degree, small), scope.least(degree, term)
            if rate and not isinstance(least, float) and least < 0:
                yield ONE * (-least / rate), 1 if rate > 0 else -1


def convergent(
    terms: Sequence[Integrand], scope: IndexScope, small: int | None, regularize: bool
) -> PowerCounting:
    """
    The test that passes with the fewest constraints, on one side of 0 in the symbol in ``small``.
    With ``regularize`` any range of that symbol will do.
    """
    if small is None:
        return PowerCounting(scope, None).run(terms)
    far = list(dict.fromkeys(_thresholds(terms, scope, small)))
    passed, refusals = [], []
    for point, side in [(ZERO, 1), (ZERO, -1), *(far if regularize else ())]:
        try:
            passed.append(PowerCounting(scope, small, point, side).run(terms))
        except Refusal as refusal:
            refusals.append(refusal)
    if passed:
        return min(passed, key=lambda test: _strictness(test.scope.required))
    raise _joined(
        refusals[0],
        refusals[1],
        RationalFunction.variable(small),
        _would_help(terms, scope, small, far),
    )


def _strictness(required: Sequence[RationalFunction]) -> tuple[int, int]:
    """In how many directions the constraints cut the domain, and how deeply."""
    directions = {form - constant_of(form) for form in required}
    return len(directions), max((-(constant_of(x).as_integer() or 0) for x in required), default=0)


def _would_help(
    terms: Sequence[Integrand],
    scope: IndexScope,
    small: int,
    far: Sequence[tuple[RationalFunction, int]],
) -> bool:
    for point, side in far:
        with suppress(Refusal):
            return bool(PowerCounting(scope, small, point, side).run(terms))
    return False


def _joined(above: Refusal, below: Refusal, symbol: RationalFunction, is_curable: bool) -> Refusal:
    """One refusal for both sides of 0; a divergence is proved only if it is on both."""
    if above.kind is not DivergentSumError or below.kind is not DivergentSumError:
        return below if above.kind is DivergentSumError else above
    text, parts = above.text, above.parts
    if parts != below.parts:
        text = f"{text} for small positive {{}}, and {below.text} for negative"
        parts = (*parts, symbol, *below.parts)
    text += "; integral_to_sums(..., regularize=True) continues it analytically" * is_curable
    return Refusal(text, *parts, kind=DivergentSumError)
