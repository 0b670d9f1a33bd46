"""The set on which an answer holds."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from sage.symbolic.expression import Expression

from ..arithmetic.linear_forms import Form
from ..multisums.domains import Condition
from ..notation.functions import substitute
from ..translation.parameters import Domain
from .exceptional_sets import Stratum, shortened


@dataclass(frozen=True, eq=False)
class Validity:
    """A domain without some exceptional sets, and without the zeros of some polynomials."""

    domain: Domain
    exceptions: Sequence[Stratum] = ()
    nonzero: Sequence[Expression] = ()

    def contains(self, point: Sequence[int]) -> bool:
        values = dict(zip(self.domain.parameters, point, strict=True))
        return (
            self.domain.contains(point)
            and not any(all(c.holds_at(point) for c in part) for part in self.exceptions)
            and not any(substitute(p, values).is_trivial_zero() for p in self.nonzero)
        )

    def is_within(self, other: Validity) -> bool:
        """Whether each exception of ``other``, on the same domain, is shown to be one here too."""
        if not set(map(str, other.nonzero)) <= set(map(str, self.nonzero)):
            return False
        return all(self.domain.is_covered(part, self.exceptions) for part in other.exceptions)

    def natural_parameters(self) -> list[str]:
        """The names of the parameters that are nowhere negative."""
        domain = self.domain
        return [
            str(parameter)
            for slot, parameter in enumerate(domain.parameters)
            if domain.is_covered([Condition(-Form.variable(slot) - 1, ">=")], [])
        ]

    @cached_property
    def _printed(self) -> Sequence[Stratum]:
        is_short = not self.exceptions or self._as_lower_bound(self.exceptions)
        return self.exceptions if is_short else shortened(self.domain, self.exceptions)

    def _as_lower_bound(self, parts: Sequence[Stratum]) -> Condition | None:
        """The exceptions as one lower bound, if they are the first values of one parameter."""
        single = [part[0] for part in parts if len(part) == 1]
        if len(single) == len(parts) == 1 and single[0].relation == ">=":
            return Condition(-single[0].form - 1, ">=")
        if len(single) < len(parts) or any(c.relation != "==" for c in single):
            return None
        forms = [condition.form * condition.form.sign for condition in single]
        constants = sorted({form.constant for form in forms})
        if len({form.slopes for form in forms}) > 1 or constants[-1] - constants[0] >= len(
            constants
        ):
            return None
        below = [*self.domain.constraints, -Form(forms[0].slopes, constants[-1]) - 1]
        if Domain(self.domain.parameters, tuple(below)).is_empty():
            return Condition(Form(forms[0].slopes, constants[0] - 1), ">=")
        return None

    def clauses(self, show: Callable[[Expression], str], word: Callable[[str], str]) -> str:
        """The restrictions in words, with formulas and words each in the caller's format."""

        def describe(condition: Condition) -> str:
            modulus = word(f" mod {condition.modulus}") if condition.relation == "%" else ""
            return show(self.domain.relation(condition)) + modulus

        text = ""
        if self._printed and (bound := self._as_lower_bound(self._printed)):
            text = word(" for ") + describe(bound)
        elif self._printed:
            parts = [word(" and ").join(map(describe, part)) for part in self._printed]
            text = word(" unless ") + word(", or ").join(parts)
        return text + "".join(word(" where ") + show(p != 0) for p in self.nonzero)
