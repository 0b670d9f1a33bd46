"""A task and its result as plain data, and both as documents."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from ..api.evaluation import as_expansion
from ..arithmetic.linear_forms import Form
from ..limits import limits
from ..multisums.domains import Condition
from ..solvers.words.problem import Expansion
from ..translation.parameters import Domain
from .compact import Triple, read_triple, triple_text
from .documents import Document, JobError, digest

RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
RELATIONS |= {"!=": operator.ne, "==": operator.eq}

Point = tuple[int, ...]
"""Values of the parameters, the outermost first; files have them in the order of the domain."""


@dataclass(frozen=True)
class Task:
    """An expression to evaluate, with all that its value depends on."""

    text: str
    domain_triples: tuple[Triple, ...]
    expand_in: Triple | None = None

    @cached_property
    def domain(self) -> Domain:
        return Domain.of(list(self.domain_triples), [])

    @property
    def expansion(self) -> Expansion | None:
        return None if self.expand_in is None else as_expansion(self.expand_in)

    def document(self) -> Document:
        fields = [("domain", triple_text(triple)) for triple in self.domain_triples]
        fields += [("expand", triple_text(self.expand_in))] if self.expand_in else []
        return Document.of("task", [*fields, ("expression", self.text)])

    @staticmethod
    def from_document(document: Document) -> Task:
        domain = tuple(map(read_triple, document.all("domain")))
        return Task(document["expression"], domain, *map(read_triple, document.all("expand")))

    @cached_property
    def fingerprint(self) -> str:
        return digest(str(self.document()))


class Failure(NamedTuple):
    """Why a part has no result. The ``cause`` is one word, such as the class of an error."""

    cause: str
    message: str

    def __repr__(self) -> str:
        return f"{self.cause}: {self.message}"

    def document(self, *more: tuple[str, str]) -> Document:
        return Document.of("failure", [("cause", self.cause), ("message", self.message), *more])

    @staticmethod
    def from_document(document: Document) -> Failure:
        return Failure(document["cause"], document["message"])


@dataclass
class Result:
    """
    The formula at each order, the sets on which it fails, and true values at points of those.

    Without an expansion there is only order 0. Expressions are texts.
    """

    formulas: dict[int, str] = field(default_factory=dict)
    exceptions: dict[int, list[Sequence[Condition]]] = field(default_factory=dict)
    values: dict[Point, dict[int, str]] = field(default_factory=dict)
    nonzero: list[str] = field(default_factory=list)
    assumptions: list[Triple] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)

    def exceptions_at(self, order: int) -> list[Sequence[Condition]]:
        """Below the lowest order the formula is 0, but nothing is known where that one fails."""
        return self.exceptions.get(max(order, min(self.formulas)), [])

    def fits(self, task: Task) -> bool:
        """Whether the orders and the numbers of parameters are possible for the task."""
        dimension, expansion = len(task.domain.parameters), task.expansion
        possible = range(-limits.expansion_order, expansion.highest + 1) if expansion else [0]
        orders = [*self.formulas, *(order for values in self.values.values() for order in values)]
        conditions = [c for parts in self.exceptions.values() for part in parts for c in part]
        return (
            all(order in possible for order in orders)
            and all(len(point) == dimension for point in self.values)
            and all(len(condition.form.slopes) <= dimension for condition in conditions)
        )

    def document(self, task: Task) -> Document:
        return Document.of("result", [("input", task.fingerprint), *self._fields()])

    def _fields(self) -> Iterator[tuple[str, str]]:
        for order, text in self.formulas.items():
            yield "formula", f"{order}; {text}"
            for conditions in self.exceptions.get(order, ()):
                texts = (_condition_text(condition) for condition in conditions)
                yield "except", triple_text([order, *texts])
        for point, values in self.values.items():
            for order, text in values.items():
                yield "value", triple_text([order, " ".join(map(str, reversed(point))), text])
        yield from (("nonzero", text) for text in self.nonzero)
        yield from (("assume", triple_text(relation)) for relation in self.assumptions)
        yield from (("caveat", text) for text in self.caveats)

    @staticmethod
    def from_document(document: Document) -> Result:
        result = Result(nonzero=document.all("nonzero"), caveats=document.all("caveat"))
        try:
            for order, text in map(read_triple, document.all("formula")):
                result.formulas[int(order)] = text
            for order, *texts in map(read_triple, document.all("except")):
                result.exceptions.setdefault(int(order), []).append([*map(_read_condition, texts)])
            for order, numbers, text in map(read_triple, document.all("value")):
                point = tuple(map(int, reversed(numbers.split())))
                result.values.setdefault(point, {})[int(order)] = text
            for left, relation, right in map(read_triple, document.all("assume")):
                if relation not in RELATIONS:
                    raise ValueError(f"unknown relation {relation}")
                result.assumptions.append((left, relation, right))
        except ValueError as error:
            raise JobError(f"a line of a result is malformed: {error}") from None
        if not result.formulas:
            raise JobError("a result has no formula")
        return result


def _condition_text(condition: Condition) -> str:
    """The relation, the modulus or 0, the constant, and the slopes from the outermost on."""
    form = condition.form
    return " ".join(map(str, [condition.relation, condition.modulus, form.constant, *form.slopes]))


def _read_condition(text: str) -> Condition:
    relation, *numbers = text.split()
    modulus, constant, *slopes = map(int, numbers)
    if relation not in (">=", "==", "%") or (relation == "%" and modulus < 1):
        raise ValueError(f"unknown relation {relation} {modulus}")
    return Condition(Form.of(slopes, constant), relation, modulus)
