"""Deciding identities."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count, islice, product
from typing import Any

from sage.rings.rational_field import QQ
from sage.structure.sage_object import SageObject
from sage.symbolic.expression import Expression

from ..answers.closed_form import ClosedForm
from ..answers.intake import Intake
from ..errors import DivergentSumError, NoClosedFormError, PoleError, SigmaError, UnsupportedError
from ..karr.right_factors import NeedsAlgebraicNumbers
from ..notation.functions import free_symbols, substitute
from ..proofs.text import Proof
from ..solvers.towers.relations import Unresolved
from ..solvers.words.problem import Problem
from ..supervision import run_call
from ..translation.parameters import Domain
from .engines import solve_problem

_POINTS_TRIED = 150
_POINTS_TRIED_IN_TOWERS = 12  # the values of q-sums grow quickly
_FARTHEST_POINT = 300


class Identity(SageObject):
    """
    The verdict on an identity: true if it is proved, and false if there is a counterexample.

    - ``counterexample`` -- values of the parameters at which the sides differ, or ``None``
    - ``difference`` -- the left side less the right at the counterexample
    - ``answer`` -- the ``ClosedForm`` zero of the difference, if the identity is proved

    EXAMPLES::

        sage: n, k = var('n k')
        sage: verdict = prove_identity(Sum((-1)^k*binomial(n, k), k, 0, n), 0); verdict
        false at n = 0, where the left side less the right is 1
        sage: verdict.counterexample
        {'n': 0}
    """

    def __init__(
        self,
        answer: ClosedForm | None = None,
        counterexample: dict[str, int] | None = None,
        difference: Expression | None = None,
    ) -> None:
        self.answer, self.counterexample, self.difference = answer, counterexample, difference

    def __bool__(self) -> bool:
        return self.answer is not None

    def _repr_(self) -> str:
        if self.answer is not None:
            return "proved" + str(self.answer).removeprefix("0")
        point = ", ".join(f"{name} = {x}" for name, x in (self.counterexample or {}).items())
        place = f" at {point}, where" if point else ":"
        return f"false{place} the left side less the right is {self.difference}"

    def _proved(self) -> ClosedForm:
        if self.answer is None:
            raise UnsupportedError(f"the identity is {self}")
        return self.answer

    def verify(self) -> bool:
        """Check the certificate, as ``ClosedForm.verify`` does."""
        return self._proved().verify()

    def proof(self) -> Proof:
        """The proof that the difference of the sides is zero."""
        return self._proved().proof()  # type: ignore[no-any-return]


def _points(domain: Domain) -> Iterator[tuple[int, ...]]:
    """Points of the domain, the nearest to the origin first."""
    dimension = len(domain.parameters)
    for radius in islice(count(), _FARTHEST_POINT // max(dimension, 1) ** 3 + 1):
        values = sorted(range(-radius, radius + 1), key=abs)
        for point in product(values, repeat=dimension):
            if max(map(abs, point), default=0) == radius and domain.contains(point):
                yield point


def prove_identity(
    lhs: Any, rhs: Any, domain: Any = (), *, timeout: float | None = None
) -> Identity:
    """
    Prove that two expressions are equal on a domain, or find a counterexample.

    Neither side needs a closed form: their difference is shown to satisfy a recurrence and to
    start with zeros. Points at which no proof was found, because a side is undefined there or
    for another reason, are named with the verdict. ``domain`` is as for ``evaluate_multi_sum``.

    EXAMPLES::

        sage: n, k = var('n k')
        sage: left = Sum(binomial(n, k)^3, k, 0, n)
        sage: prove_identity(left, Sum(binomial(n, k)^2*binomial(2*k, n), k, 0, n))
        proved
        sage: prove_identity(left, Sum(binomial(n, k)^4, k, 0, n))
        false at n = 2, where the left side less the right is -8
        sage: m, q = var('m q')
        sage: left = Sum(qbinomial(n, k, q)*qbinomial(m, k, q)*q^(k^2), k, 0, n)
        sage: prove_identity(left, qbinomial(n + m, n, q))
        proved
    """
    intake = Intake()
    sides = [intake.expression(lhs), intake.expression(rhs)]
    problem = Problem.under(intake.on_domain(domain, sides), sides[0] - sides[1])
    return run_call(lambda: _verdict(problem), timeout)


def _verdict(problem: Problem) -> Identity:
    region, tried = problem.domain, _POINTS_TRIED
    try:
        answer = solve_problem(problem)[0]
    except NoClosedFormError:
        answer = None
    except (Unresolved, NeedsAlgebraicNumbers):
        answer, tried = None, _POINTS_TRIED_IN_TOWERS
    zero = answer if answer is not None and answer.expression.is_trivial_zero() else None
    names = list(map(str, region.parameters))
    doubtful = (p for p in _points(region) if not (zero and zero.conditions.contains(p)))
    if zero and zero.conditions.is_everywhere:
        return Identity(answer)
    for point in islice(doubtful, tried // (5 if zero else 1)):
        try:
            value = problem.value_at(point, None)
        except (PoleError, DivergentSumError):
            continue
        if _is_surely_nonzero(value):
            return Identity(None, dict(zip(reversed(names), reversed(point), strict=True)), value)
    if zero:
        return Identity(answer)
    raise UnsupportedError("the difference of the sides is not recognised as zero, nor as non-zero")


def _is_surely_nonzero(value: Expression) -> bool:
    """Canonical forms of constants may differ where their values do not, so look at digits."""
    if value.is_trivial_zero() or value.is_numeric():
        return not value.is_trivial_zero()
    sample = {symbol: QQ((2, 7 + 4 * i)) for i, symbol in enumerate(free_symbols(value))}
    try:
        number = substitute(value, sample)
        return bool(abs(number.n(300)) > 2**-100 and abs(number.n(600)) > 2**-100)
    except (TypeError, SigmaError):
        return False
