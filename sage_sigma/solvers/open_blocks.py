"""The error for a block of a coupled system that was not solved."""

from __future__ import annotations

from collections.abc import Sequence

from sage.symbolic.expression import Expression

from ..answers.recurrence import Recurrence
from ..differential.systems.matrices import Matrix, blocks
from ..differential.systems.sequences import OpenBlock
from ..errors import NoClosedFormError, SigmaError, UnsupportedError
from ..recurrences.interlacing import interlacing_modulus
from ..translation.parameters import Expansion
from ..translation.workspace import Workspace


def _operator_text(coefficients: Sequence[Expression], step: str) -> str:
    powers = ["", f"*{step}", *(f"*{step}^{k}" for k in range(2, len(coefficients)))]
    pairs = zip(coefficients, powers, strict=False)
    return " + ".join([f"({c}){power}" for c, power in pairs if not c.is_trivial_zero()][::-1])


def block_error(
    signal: OpenBlock,
    workspace: Workspace,
    matrix: Matrix,
    labels: Sequence[tuple[int, int]],
    expansion: Expansion | None,
) -> SigmaError:
    """It has the components as its ``block``, and the scalar ``operator``."""
    writer, variables, scalar = workspace.writer, workspace.variables, signal.recurrence
    component, order = labels[signal.unknown]
    block = next(block for block in blocks(matrix) if component in block)
    shifts = [writer.fraction(c, variables) for c in scalar.operator.coefficients] if scalar else []
    operator = [writer.fraction(c, {}) for c in signal.differential] or shifts

    def message(verdict: str) -> str:
        where = f", at {expansion.symbol}^{order}," if expansion else ""
        text = _operator_text(operator, "D" if signal.differential else "E")
        return (
            f"the block of the components {block}{where} {verdict}; its scalar operator is {text}"
        )

    error: SigmaError
    if scalar is None:
        error = UnsupportedError(message("has no rational solution to integrate from"))
    elif modulus := interlacing_modulus(scalar.operator):
        error = UnsupportedError(message(f"needs a form for each residue class modulo {modulus}"))
    else:
        rhs = writer.write(scalar.rhs, variables)
        error = NoClosedFormError(
            message("has no solution in nested sums and products with these values"),
            Recurrence(shifts, rhs, variables[0], scalar.first),
        )
    vars(error).update(block=block, operator=operator)
    return error
