"""Cut text into terms, and take the numbers and the powers of names out of each, with NumPy."""

from __future__ import annotations

import re
import string
from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...errors import SigmaError
from ...formats.dialect import FileGrammar
from .blocks import Array, among, depth_steps

LONGEST_NUMBER = 9999

_USUAL = (string.ascii_letters + string.digits + "_$\\+-*/^()[]{},!").encode()
_ONLY_USUAL = bytes(code if code in _USUAL or code > 127 else 0 for code in range(256))
_BLANKS = b" \t\n\r"
_CONTINUATION = re.compile(r"\\[ \t]*[\n\r][ \t]*")
_UNUSUAL = re.compile(r"\\\[[A-Za-z]+\]|[^\x00-\x7f]|\\")
_BLANK_IN_NAME = re.compile(r"\[[^\[\]\s]*\s")
_UNWRITTEN_PRODUCT = re.compile(r"(?<=[\w$)\]!])[ \t]+(?=[\w$(\\])")

# What a factor is made of: the largest kind among its characters.
_EMPTY, _NUMBER, _POWER, _CORE = range(4)


def _is_digit(codes: Array) -> Array:
    return codes - np.uint8(ord("0")) < 10


def _count_words(codes: Array) -> int:
    is_word = ((codes | 32) - np.uint8(ord("a")) < 26) | _is_digit(codes) | (codes > 127)
    is_word |= among(codes, "_$\\")
    return int(np.count_nonzero(is_word[1:] > is_word[:-1]) + np.count_nonzero(is_word[:1]))


def _has_long_operator(codes: Array) -> bool:
    """Whether two marks meet that may be read as one, such as ``**``, ``*^`` or ``!!``."""
    is_operator = among(codes, "*/^")
    is_doubled = (codes[1:] == codes[:-1]) & among(codes[1:], "!+-")
    return bool(is_doubled.any() or (is_operator[1:] & is_operator[:-1]).any())


class Squeezer:
    """Removes the blanks of a text, where that keeps its meaning in a grammar."""

    def __init__(self, grammar: Callable[..., FileGrammar]) -> None:
        self._grammar = grammar
        self._is_letter = lru_cache(1000)(lambda text: self._read(f"a{text}b").isidentifier())
        self._has_double_star = self._read("2**3") == "8"
        self._has_unwritten_products = self._read("2 3") == "6"
        self._has_bracketed_names = self._read("[a]").isidentifier()

    def _read(self, text: str) -> str:
        try:
            return str(self._grammar({}, {}).parse(text))
        except SigmaError:
            return ""

    def __call__(self, text: str) -> bytes | None:
        """The text with a sign in front and without blanks, or ``None`` if they matter."""
        text = _CONTINUATION.sub("", text) if "\\" in text else text
        if (data := self._squeezed(text)) is None:
            data = self._squeezed(self.spelled_out(text))
        return data if data is None or data[:1] in (b"+", b"-") else b"+" + data

    def spelled_out(self, text: str) -> str:
        """The text with ``*`` for each product and ``^`` for each power."""
        text = _UNWRITTEN_PRODUCT.sub("*", text) if self._has_unwritten_products else text
        return text.replace("**", "^") if self._has_double_star else text

    def _squeezed(self, text: str) -> bytes | None:
        is_unusual = "\\" in text or not text.isascii()
        if is_unusual and not all(map(self._is_letter, set(_UNUSUAL.findall(text)))):
            return None
        if self._has_bracketed_names and _BLANK_IN_NAME.search(text):
            return None
        spaced = text.encode()
        data = spaced.translate(_ONLY_USUAL, _BLANKS)
        codes = np.frombuffer(data, np.uint8)
        if 0 in data or _has_long_operator(codes):
            return None
        return (
            data if _count_words(np.frombuffer(spaced, np.uint8)) == _count_words(codes) else None
        )


class TermParts(NamedTuple):
    """For each term the texts that make it: ``sign``, ``1``, ``numbers``, ``powers``, ``*core``."""

    signs: list[bytes]
    numbers: list[bytes]
    powers: list[bytes]
    cores: list[bytes]


def _outer_marks(codes: Array, depths: Array) -> Array:
    """Whether each character starts a term or a factor outside all brackets."""
    starts_term = among(codes, "+-")
    starts_term[1:] &= ~among(codes[:-1], "+-*/^")
    return (starts_term | among(codes, "*/")) & (depths == 0)


def _bracketed_products(codes: Array, depths: Array, is_mark: Array) -> tuple[Array, Array]:
    """The two ends of each factor that is a product in brackets, as Mathematica writes them."""
    starts, is_inside = np.flatnonzero(is_mark[:-1] & (codes[1:] == ord("("))) + 1, depths > 0
    if not len(starts):
        return starts, starts
    all_ends = np.flatnonzero(is_inside[:-1] > is_inside[1:]) + 1
    ends = all_ends[all_ends.searchsorted(starts)]
    splits = np.flatnonzero(among(codes, "+-,") & (depths == 1))
    splits = splits[~among(codes[splits - 1], "(^") | (codes[splits] == ord(","))]
    is_product = splits.searchsorted(starts) == splits.searchsorted(ends)
    is_product &= (codes[ends] == ord(")")) & np.append(is_mark, True)[ends + 1]
    return starts[is_product], ends[is_product]


def _between(starts: Array, ends: Array, length: int) -> Array:
    """Whether each place lies from a start up to its end, which is excluded."""
    edges = np.concatenate(([0], np.stack((starts, ends), axis=1).ravel(), [length]))
    return np.repeat(np.arange(len(edges) - 1) % 2 == 1, np.diff(edges))


def _factors(codes: Array, steps: Array) -> tuple[Array, Array]:
    """The marks that start the factors, and whether each factor divides its term."""
    depths = steps.cumsum(dtype=np.int16)
    is_mark = _outer_marks(codes, depths)
    starts, ends = _bracketed_products(codes, depths, is_mark)
    if len(starts):
        is_mark |= among(codes, "*/") & (depths == 1) & _between(starts, ends, len(codes))
        is_mark[starts] = is_mark[ends] = True
    marks, is_below = np.flatnonzero(is_mark), codes[starts - 1] == ord("/")
    in_denominator = _between(starts[is_below], ends[is_below], len(codes))[marks]
    return marks, in_denominator ^ (codes[marks] == ord("/"))


def _kinds(codes: Array, steps: Array, marks: Array, lengths: Array) -> Array:
    """Where each factor goes. A zero stays in the core, since it may be a divisor."""
    by_character = np.uint8(_POWER) + (steps != 0) - _is_digit(codes)
    by_character[marks] = _EMPTY
    kinds = np.maximum.reduceat(by_character, marks)
    is_odd_number = (codes.take(marks + 1, mode="clip") == ord("0")) | (lengths > LONGEST_NUMBER)
    kinds[(kinds == _EMPTY) | ((kinds == _NUMBER) & is_odd_number)] = _CORE
    return kinds


def _texts(codes: Array, is_taken: Array, lengths: Array, firsts: Array) -> list[bytes]:
    """The characters that are taken, by term. ``lengths`` counts them in each factor."""
    data = codes[is_taken].tobytes()
    ends = np.add.reduceat(lengths, firsts).cumsum().tolist()
    return [data[start:end] for start, end in pairwise([0, *ends])]


def take_apart(data: bytes) -> TermParts:
    """
    The terms of a squeezed text with balanced brackets.

    EXAMPLES::

        sage: from sage_sigma.production.flat.monomials import take_apart
        sage: for parts in zip(*take_apart(b'+3/4*f(2*x)*x^2-(5*y*g(x))/(7*(x+1))')):
        ....:     print(*parts)
        b'+' b'*3/4' b'*x^2' b'1*f(2*x)'
        b'-' b'*5/7' b'*y' b'(1*g(x))/(1*(x+1))'
    """
    codes = np.frombuffer(data, np.uint8)
    steps = depth_steps(codes)
    marks, divides = _factors(codes, steps)
    lengths = np.diff(marks, append=len(data))
    kinds, starts_term = _kinds(codes, steps, marks, lengths), among(codes[marks], "+-")
    firsts, by_character = np.flatnonzero(starts_term), np.repeat(kinds, lengths)
    taken_out = codes.copy()
    taken_out[marks] = np.where(divides, ord("/"), ord("*"))
    numbers, powers = (
        _texts(taken_out, by_character == kind, lengths * (kinds == kind), firsts)
        for kind in (_NUMBER, _POWER)
    )
    # A product that loses its first factor starts with 1.
    loses_first = (kinds != _CORE) & ~among(codes[marks], "*/")
    left, is_left, lost = codes.copy(), by_character == _CORE, marks[loses_first]
    left[lost + 1], is_left[lost], is_left[lost + 1] = ord("1"), True, True
    is_left[marks[firsts]] = False
    cores = _texts(
        left, is_left, lengths * (kinds == _CORE) + 2 * loses_first - starts_term, firsts
    )
    signs = [b"+" if code == ord("+") else b"-" for code in codes[marks[firsts]].tolist()]
    return TermParts(signs, numbers, powers, cores)
