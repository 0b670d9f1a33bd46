"""FORM's notation, with the function names of the package Summer."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import count

from sage.symbolic.expression import Expression
from sage.symbolic.function import SymbolicFunction
from sage.symbolic.ring import SR

from ..errors import UnsupportedError
from ..notation.construction import as_integer, power, reciprocal
from ..notation.functions import SumLetter, free_symbols, plainest_indices
from ..notation.grammar import Locator, token_pattern
from ..notation.vocabulary import CONSTANTS, Argument, call_named, check_count, delta, refuse_tuples
from .decoding import blank_line_comments
from .dialect import Dialect, FileGrammar
from .form_names import decode_name, encode_name
from .form_sums import bind_sums, summation_factor
from .indices import signed_s_sum
from .printing import BREAK, Printer, wrap

_NAME = r"[A-Za-z][A-Za-z0-9_]*|\[[^\[\]\n]+\]"
_SUMMATION_FACTOR = re.compile(r"sum([0-9]{0,9})")
_IGNORED_LINE = re.compile(
    r"""(?mx)
      ^(?<!\\\n)\*.* | (?<=;)[ \t]*\*.*
    | ^[ \t]*(?: \.(?i:sort|end|store|global)\b | \#[-+:] | \#(?i:include|message)\b ).*
    # what FORM prints around a result
    | ^(?:T|Par)?FORM\ [0-9].* | ^W?Time\ =\ .*\ sec\b.*
    | ^[ \t]+(?:\S{1,60}[ \t]+){0,3}(?:Terms\ (?:in\ output|left|active)|Bytes\ used)\ *=.*
    | ^[ \t]*[0-9]+\.[0-9]+\ sec\ .*
    """
)
_DECLARATION = re.compile(
    r"\s*(?i:s|symbols?|c|cf|cfun|cfunctions?|commuting|f|functions?|v|vectors?|i|index|indices"
    r"|c?tensors?|auto|autodeclare|format|on|off|a?b|(?:anti)?brackets?)[\s,]+[\w\[+-]"
    r"|\s*(?i:print|nwrite|format)\b"
)

# Theirs: ours. Where two mean the same, the first is written.
_CONSTANTS = {
    "pi_": "pi",
    "i_": "I",
    "inf": "oo",
    "[euler_gamma]": "euler_gamma",
    "catalan": "catalan",
    "pi": "pi",
    "ee_": "e",
    "em_": "euler_gamma",
}
_SAME_NAME = "abs ceil cos exp floor harmonic_number log pochhammer polylog psi sin zeta Product"
_FUNCTIONS = {
    "fac": "factorial",
    "bino": "binomial",
    "Gamma": "gamma",
    "theta": "unit_step",
    **{encode_name(name): name for name in _SAME_NAME.split()},
    "abs_": "abs",
    "binom_": "binomial",
    "fac_": "factorial",
    "ln_": "log",
    "sqrt_": "sqrt",
    "theta_": "unit_step",
}
_RECIPROCALS = {"invfac": "factorial", "invbino": "binomial", "InvGamma": "gamma"}


def _inverse_gamma(name: str, first_regular: int, argument: Expression) -> Expression:
    integer = as_integer(argument)
    if integer is not None and integer < first_regular:
        return SR.zero()
    return reciprocal(call_named(name, [argument]))


def _members(expr: Expression, name: str) -> list[Expression] | None:
    head = expr.operator()
    return expr.operands() if isinstance(head, SymbolicFunction) and head.name() == name else None


def _s_sum(*arguments: Expression) -> Expression:
    weights = _members(arguments[0], "R")
    bases = _members(arguments[1], "X")
    if weights is None or (bases is None) != (len(arguments) == 2):
        raise UnsupportedError("an S-sum is written S(R(...), n) or S(R(...), X(...), n)")
    indices = [tuple(triple) if (triple := _members(w, "R")) else w for w in weights]
    return signed_s_sum(indices, bases, arguments[-1])


def _builtin_sum(
    index: Expression, lower: Expression, upper: Expression, body: Expression
) -> Expression:
    return call_named("Sum", [body, index, lower, upper])


# name: (constructor, allowed numbers of arguments)
_SPECIAL_FORMS: dict[str, tuple[Callable[..., Expression], tuple[int, ...]]] = {
    "S": (_s_sum, (2, 3)),
    "sum_": (_builtin_sum, (4,)),
    "den": (reciprocal, (1,)),
    "denom_": (reciprocal, (1,)),
    "sign": (partial(power, -SR.one()), (1,)),
    "sign_": (partial(power, -SR.one()), (1,)),
    "pow": (power, (2,)),
    "exp_": (power, (2,)),
    "invfac": (partial(_inverse_gamma, "factorial", 0), (1,)),
    "invfac_": (partial(_inverse_gamma, "factorial", 0), (1,)),
    "InvGamma": (partial(_inverse_gamma, "gamma", 1), (1,)),
    "invbino": (lambda *pair: reciprocal(call_named("binomial", pair)), (2,)),
    "delta": (delta, (1, 2)),
    "delta_": (delta, (1, 2)),
    "deltap": (lambda *sides: 1 - delta(*sides), (1, 2)),
    "deltap_": (lambda *sides: 1 - delta(*sides), (1, 2)),
    "thetap": (lambda x: 1 - call_named("unit_step", [-x]), (1,)),
    "thetap_": (lambda x: 1 - call_named("unit_step", [-x]), (1,)),
}
_SUMMATION_FACTORS = ["sum", *(f"sum{number}" for number in range(100))]
# A user's name with an underscore goes in brackets, and so never meets one of FORM's own.
_RESERVED_FUNCTIONS = {
    decode_name(name)
    for name in (*_FUNCTIONS, *_SPECIAL_FORMS, *_SUMMATION_FACTORS)
    if not name.endswith("_")
}
# FORM has one name space for symbols and functions.
_RESERVED_SYMBOLS = {"R", "X", *_RESERVED_FUNCTIONS} | {
    decode_name(name) for name in _CONSTANTS if not name.endswith("_")
}


class FormGrammar(FileGrammar):
    """Names in square brackets, and sums written as factors."""

    tokens = token_pattern(_NAME)
    names = re.compile(_NAME)
    list_brackets = ""
    _has_factors = False

    def parse(self, text: str, locate: Locator | None = None) -> Expression:
        value = super().parse(text, locate)
        if not self._has_factors:
            return value
        return self.build(len(text) - len(text.lstrip()), bind_sums, value)

    def symbol(self, name: str) -> Expression:
        if name in self.defined:
            return self.defined[name]
        if name in _CONSTANTS:
            return CONSTANTS[_CONSTANTS[name]]
        return self.user_symbol(name, decode_name(name), _RESERVED_SYMBOLS)

    def call(self, name: str, arguments: list[Argument]) -> Expression:
        refuse_tuples(name, arguments)
        if self._has_factors:
            arguments = [*map(bind_sums, arguments)]
        if numbered := _SUMMATION_FACTOR.fullmatch(name):
            check_count(name, arguments, 3)
            self._has_factors = True
            return summation_factor(int(numbered[1] or 0), *arguments)
        if name in _SPECIAL_FORMS:
            constructor, counts = _SPECIAL_FORMS[name]
            check_count(name, arguments, *counts)
            return constructor(*arguments)
        if name in _FUNCTIONS:
            return call_named(_FUNCTIONS[name], arguments)
        return self.user_call(name, decode_name(name), _RESERVED_FUNCTIONS, arguments)


class FormPrinter(Printer):
    """Prints an expression for FORM and collects the names to declare."""

    format_name = "FORM"
    reserved_symbols = _RESERVED_SYMBOLS
    reserved_functions = _RESERVED_FUNCTIONS

    def __init__(self, expr: Expression) -> None:
        super().__init__()
        self.called: set[str] = set()
        self.constants: set[str] = set()
        self._in_scope = {str(symbol): str(symbol) for symbol in free_symbols(expr)}
        self._taken = {str(symbol) for symbol in expr.variables()}

    def encode(self, name: str) -> str:
        return encode_name(name)

    def symbol(self, name: str) -> str:
        return super().symbol(self._in_scope.get(name, name))

    def constant(self, name: str) -> str:
        if name == "log2":
            return self.call("log", ["2"])
        spelling = next(theirs for theirs, ours in _CONSTANTS.items() if ours == name)
        self.constants.add(spelling)
        return spelling

    def call(self, name: str, arguments: Sequence[Expression | str]) -> str:
        self.called.add(name)
        return super().call(name, arguments)

    def known_call(self, name: str, arguments: Sequence[Expression]) -> str | None:
        if name == "kronecker_delta":
            left, right = sorted(arguments, key=Expression.is_numeric)
            return self.call("delta", [left - right])
        theirs = next((theirs for theirs, ours in _FUNCTIONS.items() if ours == name), None)
        return theirs and self.call(theirs, arguments)

    def s_sum(self, letters: Sequence[SumLetter], upper: Expression) -> str:
        indices = plainest_indices(letters)
        if not isinstance(indices[0], tuple):
            return self.call("S", [self.call("R", indices), upper])
        weights = [self.call("R", w) if isinstance(w, tuple) else w for w in indices[0]]
        return self.call("S", [self.call("R", weights), self.call("X", indices[1]), upper])

    def quantifier(self, name: str, operands: Sequence[Expression]) -> str:
        body, index, *bounds = operands
        bound_texts = [*map(self.text, bounds)]
        # FORM does not bind an index, so one that hides another symbol gets a new name.
        outer, key = self._in_scope, str(index)
        unused = (f"{key}{i}" for i in count(1) if f"{key}{i}" not in self._taken)
        self._in_scope = {**outer, key: next(unused) if key in outer else key}
        self._taken.add(self._in_scope[key])
        body_text, index_text = self.text(body), self.text(index)
        self._in_scope = outer
        if name == "Sum":
            return self.call("sum_", [index_text, *bound_texts, body_text])
        return self.call(name, [body_text, index_text, *bound_texts])

    def power(self, base: Expression, exponent: Expression) -> str:
        if as_integer(base) == -1 and not exponent.is_numeric():
            return self.call("sign", [exponent])
        return super().power(base, exponent)

    def quotient(self, above: list[str], below: list[tuple[Expression, Expression]]) -> str:
        for base, exponent in below:
            text = self._inverse(base)
            above.append(text if as_integer(exponent) == 1 else f"{text}^{exponent}")
        return f"*{BREAK}".join(above)

    def _inverse(self, base: Expression) -> str:
        head = base.operator()
        for theirs, ours in _RECIPROCALS.items():
            is_ours = not isinstance(head, SymbolicFunction) and str(head) == ours
            if is_ours and len(base.operands()) == (2 if ours == "binomial" else 1):
                return self.call(theirs, base.operands())
        return self.call("den", [base])


def _declaration(keyword: str, names: set[str]) -> list[str]:
    # The names that end in an underscore are FORM's own.
    listed = f", {BREAK}".join(sorted(name for name in names if not name.endswith("_")))
    return [wrap(f"{keyword} {listed};", "    ")] if listed else []


def _render(expr: Expression, name: str | None) -> str:
    printer = FormPrinter(expr)
    # Every line is indented, since a '*' in the first column starts a comment.
    terms = [wrap(f"    {sign} {text}", "      ") for sign, text in printer.terms(expr)]
    lines = [
        "* Written by sage_sigma",
        *_declaration("Symbols", {*printer.symbols, *printer.constants} - printer.called),
        *_declaration("CFunctions", printer.called),
        f"Local {printer.statement_name(name)} =",
        *terms,
    ]
    return "\n".join(lines) + ";\n"


FORM = Dialect(
    name="form",
    suffixes=(".frm", ".h", ".form", ".prc"),
    grammar=FormGrammar,
    blank_comments=partial(blank_line_comments, comment=_IGNORED_LINE),
    head=re.compile(rf"(?:(?i:l|local|g|global)[\s,]+)?({_NAME})"),
    render=_render,
    declaration=_DECLARATION,
    strict_statements=True,
)
