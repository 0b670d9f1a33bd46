"""Running a piece of work so that the ring of words records its steps, or replays them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from sage.symbolic.expression import Expression

from ..arithmetic.linear_forms import NeedsResidues
from ..arithmetic.number_field import ConstantField, FieldTooSmall, active, using_field
from ..errors import SigmaError, UnsupportedError, VerificationError
from ..multisums.certificates import Recorder, Step, using_journal
from ..multisums.definite.closing import OpenSum
from ..multisums.symbols import NewSymbol, Symbols
from ..multisums.verification import Replay
from ..translation.workspace import Workspace, in_workspace, roomy_interpreter

Result = TypeVar("Result")
_FAILURES = SigmaError, OpenSum, ZeroDivisionError, FieldTooSmall, NewSymbol, NeedsResidues


class _PartialReplay(Replay):
    """A sum that the ring of words refused has no step, and is refused again."""

    def step(self, kind: Any, key: Any, compute: Callable[[], Any]) -> Any:
        try:
            return super().step(kind, key, compute)
        except VerificationError as error:
            raise UnsupportedError(str(error)) from None


@dataclass
class Record:
    """The ``steps`` taken in the ring of words, and the number field and symbols of the work."""

    steps: list[Step]
    field: ConstantField
    symbols: Symbols
    known_constants: dict[str, Any]

    @contextmanager
    def replaying(
        self, parameters: Sequence[Expression], inputs: Sequence[Expression]
    ) -> Iterator[Workspace]:
        """A workspace without solvers. Whatever fails in it is a ``VerificationError``."""
        symbols = Symbols()
        symbols.slots.update(self.symbols.slots)
        symbols.root_orders.update(self.symbols.root_orders)
        journal = _PartialReplay(self.steps)
        try:
            with using_field(self.field), using_journal(journal), roomy_interpreter():
                workspace = Workspace(symbols, parameters, inputs, True)
                workspace.reader.known.update(self.known_constants)
                yield workspace
        except _FAILURES as error:
            raise VerificationError(f"the certificate does not prove the answer: {error}") from None


def recorded(
    work: Callable[[Workspace], Result],
    parameters: Sequence[Expression],
    inputs: Sequence[Expression],
) -> tuple[Result, Record]:
    def record(workspace: Workspace) -> tuple[Result, Record]:
        recorder = Recorder()
        with using_journal(recorder):
            result = work(workspace)
        steps = list(recorder.steps.values())
        return result, Record(steps, active.field, workspace.symbols, workspace.reader.known)

    return in_workspace(record, parameters, inputs, True)
