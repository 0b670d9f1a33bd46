"""Text that a person typed, in our notation or in the similar ones of Maple and SymPy."""

from __future__ import annotations

from typing import ClassVar

from sage.symbolic.expression import Expression
from sage.symbolic.operators import add_vararg

from ..errors import UnsupportedError
from .construction import multiply_all, reciprocal
from .grammar import Grammar, Locator, token_pattern
from .quantifiers import Product, Sum
from .ranges import karr_range
from .vocabulary import CONSTANTS, READERS, Argument, call_named, check_count, refuse_tuples

_ITERATED = ("Sum", "sum", "summation", "Product", "product")


class TypedGrammar(Grammar):
    """Refuses ``n(n + 1)``, which is a product on paper and a call here."""

    def parse(self, text: str, locate: Locator | None = None) -> Expression:
        self._symbols: set[str] = set()
        self._doubtful: dict[str, int] = {}
        value = super().parse(text, locate)
        for name in sorted(self._symbols & self._doubtful.keys()):
            cause = f"{name} is both a symbol and a function; for a product write {name}*(...)"
            self.fail(cause, self._doubtful[name])
        return value

    def symbol(self, name: str) -> Expression:
        self._symbols.add(name)
        return super().symbol(name)

    def call(self, name: str, arguments: list[Argument]) -> Expression:
        [first, *others] = arguments
        if not others and name not in READERS["sage"] and isinstance(first, Expression):
            is_letter = len(name) == 1 and name.islower() and not first.is_numeric()
            if is_letter or first.operator() is add_vararg:
                self._doubtful.setdefault(name, self.call_start)
                if name in CONSTANTS:
                    self._symbols.add(name)
        return super().call(name, arguments)


class _ForeignGrammar(TypedGrammar):
    """Our notation, in which the other system's names win."""

    constants: ClassVar[dict[str, str]]
    """Theirs: ours."""

    def symbol(self, name: str) -> Expression:
        return super().symbol(self.constants.get(name, name))

    def iterated(self, name: str, body: Argument, *ranges: Argument) -> Expression:
        """A sum or product over ranges ``(index, lower, upper)``, the innermost first."""
        refuse_tuples(name, [body])
        if len(ranges) == 3 and not isinstance(ranges[0], tuple):
            return call_named(name, [body, *ranges])
        for span in ranges or [None]:
            if not isinstance(span, tuple) or len(span) != 3:
                raise UnsupportedError(f"{name} needs an index with its two bounds")
            quantifier = Product if name.lower() in ("product", "mul") else Sum
            body = quantifier(body, *span)
            is_finite = not any(end.is_infinity() for end in span)
            if name not in ("add", "mul") and is_finite and (span[2] - span[1]).is_numeric():
                body = karr_range(quantifier, *body.operands())
        return body


class MapleGrammar(_ForeignGrammar):
    """``sum(f, k = a..b)``."""

    tokens = token_pattern(floating=r"[0-9]+\.(?!\.)[0-9]*|\.[0-9]+", marks=r"\.\.")
    constants: ClassVar = {"Pi": "pi", "gamma": "euler_gamma", "Catalan": "catalan"}
    _functions: ClassVar = {
        "GAMMA": "gamma",
        "Psi": "psi",
        "Zeta": "zeta",
        "harmonic": "harmonic_number",
        "Binomial": "binomial",
    }
    _unknown = """
        Beta BesselI BesselJ BesselK BesselY ChebyshevT ChebyshevU Ei Heaviside HermiteH Int
        LaguerreL LegendreP LerchPhi Stirling1 Stirling2 doublefactorial euler evalf frac gamma
        hypergeom int iquo irem lnGAMMA modp multinomial piecewise signum trunc
    """

    def argument(self) -> Argument:
        index = super().argument()
        if self.token != "=":
            return index
        self.advance()
        lower = super().argument()
        if self.token != "..":
            self.unexpected("'..'")
        self.advance()
        return index, lower, super().argument()

    def call(self, name: str, arguments: list[Argument]) -> Expression:
        if name in (*_ITERATED, "add", "mul"):
            return self.iterated(name, *arguments)
        if name in self._unknown.split():
            raise UnsupportedError(f"Maple's {name} has no counterpart in sage_sigma")
        if name in ("dilog", "Zeta"):
            refuse_tuples(name, arguments)
            check_count(name, arguments, 1)
        if name == "dilog":
            return call_named(name, [1 - arguments[0]])
        return super().call(self._functions.get(name, name), arguments)


class SympyGrammar(_ForeignGrammar):
    """``Sum(f, (k, a, b))``."""

    constants: ClassVar = {
        "E": "e",
        "EulerGamma": "euler_gamma",
        "Catalan": "catalan",
        "GoldenRatio": "golden_ratio",
    }
    _functions: ClassVar = {"rf": "RisingFactorial", "ff": "FallingFactorial"}

    def call(self, name: str, arguments: list[Argument]) -> Expression:
        if name in _ITERATED:
            return self.iterated(name, *arguments)
        name = self._functions.get(name, name)
        if name in ("S", "Integer", "Rational") and len(arguments) <= 1 + (name == "Rational"):
            refuse_tuples(name, arguments)
            return multiply_all([arguments[0], *map(reciprocal, arguments[1:])])
        if name in READERS["sympy"]:
            return READERS["sympy"][name](arguments)
        if _is_sympys(name) and name not in READERS["sage"]:
            raise UnsupportedError(f"SymPy's {name} has no counterpart in sage_sigma")
        return super().call(name, arguments)


def _is_sympys(name: str) -> bool:
    try:
        import sympy
    except ImportError:
        return False
    return len(name) > 1 and hasattr(sympy, name)
