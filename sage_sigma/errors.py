"""The errors that sage_sigma raises on purpose."""

from __future__ import annotations

from typing import Any


class SigmaError(Exception):
    """
    Base class of all errors of sage_sigma.

    EXAMPLES::

        sage: issubclass(PoleError, SigmaError)
        True
    """


class NoClosedFormError(SigmaError):
    """
    A sum is proved not to be a d'Alembertian expression in its leading parameter.

    ``recurrence`` is a recurrence of the sum that resisted, and ``simplified`` is the
    input with every sum that has a closed form replaced by it.
    """

    def __init__(self, message: str, recurrence: Any = None, simplified: Any = None) -> None:
        super().__init__(message)
        self.recurrence = recurrence
        self.simplified = simplified


class DivergentSumError(SigmaError):
    """An infinite sum has no limit."""


class PoleError(SigmaError):
    """The input is undefined at a point where its value is needed."""


class UnsupportedError(SigmaError):
    """The input lies outside what is implemented. This says nothing about closed forms."""


class LimitError(SigmaError):
    """A stated limit of size, nesting or time was passed."""


class VerificationError(SigmaError):
    """A result disagreed with direct evaluation and was withheld. Please report the input."""


class ParseError(SigmaError):
    """Malformed text; ``line`` and ``column`` count from 1."""

    def __init__(self, cause: str, line: int, column: int) -> None:
        super().__init__(cause, line, column)
        self.cause = cause
        self.line = line
        self.column = column

    def __str__(self) -> str:
        return f"line {self.line}, column {self.column}: {self.cause}"
