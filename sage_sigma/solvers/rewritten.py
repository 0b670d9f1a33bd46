"""The written form for an answer that is finished, and whose source can check another."""

from __future__ import annotations

from contextlib import suppress

from ..answers.closed_form import ClosedForm
from ..errors import SigmaError
from ..proofs.certificates import Provable
from ..translation.workspace import in_workspace
from ..translation.written_form import written_form


def rewritten(answer: ClosedForm) -> ClosedForm:
    """The answer as people write it, if that reads back and holds at as many points."""
    source, written = answer.source, written_form(answer.expression)
    if written is not answer.expression and isinstance(source, Provable):
        with suppress(SigmaError):
            proved = in_workspace(
                lambda workspace: source.prove(workspace, written),
                *source.scope(),
                source.shifts_parameters,
            )
            if answer.conditions.implies(proved):
                return ClosedForm(written, answer.conditions, source)
    return answer
