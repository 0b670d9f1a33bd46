"""
An unfinished reduction as a document, which another process can add to its own.

The values are JSON. A ``pile`` has its box, its indices, its product of functions in the notation
of ``parse``, and its numerator and factors in flint's variables; a ``slot`` says what one means.
"""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from ...arithmetic.factors import factorize
from ...arithmetic.flint_types import fmpq_mpoly
from ...arithmetic.linear_forms import Form
from ...arithmetic.number_field import active
from ...arithmetic.polynomials import ALGEBRAIC_SLOT, CONTEXT, GENERATORS, Polynomial
from ...arithmetic.rational_functions import RationalFunction
from ...multisums.evaluator import Evaluator
from ...multisums.powers import as_coefficient
from ...notation.parser import parse
from ..boxes import Box, IndexRange
from ..documents import Document
from ..merging import products_of
from ..nests import Scoped
from ..passes import ReductionPass
from ..piles import Factored
from ..slicing import Settled
from ..summands import Summand

KIND = "segment"


def _merged_fields(reduction: ReductionPass) -> Iterator[tuple[str, Any]]:
    printer = reduction.printer()
    text_of = cache(printer.product)
    for box, heap in reduction.groups(printer):
        indices = [str(printer.index(slot)) for slot in box.sum_slots]
        for product in products_of(heap):
            powers = [(factor.text, exponent) for factor, exponent in product.powers.items()]
            functions = text_of(product.monomial, product.words)
            yield "pile", [box, indices, functions, str(*product.polynomials), powers]
    yield from (("undefined", box) for box in reduction.merger.undefined)
    slots = [*reduction.reader.symbols.slots.values()]
    for slot in slots + [ALGEBRAIC_SLOT] * (active.field.modulus is not None):
        yield "slot", [slot, str(printer.writer.polynomial(GENERATORS[slot], {}))]


def state_of(reduction: ReductionPass, spellings: dict[str, str]) -> Document:
    """All that a pass has taken in, and how its file spells the names."""
    fields: list[tuple[str, Any]] = [("spellings", spellings), ("unmerged", reduction.unmerged)]
    if reduction.whole is not None:
        fields += _merged_fields(reduction)
    return Document.of(KIND, ((key, json.dumps(value)) for key, value in fields))


def spellings_of(state: Document) -> dict[str, str]:
    return dict(json.loads(state["spellings"]))


def _box(levels: Sequence[Any], parameters: int) -> Box:
    def form(pair: Any) -> Any:
        return pair and Form(tuple(pair[0]), pair[1])

    ranges = (IndexRange(a, form(b), pinned, form(origin)) for a, b, pinned, origin in levels)
    return Box(tuple(ranges), parameters)


class _Restorer:
    """Reads the texts of one state, whose slots and number field may differ from ours."""

    def __init__(self, reduction: ReductionPass, state: Document) -> None:
        self._reduction, self._images = reduction, list(GENERATORS)
        symbols = reduction.reader.symbols
        for slot, text in map(json.loads, state.all("slot")):
            value = Evaluator(symbols).closed(reduction.reader.read(parse(text)), {}).element
            self._images[slot] = as_coefficient(value, symbols, "a symbol").numerator
        self._power, self._functions = cache(self._new_power), cache(self._new_functions)

    def _polynomial(self, text: str) -> Polynomial:
        polynomial = fmpq_mpoly(text, CONTEXT)
        if self._images == list(GENERATORS):
            return polynomial
        return active.field.reduce(polynomial.compose(*self._images))

    def _new_power(self, text: str, exponent: int) -> Factored:
        unit, factors = factorize(self._polynomial(text))
        number = (RationalFunction(unit) ** exponent).numerator
        powers = {factor: exponent * count for factor, count in factors.items()}
        return Factored(() if number.is_one() else (number,), powers)

    def _new_functions(self, text: str, *indices: str) -> list[Factored]:
        reduction = self._reduction
        assert reduction.whole is not None
        scope = {name: slot for slot, name in enumerate([*reduction.scope, *indices])}
        images = [*reduction.whole.images, *(Form.variable(scope[name]) for name in indices)]
        factor = reduction.summands.placed(Scoped(parse(text), scope))
        return Summand(Factored((), {}), [factor]).at(images)[0]

    def pile(self, text: str) -> Settled:
        box, indices, functions, numerator, powers = json.loads(text)
        rational = [Factored((self._polynomial(numerator),), {})]
        rational += [self._power(*power) for power in powers]
        products = self._functions(functions, *indices)
        return Settled(_box(*box), [Factored.product([*rational, item]) for item in products])


def restore(reduction: ReductionPass, state: Document) -> None:
    """Add a state to a pass that has the same domain."""
    for kind, texts in json.loads(state["unmerged"]).items():
        reduction.unmerged[kind] += texts
    reduction.merger.add(map(_Restorer(reduction, state).pile, state.all("pile")))
    reduction.merger.add(Settled(_box(*json.loads(text)), None) for text in state.all("undefined"))
