"""The public difference ring, which reads and prints symbolic expressions."""

from __future__ import annotations

from typing import Any

from sage.misc.latex import latex
from sage.rings.qqbar import QQbar
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..arithmetic.linear_forms import NeedsResidues
from ..arithmetic.number_field import FieldTooSmall, field_of, using_field
from ..errors import UnsupportedError
from ..multisums.definite.closing import OpenSum
from ..multisums.symbols import NewSymbol, Symbols
from ..notation.functions import free_symbols
from ..rings import elements
from ..rings.gamma_relations import relate_gammas
from ..rings.parent import NestedSumElement, NestedSumRing
from ..translation.workspace import Workspace, as_expression, as_symbol


class DifferenceRingElement(NestedSumElement):
    """An element of a ``DifferenceRing``; ``SR(element)`` is its expression."""

    def _symbolic_(self, ring: Any) -> Expression:
        return ring(self.parent().expression_of(self.value))

    def _repr_(self) -> str:
        return str(SR(self))

    def _latex_(self) -> str:
        return str(latex(SR(self)))

    def __reduce__(self) -> tuple[Any, ...]:
        return self.parent(), (str(self),)


class DifferenceRing(NestedSumRing):
    r"""
    The ring of indefinite nested sums over hypergeometric products, with the shift ``sigma``.

    INPUT:

    - ``variable`` -- the name of the integer variable
    - ``parameters`` -- names of generic symbols
    - ``numbers`` -- algebraic numbers that the constants include

    Elements are made from symbolic expressions or text, and from Sage's rational functions,
    which coerce. They are canonical: two are equal if they agree for all large integers.

    EXAMPLES::

        sage: R = DifferenceRing('n', 'x'); R
        Difference ring of nested sums in n over Fraction Field of Univariate Polynomial Ring in x over Rational Field
        sage: n, x = var('n x')
        sage: a = R(x^n * S(1, n))
        sage: a.sigma() - R(x)*a
        x*x^n/(n + 1)
        sage: a(2)
        3/2*x^2
        sage: R(factorial(2*n)) == R(4^n * factorial(n) * pochhammer(1/2, n))
        True
        sage: (1 + R((-1)^n)) * (1 - R((-1)^n))
        0
        sage: G = DifferenceRing('n', numbers=[I])
        sage: G((-1)^(n*(n + 1)/2))
        cos(1/2*pi*n) - sin(1/2*pi*n)
        sage: TestSuite(G).run()
    """  # noqa: E501

    Element = DifferenceRingElement

    @staticmethod
    def __classcall__(cls: Any, variable: Any, parameters: Any = (), numbers: Any = ()) -> Any:
        if isinstance(parameters, str):
            parameters = parameters.replace(",", " ").split()
        names = [str(as_symbol(name, "a name")) for name in (variable, *parameters)]
        if len(set(names)) < len(names):
            raise UnsupportedError(f"the names {names} are not distinct")
        texts = tuple(str(as_expression(number)) for number in numbers)
        return super().__classcall__(cls, names[0], tuple(names[1:]), texts)

    def __init__(
        self, variable: str, parameters: tuple[str, ...], numbers: tuple[str, ...]
    ) -> None:
        self._numbers = [as_expression(text) for text in numbers]
        try:
            field = field_of(tuple(map(QQbar, self._numbers)))
        except (TypeError, ValueError, NotImplementedError):
            raise UnsupportedError(f"not all of {self._numbers} are algebraic numbers") from None
        NestedSumRing.__init__(self, variable, parameters, field)

    def _workspace(self) -> Workspace:
        generic = [SR.symbol(name) for name in self.parameters]
        workspace = Workspace(Symbols(), [SR.symbol(self.variable_name())], generic, True)
        for symbol in generic:
            workspace.reader.generic_slot(symbol)
        workspace.reader.radicals += self._numbers
        return workspace

    def expression_of(self, value: elements.Element) -> Expression:
        workspace = self._workspace()
        with using_field(self.field):
            return workspace.writer.write(value, workspace.variables)

    def _element_constructor_(self, value: Any) -> Any:
        if not isinstance(value, str) and not hasattr(value, "expression"):
            parent = getattr(value, "parent", lambda: None)()
            if parent is not SR and not isinstance(parent, DifferenceRing):
                return super()._element_constructor_(value)
        expression, workspace = as_expression(value), self._workspace()
        for symbol in free_symbols(expression):
            if str(symbol) not in (self.variable_name(), *self.parameters):
                raise UnsupportedError(f"{symbol} is no parameter of the ring")
        try:
            with using_field(self.field):
                germ = workspace.evaluator.closed(
                    workspace.reader.read(expression), workspace.chart
                )
                return self.wrap(relate_gammas(germ.element))
        except FieldTooSmall as signal:
            cause = f"its constants lack a root of {signal.numbers[0].minpoly()}"
        except NewSymbol:
            cause = "a transcendental constant stands in a base, argument or denominator"
        except NeedsResidues:
            cause = "it has another form on each residue class"
        except OpenSum:
            cause = "a definite sum has no closed form"
        raise UnsupportedError(f"{expression} is not in the ring: {cause}")

    def _coerce_map_from_(self, other: Any) -> Any:
        if isinstance(other, DifferenceRing):
            has_numbers = other.field is self.field or other.field.degree == 1
            has_symbols = set(other.parameters) <= set(self.parameters)
            return has_numbers and has_symbols and other.variable_name() == self.variable_name()
        return super()._coerce_map_from_(other)
