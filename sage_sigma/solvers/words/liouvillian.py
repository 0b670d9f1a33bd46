"""Solutions of a recurrence that have another closed form on each residue class."""

from __future__ import annotations

from collections.abc import Mapping

from sage.symbolic.expression import Expression

from ...answers.closed_form import ClosedForm
from ...arithmetic.linear_algebra import RelationFinder
from ...errors import UnsupportedError, VerificationError
from ...recurrences.fitting import weights_for
from ...recurrences.interlacing import interlacing_modulus
from ...recurrences.sections import Interlaced, Sections, over_constants
from ...rings.elements import Element
from ...rings.shifts import evaluate, last_integer_pole
from ...translation.formulas import merge_residues, write_formula
from .equation import Equation
from .sequences import GivenSequence, sequence_conditions


class OnClasses:
    """An equation on the residue classes of ``modulus``; it moves ``equation.first`` as needed."""

    def __init__(self, equation: Equation, modulus: int) -> None:
        self.equation, self.workspace, self.modulus = equation, equation.workspace, modulus
        self.cells = self.workspace.whole.residue_classes(0, modulus)
        self.sections = Sections(equation.operator, self.read(equation.recurrence.rhs))

    def read(self, expression: Expression) -> Interlaced:
        workspace, parts = self.workspace, []
        for residue, cell in enumerate(self.cells):
            tree = workspace.reader.read(expression)
            germ = workspace.strict.closed(tree, cell.chart(workspace.names))
            first = self.modulus * (germ.region.least(0) - 1) + residue + 1
            self.equation.first = max(self.equation.first, first)
            parts.append(germ.element)
        return parts

    def write(self, sequence: Interlaced) -> Expression:
        formula = merge_residues(sequence, 0)
        expression = write_formula(self.workspace, formula, self.workspace.whole)
        if self.read(expression) != sequence:
            raise VerificationError("a solution changed when it was written out")
        return expression


def more_solutions(
    equation: Equation, homogeneous: list[Expression], particular: Expression | None
) -> tuple[list[Expression], Expression | None]:
    """The d'Alembertian solutions, completed by the interlaced ones."""
    is_complete = len(homogeneous) == equation.operator.order
    modulus = None if is_complete else interlacing_modulus(equation.operator)
    if modulus is None:
        return homogeneous, particular
    classes = OnClasses(equation, modulus)
    candidates, special = classes.sections.solve()
    finder, vectors = (
        RelationFinder(),
        over_constants([*map(classes.read, homogeneous), *candidates], 0),
    )
    is_new = [finder.add(vector) is None for vector in vectors][len(homogeneous) :]
    extra = [classes.write(c) for c, new in zip(candidates, is_new, strict=True) if new]
    if particular is None and special is not None:
        particular = classes.write(special)
    elif particular is None and any(m.constant_part.powers for m, _ in equation.rhs.terms):
        raise UnsupportedError("an interlaced solution with transcendental constants may exist")
    return [*homogeneous, *extra], particular


def _fitted(classes: OnClasses, given: Mapping[int, Expression]) -> tuple[Interlaced, int] | None:
    """The interlaced solution with the given values, and from where on it has them."""
    equation, modulus = classes.equation, classes.modulus
    homogeneous, particular = classes.sections.solve()
    if particular is None:
        return None
    poles = [last_integer_pole(part, 0) for y in (particular, *homogeneous) for part in y]
    start, terms = equation.initial_window(given, modulus * (max(poles) + 1))
    places = [divmod(start + i, modulus) for i in range(equation.operator.order)]
    columns = [[evaluate(y[r], 0, m) for m, r in places] for y in (particular, *homogeneous)]
    gaps = [terms.values[start + i] - value for i, value in enumerate(columns[0])]
    weights = weights_for(columns[1:], gaps)
    if weights is None:
        return None
    pairs = list(zip(homogeneous, weights, strict=True))
    return [
        part + Element.sum(y[r] * c for y, c in pairs) for r, part in enumerate(particular)
    ], start


def fit_interlaced(equation: Equation, given: Mapping[int, Expression]) -> ClosedForm | None:
    """The interlaced solution with these values, if there is one."""
    if (modulus := interlacing_modulus(equation.operator)) is None:
        return None
    classes = OnClasses(equation, modulus)
    if (fitted := _fitted(classes, given)) is None:
        return None
    solution, start = fitted
    expression, terms = classes.write(solution), equation.unrolling(given)
    conditions = sequence_conditions(equation, expression, min(given), start, terms.value)
    return ClosedForm(expression, conditions, GivenSequence(equation.recurrence, given))
