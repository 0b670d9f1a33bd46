"""Answers that know where they hold."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol, cast

from sage.misc.latex import latex
from sage.structure.sage_object import SageObject
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..errors import UnsupportedError
from ..formats.exports import Exports
from ..notation.construction import as_integer
from ..notation.functions import free_symbols, substitute
from ..notation.saving import KeepsHeldForms
from ..translation.workspace import as_expression, as_symbol
from .operations import ClosedFormArithmetic
from .validity import Validity


class Source(Protocol):
    """What an answer stands for. One that can prove it has ``certificate, verify, proof`` too."""

    def value_at(self, point: tuple[int, ...], known: Expression | None) -> Expression:
        """The exact value; ``known`` is an expression for it that holds there, if there is one."""


def images_by_name(mappings: Sequence[Any], values: Mapping[str, Any]) -> dict[str, Expression]:
    """The arguments of ``subs``, which are dictionaries, equations and keywords, by name."""
    pairs: list[tuple[Any, Any]] = []
    for item in (*mappings, values):
        if isinstance(item, Expression) and item.operator() is operator.eq:
            item = {item.lhs(): item.rhs()}
        if not isinstance(item, Mapping):
            raise UnsupportedError(f"subs takes dictionaries, equations and keywords, not {item}")
        pairs += item.items()
    return {
        key if isinstance(key, str) else str(as_symbol(key, "what is replaced")): as_expression(x)
        for key, x in pairs
    }


def _latex_words(words: str) -> str:
    return rf"\text{{{words}}}"


class ClosedForm(ClosedFormArithmetic, Exports, KeepsHeldForms, SageObject):
    r"""
    An expression in indefinite nested sums and products, with the set on which it holds.

    - ``expression`` -- the symbolic expression, also given by ``SR(result)``
    - ``assumptions`` -- what convergence needs of the generic symbols
    - ``caveats`` -- the steps that rest on a guess or on numerics; empty for a proved answer

    EXAMPLES::

        sage: n, k = var('n k')
        sage: result = evaluate_multi_sum((-1)^k * binomial(n, k) * S(1, k), [(k, 0, n)]); result
        -1/n for n >= 1
        sage: result.expression, result.holds_at(n=0), result.at(n=0)
        (-1/n, False, 0)
        sage: latex(result)
        -\frac{1}{n}\text{ for }n \geq 1
    """

    def __init__(
        self,
        expression: Expression,
        validity: Validity,
        source: Source,
        assumptions: Sequence[Expression] = (),
        caveats: Sequence[str] = (),
    ) -> None:
        self.expression = expression
        self.validity = validity
        self.source = source
        self.assumptions = list(assumptions)
        self.caveats = list(caveats)

    def remarks(self, show: Callable[[Expression], str], word: Callable[[str], str]) -> str:
        """The assumptions and caveats in words."""
        conditions = word(" and ").join(map(show, self.assumptions))
        caveats = "".join(word(f" ({caveat})") for caveat in self.caveats)
        return (word(" if ") + conditions if conditions else "") + caveats

    def restrictions(self) -> list[str]:
        """What an exported file must say beside the expression."""
        text = self.validity.clauses(str, str) + self.remarks(str, str)
        return [f"Holds{text}"] if text else []

    def _repr_(self) -> str:
        return f"{self.expression}{self.validity.clauses(str, str)}{self.remarks(str, str)}"

    def _latex_(self) -> str:
        def show(expr: Expression) -> str:
            return str(latex(expr))

        clauses = self.validity.clauses(show, _latex_words)
        return show(self.expression) + clauses + self.remarks(show, _latex_words)

    def _repr_latex_(self) -> str:
        return f"$${self._latex_()}$$"

    def _symbolic_(self, ring: Any) -> Expression:
        return ring(self.expression)

    def holds_at(self, /, **values: Any) -> bool:
        """
        Whether ``expression`` is the true value at these integers.

        EXAMPLES::

            sage: n, k = var('n k')
            sage: result = evaluate_multi_sum(binomial(2*n, 2*k), [(k, 0, n)]); result
            1/2*4^n for n >= 1
            sage: result.holds_at(n=0), result.holds_at(n=1)
            (False, True)
        """
        return self.validity.contains(self.validity.domain.point(values))

    def at(self, /, **values: Any) -> Expression:
        """
        The exact value at a point of the domain, exceptional or not.

        Values for generic symbols are put in afterwards.

        EXAMPLES::

            sage: n, k = var('n k')
            sage: result = evaluate_multi_sum(binomial(2*n, 2*k), [(k, 0, n)])
            sage: result.at(n=0), result.at(n=3)
            (1, 32)
        """
        domain = self.validity.domain
        point = domain.point(values)
        if not domain.contains(point):
            raise UnsupportedError(f"the point {values} lies outside the domain")
        known = self.expression if self.validity.contains(point) else None
        value = self.source.value_at(point, known)
        return substitute(value, {name: as_expression(x) for name, x in values.items()})

    def certificate(self) -> Any:
        """
        The steps that prove the answer: antidifferences, border terms, recurrences and initial
        values. They are worked out when asked for.

        EXAMPLES::

            sage: n, k = var('n k')
            sage: result = evaluate_multi_sum(binomial(n, k), [(k, 0, n)])
            sage: [type(step).__name__ for step in result.certificate().steps]
            ['TelescopingStep', 'RecurrenceStep']
        """
        if not hasattr(self.source, "certificate"):
            raise UnsupportedError("this kind of answer has no certificate")
        return self.source.certificate()

    def verify(self, certificate: Any = None) -> bool:
        """
        Whether the certificate proves ``expression`` wherever the answer claims it.

        The check uses the arithmetic and the shifts of the ring, and no solver. What the
        ``caveats`` name stays unproved.

        EXAMPLES::

            sage: n, k = var('n k')
            sage: result = evaluate_multi_sum(binomial(n, k), [(k, 0, n)])
            sage: result.verify()
            True
            sage: result.expression += 1
            sage: result.verify()
            False
        """
        certificate = certificate or self.certificate()
        return bool(cast(Any, self.source).verify(self, certificate))

    def proof(self) -> Any:
        """
        A ``Proof`` to read, as text or through ``latex``.

        EXAMPLES::

            sage: n, k = var('n k')
            sage: print(evaluate_multi_sum(binomial(n, k), [(k, 0, n)]).proof())
            Claim:
                Sum(binomial(n, k), k, 0, n) = 2^n
            Step 1...
        """
        certificate = self.certificate()
        return cast(Any, self.source).proof(self, certificate)

    def subs(self, /, *mappings: Any, **values: Any) -> Expression:
        """
        Substitute in ``expression``; integers for all parameters give the true value there.

        EXAMPLES::

            sage: n, k, m = var('n k m')
            sage: result = evaluate_multi_sum(binomial(2*n, 2*k), [(k, 0, n)])
            sage: result.subs(n=0), result.subs(n=m + 1)
            (1, 1/2*4^(m + 1))
        """
        images = images_by_name(mappings, values)
        names = [str(parameter) for parameter in self.validity.domain.parameters]
        if all(name in images and as_integer(images[name]) is not None for name in names):
            return self.at(**images)
        return substitute(self.expression, images)

    def n(self, prec: int | None = None, digits: int | None = None) -> Any:
        """
        The numerical value of an answer without symbols.

        EXAMPLES::

            sage: k = var('k')
            sage: evaluate_multi_sum(S(1, k)/k^2, [(k, 1, oo)]).n(digits=20)
            2.4041138063191885708
        """
        if symbols := free_symbols(self.expression):
            raise UnsupportedError(f"the answer depends on {symbols[0]}; use .at(...).n()")
        # Terms may cancel, so the precision rises until the digits asked for stay the same.
        bits = int(SR(1).n(prec=prec, digits=digits).prec())
        previous = self.expression.n(prec=bits + 20)
        for extra in (bits + 60, 4 * bits + 200, 8 * bits + 2000):
            value = self.expression.n(prec=bits + extra)
            if abs(value - previous) * 2**bits < abs(value) or self.expression.is_numeric():
                return value.n(prec=bits)
            previous = value
        raise UnsupportedError("no digit of the answer is confirmed; it may be zero")

    numerical_approx = n
