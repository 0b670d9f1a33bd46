"""Carry a value from a forked child to its parent. These pickles never reach a file."""

from __future__ import annotations

import pickle
from collections.abc import Callable
from io import BytesIO
from typing import Any

from sage.symbolic.expression import get_sfunction_from_serial

from ..errors import SigmaError

REDUCERS: dict[type, Callable[[Any], tuple[Any, ...]]] = {}
"""Stand-ins for ``__reduce__``, for the classes that their own pickling would alter."""

_LONGEST_GAP = 200  # in the serial numbers, which Pynac also gives to functions of its own


def _symbolic_functions() -> dict[int, Any]:
    functions, serial, latest = {}, 0, 0
    while serial < latest + _LONGEST_GAP:
        if (function := get_sfunction_from_serial(serial)) is not None:
            functions[id(function)], latest = function, serial
        serial += 1
    return functions


def _bare_error(kind: type[SigmaError], arguments: tuple[Any, ...]) -> SigmaError:
    return kind.__new__(kind, *arguments)


class Transport:
    """
    Made before the fork, and used on both sides of it.

    The symbolic functions of that moment travel by reference. So the user's own come back as
    the same objects, with hooks that no pickle could hold.
    """

    def __init__(self) -> None:
        self._shared = _symbolic_functions()

    def pack(self, value: Any) -> bytes:
        shared, file = self._shared, BytesIO()

        class Packer(pickle.Pickler):
            def persistent_id(self, item: Any) -> int | None:
                return id(item) if id(item) in shared else None

            def reducer_override(self, item: Any) -> Any:
                if isinstance(item, SigmaError):  # whatever arguments its constructor takes
                    public = {key: x for key, x in vars(item).items() if not key.startswith("_")}
                    return _bare_error, (type(item), item.args), public
                return REDUCERS[type(item)](item) if type(item) in REDUCERS else NotImplemented

        Packer(file).dump(value)
        return file.getvalue()

    def unpack(self, message: bytes) -> Any:
        shared = self._shared

        class Unpacker(pickle.Unpickler):
            def persistent_load(self, key: int) -> Any:
                return shared[key]

        return Unpacker(BytesIO(message)).load()
