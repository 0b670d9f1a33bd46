"""FORM's names in square brackets, such as ``[dabc^2/n]``, as identifiers and back."""

from __future__ import annotations

import re

_PLAIN = re.compile(r"[A-Za-z][A-Za-z0-9]*")
_IDENTIFIER = re.compile(r"[^\W\d]\w*")
_WORDS = {"+": "plus", "-": "minus", "*": "times", "/": "over", "^": "pow"}
_MARKS = {word: mark for mark, word in _WORDS.items()}
_ESCAPE = re.compile(rf"_({'|'.join(_MARKS)}|x[0-9a-f]{{2,5}})_")
# These would end the name or the statement, or call FORM's preprocessor.
_UNSAFE = re.compile(r"[\[\]{};=`'\"\\\x00-\x1f]")


def _escape(content: str) -> str:
    def escaped(match: re.Match[str]) -> str:
        return f"_{_WORDS.get(match[0]) or f'x{ord(match[0]):02x}'}_"

    return "_" + re.sub(r"[^A-Za-z0-9]", escaped, content)


def _unescape(name: str) -> str | None:
    """Return the content of the brackets that ``name`` stands for, if it is such a name."""
    content = _ESCAPE.sub(lambda m: _MARKS.get(m[1]) or chr(int(m[1][1:], 16)), name[1:])
    is_usable = content and content.isprintable() and not _UNSAFE.search(content)
    return content if is_usable and _escape(content) == name and not _is_kept(content) else None


def _is_kept(content: str) -> bool:
    """Tell whether ``[content]`` is merely our identifier, in the brackets that FORM needs."""
    if _PLAIN.fullmatch(content) or not _IDENTIFIER.fullmatch(content):
        return False
    return _unescape(content) is None


def decode_name(name: str) -> str:
    """Return our identifier for a name of FORM."""
    if name[0] != "[":
        return name
    return name[1:-1] if _is_kept(name[1:-1]) else _escape(name[1:-1])


def encode_name(name: str) -> str:
    """Return FORM's name for an identifier; ``decode_name`` inverts this."""
    return name if _PLAIN.fullmatch(name) else f"[{_unescape(name) or name}]"
