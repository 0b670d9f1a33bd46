"""ΠΣ*-fields as Sage parents."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.categories.fields import Fields
from sage.misc.latex import latex
from sage.rings.rational_field import QQ
from sage.structure.category_object import normalize_names
from sage.structure.parent import Parent
from sage.structure.unique_representation import UniqueRepresentation

from ..arithmetic.rational_functions import ZERO, RationalFunction
from ..errors import PoleError, SigmaError, UnsupportedError
from .conversion import SageVariables
from .element import PiSigmaElement
from .pairs import Pair
from .quotients import power_as_quotient
from .solver import separated, solve
from .telescoping import antidifference, telescopers
from .tower import Extension, Tower
from .zeros import nonvanishing


class NewConstantsError(SigmaError):
    """
    An extension would add constants, as ``element`` of the smaller field shows.

    For a sum, ``element`` is an antidifference. For a product, its quotient under the shift is
    that of the product to the power ``exponent``.

    EXAMPLES::

        sage: F = PiSigmaField().product_extension('p', 4)
        sage: try:
        ....:     F.product_extension('t', 2)
        ....: except NewConstantsError as error:
        ....:     error, error.element, error.exponent
        (NewConstantsError('t^2/(p) would be a new constant'), p, 2)
    """

    def __init__(self, message: str, element: Any = None, exponent: int = 1) -> None:
        super().__init__(message)
        self.element, self.exponent = element, exponent


class PiSigmaField(UniqueRepresentation, Parent):
    r"""
    A field of sums and products with the shift `\sigma`, whose constants are ``constants``.

    ``constants`` is ``QQ`` or a field of rational functions over it. Each extension gives a new
    field, into which the smaller ones coerce.

    EXAMPLES::

        sage: F = PiSigmaField(QQ).sum_extension('k', 1); k = F.gen()
        sage: G = F.sum_extension('H', 1/(k + 1)); H = G.gen(); G
        PiSigma field over Rational Field with k -> k + 1, H -> H + 1/(k + 1)
        sage: g = G.telescope(k*H); g.sigma() - g
        k*H
        sage: g(11) - g(1) == sum(i*S(1, i) for i in range(1, 11))
        True
        sage: TestSuite(G).run()
    """

    Element = PiSigmaElement

    @staticmethod
    def __classcall__(cls: type, constants: Any = QQ, step: Any = None) -> Any:
        if step is None:
            constants = SageVariables.constant_field(constants)
        return UniqueRepresentation.__classcall__(cls, constants, step)

    def __init__(self, constants: Any, step: Any) -> None:
        self._below: Any = None
        self.tower = Tower()
        if step is None:
            self._variables = SageVariables(constants)
        else:
            self._below, (name, is_product, value, start, initial) = constants, step
            self._variables = self._below._variables.extended(name)
            make = Extension.product if is_product else Extension.sum
            top = make(self._variables.slots[name], Pair.of(value.value), start, initial.value)
            self.tower = Tower(self._below.tower, top)
        variables = self._variables
        category = Fields().Infinite()
        Parent.__init__(self, base=variables.constants, names=variables.names, category=category)

    def _rules(self, show: Any, arrow: str) -> str:
        rules = []
        for t, generator in zip(self.gens(), self.tower.generators.values()):
            if generator.beta:
                rules.append(f"{show(t)} {arrow} {show(t)} + {show(t.sigma() - t)}")
            else:
                rules.append(f"{show(t)} {arrow} {show(t.sigma())}")
        return ", ".join(rules)

    def _repr_(self) -> str:
        rules = self._rules(repr, "->")
        return f"PiSigma field over {self.base()}" + (f" with {rules}" if rules else "")

    def _latex_(self) -> str:
        rules = self._rules(latex, r"\mapsto")
        return str(latex(self.base())) + (rf"\left({rules}\right)" if rules else "")

    def _wrap(self, value: RationalFunction) -> Any:
        return self.element_class(self, value)

    def _element_constructor_(self, value: Any = 0) -> Any:
        if isinstance(value, PiSigmaElement):
            if self.has_coerce_map_from(value.parent()):
                return self._wrap(value.value)
            if not value.parent().has_coerce_map_from(self):
                raise TypeError(f"{value} lies in a different tower")
            value = repr(value)
        return self._wrap(self._variables.from_sage(value))

    def _coerce_map_from_(self, other: Any) -> bool:
        if isinstance(other, PiSigmaField):
            return self._below is not None and bool(self._below.has_coerce_map_from(other))
        return bool(self.base().has_coerce_map_from(other))

    def _an_element_(self) -> Any:
        return sum(self.gens(), self(2))

    def some_elements(self) -> list[Any]:
        return [self.zero(), self.one(), *self.gens(), ~self.an_element()]

    def characteristic(self) -> Any:
        return QQ.characteristic()

    def gens(self) -> tuple[Any, ...]:
        return tuple(self._wrap(RationalFunction.variable(slot)) for slot in self.tower.generators)

    def ngens(self) -> int:
        return len(self.tower.generators)

    def gen(self, index: int = -1) -> Any:
        """
        A generator, by default the last one.

        EXAMPLES::

            sage: F = PiSigmaField().sum_extension('k', 1).product_extension('p', 2)
            sage: F.gen(), F.gen(0)
            (p, k)
        """
        return self.gens()[index]

    def to_fraction(self, value: RationalFunction) -> Any:
        return self._variables.to_sage(value)

    def constant(self, value: RationalFunction) -> Any:
        return SageVariables(self.base()).to_sage(value)

    def _test_shift(self, **options: Any) -> None:
        """The shift is an automorphism, and differences telescope."""
        tester = self._tester(**options)
        for x in tester.some_elements():
            tester.assertEqual(x.sigma().sigma(-1), x)
            tester.assertEqual((x * x + x).sigma(), x.sigma() ** 2 + x.sigma())
            tester.assertTrue((self.telescope(x.sigma() - x) - x).is_constant())

    def _extension(self, name: Any, is_product: bool, value: Any, start: Any, initial: Any) -> Any:
        [name] = normalize_names(1, str(name))
        if name in self._variables.slots:
            raise UnsupportedError(f"the name {name} is taken")
        if start is None:
            factors = value.value.factored()[1] if is_product else value.value.denominator
            firsts = (nonvanishing(self.tower, factor).first for factor in factors)
            start = max([self.tower.start_of(value.value.slots), *firsts])
        step = name, is_product, value, int(start), self(self.base()(initial))
        return PiSigmaField(self, step)

    def sum_extension(self, name: Any, beta: Any, start: Any = None, initial: Any = 0) -> Any:
        r"""
        Adjoin `t` with `\sigma(t) = t + \beta`, and the value ``initial`` at ``start``.

        By default it starts after the last pole of `\beta` that is found.

        EXAMPLES::

            sage: F = PiSigmaField().sum_extension('k', 1); k = F.gen()
            sage: F.sum_extension('H', 1/(k + 1)).gen()(4)
            25/12
            sage: F.sum_extension('t', 1/((k + 1)*(k + 2)))
            Traceback (most recent call last):
            ...
            NewConstantsError: t - (k/(k + 1)) would be a new constant
        """
        if (witness := self.telescope(beta)) is not None:
            raise NewConstantsError(f"{name} - ({witness}) would be a new constant", witness)
        return self._extension(name, False, self(beta), start, initial)

    def product_extension(self, name: Any, alpha: Any, start: Any = None, initial: Any = 1) -> Any:
        r"""
        Adjoin `t` with `\sigma(t) = \alpha t`, and the value ``initial`` at ``start``.

        By default it starts after the last zero or pole of `\alpha` that is found.

        EXAMPLES::

            sage: q = QQ['q'].gen()
            sage: F = PiSigmaField(q.parent()).product_extension('x', q); x = F.gen()
            sage: F.product_extension('p', 1 - q*x).gen()(2)
            q^3 - q^2 - q + 1
        """
        alpha = self(alpha)
        if not alpha or not self(initial):
            raise PoleError("a product has a quotient and an initial value that are not zero")
        if found := power_as_quotient(self.tower.plain, alpha.value):
            exponent, witness = found[0], self._wrap(found[1])
            power = f"{name}^{exponent}" if exponent > 1 else name
            raise NewConstantsError(
                f"{power}/({witness}) would be a new constant", witness, exponent
            )
        return self._extension(name, True, alpha, start, initial)

    def telescope(self, summand: Any) -> Any:
        r"""
        A `g` in this field with `\sigma(g) - g` equal to ``summand``, or ``None`` if there is none.

        EXAMPLES::

            sage: F = PiSigmaField().sum_extension('k', 1); k = F.gen()
            sage: F.telescope(1/(k*(k + 1))), F.telescope(1/k)
            (-1/k, None)
        """
        found = antidifference(self.tower, Pair.of(self(summand).value))
        return None if found is None else self._wrap(found.even)

    def parameterized_telescope(self, summands: Sequence[Any]) -> list[tuple[list[Any], Any]]:
        r"""
        A basis of the constants `c`, each with a `g`, such that `\sum c_i f_i = \sigma(g) - g`.

        EXAMPLES::

            sage: F = PiSigmaField().sum_extension('k', 1); k = F.gen()
            sage: F.parameterized_telescope([1/k, 1/(k + 1), 1/k^2])
            [([-1, 1, 0], 1/k)]
        """
        found = telescopers(self.tower, [Pair.of(self(f).value) for f in summands])
        return [([self.constant(c) for c in weights], self._wrap(g.even)) for weights, g in found]

    def solve(
        self, coefficients: Sequence[Any], sides: Sequence[Any] = ()
    ) -> list[tuple[list[Any], Any]]:
        r"""
        A basis of the `(c, y)` in this field with `\sum a_i \sigma^i(y) = \sum c_j f_j`.

        The `a_i` are ``coefficients`` and the `f_j` are ``sides``. The solutions with `c = 0`
        come first.

        EXAMPLES::

            sage: F = PiSigmaField().sum_extension('k', 1); k = F.gen()
            sage: G = F.sum_extension('H', 1/(k + 1)); H = G.gen()
            sage: G.solve([-H, H.sigma()], [1])
            [([0], 1/H), ([1], k/H)]
        """
        operator = tuple(self(a).value for a in coefficients)
        if not any(operator):
            raise UnsupportedError("all coefficients of the equation are zero")
        kernel, others = separated(
            solve(self.tower.plain, operator, [self(f).value for f in sides])
        )
        found = [*(((ZERO,) * len(sides), y) for y in kernel), *others]
        return [([self.constant(c) for c in weights], self._wrap(y)) for weights, y in found]
