"""Named sequences: those of a recurrence, triangles, Catalan's and Bernoulli's."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from sage.arith.misc import bernoulli as bernoulli_number
from sage.functions import orthogonal_polys
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.symbolic.expression import Expression
from sage.symbolic.function import Function
from sage.symbolic.ring import SR

from ...arithmetic.rational_functions import ZERO
from ...limits import limits
from ...multisums.sequences.bernoulli import bernoulli_germ
from ...multisums.sequences.members import recurrent_germ
from ...multisums.sequences.triangles import ASCENTS, CYCLES, PARTITIONS, Triangle
from ...multisums.tree import Node
from ...rings.recurrent import Declaration
from ..construction import add_all, as_integer, as_rational
from ..defining import define
from ..entries import ENTRIES, Reading
from ..quantifiers import Sum
from ..syntax import function_name, is_integer_linear
from ..vocabulary import call_named, read_as

DECLARATIONS: dict[str, Declaration] = {}


def is_named_sequence(name: str) -> bool:
    return name in DECLARATIONS or ENTRIES[name].indices != slice(0)


def is_polynomial_family(call: Expression) -> bool:
    """Whether this is a sequence with a recurrence and with arguments beside its index."""
    declaration = DECLARATIONS.get(function_name(call))
    return declaration is not None and declaration.argument_count > 0


def _node(name: str, places: slice, reading: Reading, call: Expression) -> Node | None:
    """
    The call is opaque unless its indices, which stand at ``places``, are integers. While an index
    varies, the other arguments must not.
    """
    operands = call.operands()
    indices, others = operands[places], operands[: places.start] + operands[places.stop :]
    if any(as_integer(x) is None and not reading.integers(x) for x in indices):
        return None
    if is_polynomial_family(call) and not is_integer_linear(indices[0]):
        return None
    if any(map(reading.integers, indices)) and any(map(reading.integers, others)):
        return None
    return reading.call(name, call, *operands)


def _indexed(name: str, places: slice) -> dict[str, Any]:
    return {"node": partial(_node, name, places), "indices": places}


def _unrolled(declaration: Declaration, index: Expression, *arguments: Expression) -> Any:
    """The value at an integer, or ``None``."""
    if (n := as_integer(index)) is None:
        return None
    limits.check("degree" if arguments else "factorial_argument", abs(n), "an index")
    values = [*map(as_rational, arguments)]
    unknown = [i for i, value in enumerate(values) if value is None]
    ring = PolynomialRing(QQ, len(unknown), "t").fraction_field() if unknown else QQ
    for i, generator in zip(unknown, ring.gens(), strict=False):
        values[i] = generator
    if n < 0:
        value = declaration.below_zero(n, ring.one(), values)
    else:
        declaration.unroll(known := list[Any](), n + 1, ring.one(), values)
        value = known[n]
    if not unknown:
        return SR(value)
    above, below = (
        x(*(arguments[i] for i in unknown)) for x in (value.numerator(), value.denominator())
    )
    return SR(above).expand() / below


def define_recurrent(declaration: Declaration, head: Any = None, **fields: Any) -> Any:
    """Make the sequence of a declaration a function of its index and its other arguments."""
    name = declaration.name
    DECLARATIONS[name] = declaration
    return define(
        name,
        1 + declaration.argument_count,
        head,
        exact=partial(_unrolled, declaration),
        germ=partial(recurrent_germ, declaration),
        node=partial(_node, name, slice(0, 1)),
        indices=slice(0 if head else 1),  # Sage's polynomials may have any degree
        **fields,
    )


def _subscripted(letter: str) -> Callable[..., str]:
    return lambda n: f"{letter}_{{{n}}}"


def _relate(*declarations: Declaration) -> tuple[Declaration, ...]:
    for declaration in declarations:
        declaration.is_bilateral, declaration.relatives = True, [*declarations]
    return declarations


def _golden(n: Any) -> list[Any]:
    return [n**0, n**0, -(n**0)]


_FIBONACCI, _LUCAS = _relate(
    Declaration("fibonacci", _golden, lambda one: [one * 0, one]),
    Declaration("lucas", _golden, lambda one: [one * 2, one]),
)
fibonacci = define_recurrent(
    _FIBONACCI, mathematica="Fibonacci", sympy="fibonacci", latex=_subscripted("F")
)
lucas = define_recurrent(_LUCAS, mathematica="LucasL", sympy="lucas", latex=_subscripted("L"))


def _chebyshev(n: Any, x: Any) -> list[Any]:
    return [n**0, x * -2, n**0]


def _jacobi(n: Any, a: Any, b: Any, x: Any) -> list[Any]:
    s = n * 2 + a + b + 2
    middle = (s + 1) * (s * (s + 2) * x + a * a - b * b)
    return [(n + a + 1) * (n + b + 1) * (s + 2) * 2, -middle, (n + 2) * (s - n) * s * 2]


def _laguerre(n: Any, a: Any, x: Any) -> list[Any]:
    return [n + a + 1, x - a - n * 2 - 3, n + 2]


def _gegenbauer(n: Any, a: Any, x: Any) -> list[Any]:
    return [n + a * 2, (n + a + 1) * x * -2, n + 2]


def _held(declaration: Declaration, head: Any, *arguments: Expression) -> Expression:
    """Sage's rules for special arguments are left out, as some need an index of known sign."""
    index = as_integer(arguments[0])
    if index is None or (index < 0 and not declaration.is_bilateral):
        return Function.__call__(head, *arguments, hold=index is None)
    return _unrolled(declaration, *arguments)


def _polynomials(declaration: Declaration, mathematica: str, sympy: str) -> None:
    head, build = getattr(orthogonal_polys, declaration.name), partial(_held, declaration)
    define_recurrent(declaration, head, build=build, mathematica=mathematica, sympy=sympy)


_SECOND_KIND, _FIRST_KIND = _relate(
    Declaration("chebyshev_U", _chebyshev, lambda one, x: [one, x * 2], 1),
    Declaration("chebyshev_T", _chebyshev, lambda one, x: [one, x], 1),
)
_polynomials(_SECOND_KIND, "ChebyshevU", "chebyshevu")
_polynomials(_FIRST_KIND, "ChebyshevT", "chebyshevt")
_polynomials(
    Declaration("legendre_P", lambda n, x: _gegenbauer(n, n**0 / 2, x), lambda one, x: [one, x], 1),
    "LegendreP",
    "legendre",
)
_polynomials(
    Declaration("hermite", lambda n, x: [n * 2 + 2, x * -2, n**0], lambda one, x: [one, x * 2], 1),
    "HermiteH",
    "hermite",
)
_polynomials(
    Declaration("laguerre", lambda n, x: _laguerre(n, n * 0, x), lambda one, x: [one, one - x], 1),
    "LaguerreL",
    "laguerre",
)
_polynomials(
    Declaration("gen_laguerre", _laguerre, lambda one, a, x: [one, a - x + 1], 2),
    "LaguerreL",
    "assoc_laguerre",
)
read_as(
    "mathematica",
    "LaguerreL",
    (2, 3),
    lambda *both: call_named("gen_laguerre" if both[2:] else "laguerre", both),
)
_polynomials(
    Declaration("gegenbauer", _gegenbauer, lambda one, a, x: [one, a * x * 2], 2),
    "GegenbauerC",
    "gegenbauer",
)
_polynomials(
    Declaration(
        "jacobi_P", _jacobi, lambda one, a, b, x: [one, a + 1 + (a + b + 2) * (x - 1) / 2], 3
    ),
    "JacobiP",
    "jacobi",
)
DECLARATIONS["laguerre"].kin = [DECLARATIONS["gen_laguerre"]]
DECLARATIONS["legendre_P"].kin = [_SECOND_KIND, DECLARATIONS["gegenbauer"]]


def _triangle(triangle: Triangle, **fields: Any) -> Any:
    def exact(*indices: Expression) -> Expression | None:
        n, k = map(as_integer, indices)
        return None if n is None or k is None else SR(ZZ(triangle.number(n, k)))

    fields |= _indexed(triangle.name, slice(0, 2))
    return define(triangle.name, 2, exact=exact, germ=triangle.germ, **fields)


def _stacked(left: str, right: str) -> Callable[..., str]:
    return lambda n, k: rf"\genfrac{left}{right}{{0pt}}{{}}{{{n}}}{{{k}}}"


stirling_number1 = _triangle(CYCLES, latex=_stacked("[", "]"))
stirling_number2 = _triangle(PARTITIONS, mathematica="StirlingS2", latex=_stacked(r"\{", r"\}"))
eulerian_number = _triangle(ASCENTS, latex=_stacked(r"\langle", r"\rangle"))
read_as("mathematica", "StirlingS1", 2, lambda n, k: (-1) ** (n - k) * stirling_number1(n, k))

catalan_number = define(
    "catalan_number",
    1,
    definition=lambda n: call_named("binomial", [2 * n, n]) / (n + 1),
    mathematica="CatalanNumber",
    sympy="catalan",
    latex=_subscripted("C"),
)
falling_factorial = define(
    "falling_factorial",
    2,
    definition=lambda x, k: call_named("pochhammer", [x - k + 1, k]),
    latex=lambda x, k: rf"\left({x}\right)^{{\underline{{{k}}}}}",
)


def _bernoulli_value(x: Expression, index: Expression) -> Expression | None:
    if (n := as_integer(index)) is None:
        return None
    if n < 0:
        raise ZeroDivisionError
    limits.check("degree", n, "the index of a Bernoulli number")
    if x.is_trivial_zero():
        return SR(bernoulli_number(n))
    powers = [x ** (n - i) if i < n else SR(1) for i in range(n + 1)]
    return add_all([ZZ(n).binomial(i) * bernoulli_number(i) * y for i, y in enumerate(powers)])


def _bernoulli_node(reading: Reading, call: Expression) -> Node | None:
    """At an integer that varies, a polynomial whose degree varies too is a sum of powers."""
    x, n = call.operands()
    is_integer = is_integer_linear(x) and len(reading.integers(x)) == len(x.variables())
    if not (reading.integers(x) and reading.integers(n) and is_integer):
        return _node("bernoulli_polynomial", slice(1, 2), reading, call)
    i = SR.symbol()
    powers = Sum(i ** (n - 1), i, 1, x - 1) - Sum(i ** (n - 1), i, x, 0)
    return reading.node(bernoulli_polynomial(1, n) + n * powers)


bernoulli = define(
    "bernoulli",
    1,
    exact=partial(_bernoulli_value, SR(0)),
    germ=partial(bernoulli_germ, ZERO),
    **_indexed("bernoulli", slice(0, 1)),
    mathematica="BernoulliB",
    latex=_subscripted("B"),
)
bernoulli_polynomial = define(
    "bernoulli_polynomial",
    2,
    exact=_bernoulli_value,
    germ=bernoulli_germ,
    node=_bernoulli_node,
    indices=slice(1, 2),
    written={"mathematica": lambda x, n: ("BernoulliB", n, x)},
    latex=lambda x, n: rf"B_{{{n}}}\left({x}\right)",
)
read_as(
    "mathematica",
    "BernoulliB",
    (1, 2),
    lambda n, *x: bernoulli_polynomial(*x, n) if x else bernoulli(n),
)
