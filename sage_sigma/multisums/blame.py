"""Errors that name the subexpression at fault."""

from __future__ import annotations

from ..errors import DivergentSumError, LimitError, PoleError, SigmaError, UnsupportedError
from .definite.closing import OpenSum
from .tree import Iteration, Node


class InnerOpenSum(UnsupportedError):
    """A sum inside another sum, a power or an argument has no closed form."""


class blaming:
    """Names the innermost subexpression at fault. A generator would be slower to enter."""

    __slots__ = ("node",)

    def __init__(self, node: Node) -> None:
        self.node = node

    def __enter__(self) -> None:
        pass

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        if isinstance(error, OpenSum):
            error.split_if_interlaced()
            raise InnerOpenSum(
                f"a sum inside {self.node} has no closed form in its leading parameter; "
                "this does not rule one out for the whole"
            ) from None
        if isinstance(error, (PoleError, UnsupportedError, DivergentSumError, LimitError)):
            _blame(error, self.node)


def _blame(error: SigmaError, node: Node) -> None:
    if node.source is None or isinstance(error, InnerOpenSum):
        return
    named: list[Node] = error.__dict__.setdefault("_named", [])
    if not named or (isinstance(node, Iteration) and not isinstance(named[-1], Iteration)):
        error.args = (f"{error} in {node}" if not named else f"{error}, within {node}",)
        named.append(node)
