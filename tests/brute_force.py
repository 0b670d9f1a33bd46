"""Values of expressions, given as text, from the definitions. It shares nothing with sage_sigma."""

import ast
import math
from fractions import Fraction
from functools import cache

import mpmath

# Under Sage 9.5 all contexts share one precision, so the tests use this one only.
mp = mpmath.mp.clone()
mp.dps = 60


def inexact(x):
    return mp.mpf(x.numerator) / x.denominator if isinstance(x, Fraction) else x


def is_integer(x):
    return isinstance(x, Fraction) and x.denominator == 1


def alike(*numbers):
    exact = all(isinstance(x, Fraction) for x in numbers)
    return numbers if exact else tuple(map(inexact, numbers))


def total(numbers):
    return sum(alike(Fraction(0), *numbers))


def product(numbers):
    return math.prod(alike(Fraction(1), *numbers))


def power(base, exponent):
    return base ** int(exponent) if is_integer(exponent) else inexact(base) ** inexact(exponent)


def gamma(x):
    if not is_integer(x):
        return mp.gamma(inexact(x))
    if x < 1:
        raise ZeroDivisionError
    return Fraction(math.factorial(int(x) - 1))


def pochhammer(x, length):
    if length < 0:
        return 1 / product(x - i for i in range(1, 1 - int(length)))
    return product(x + i for i in range(int(length)))


def binomial(top, bottom):
    if bottom < 0:
        return Fraction(0)
    return pochhammer(top - int(bottom) + 1, bottom) / math.factorial(int(bottom))


def qpochhammer(a, q, length):
    places = range(min(int(length), 0), max(int(length), 0))
    whole = product(total([Fraction(1), -product([a, q**i])]) for i in places)
    return 1 / whole if length < 0 else whole


def qbinomial(top, bottom, q):
    if bottom < 0:
        return Fraction(0)
    return qpochhammer(power(q, top - bottom + 1), q, bottom) / qpochhammer(q, q, bottom)


@cache
def nested(letters, upper):
    if not letters:
        return Fraction(1)
    if upper <= 0:
        return Fraction(0) / (upper == 0)
    (a, b, c, x), below = letters[0], nested(letters, upper - 1)
    return total([below, product([x**upper, (a * upper + b) ** -c, nested(letters[1:], upper)])])


def s_sum(*arguments):
    *indices, upper = arguments
    if not isinstance(indices[0], tuple):
        indices = tuple(map(abs, indices)), tuple(c / abs(c) for c in indices)
    triples = [c if isinstance(c, tuple) else (Fraction(1), 0, c) for c in indices[0]]
    letters = tuple((a, b, int(c), x) for (a, b, c), x in zip(triples, indices[1], strict=True))
    for step in range(0, int(upper), 100):  # keeps the recursion shallow
        nested(letters, step)
    return nested(letters, int(upper))


def numeric(function):
    return lambda *arguments: function(
        *(int(x) if is_integer(x) else inexact(x) for x in arguments)
    )


SINES = [f + h for f in ("sin", "cos", "tan", "cot", "sec", "csc") for h in ("", "h")]
NAMES = {
    "abs": abs,
    "max": max,
    "min": min,
    "S": s_sum,
    "binomial": binomial,
    "factorial": lambda x: gamma(x + 1),
    "floor": lambda x: Fraction(math.floor(x)),
    "gamma": gamma,
    "kronecker_delta": lambda a, b: Fraction(a == b),
    "pochhammer": pochhammer,
    "qbinomial": qbinomial,
    "qpochhammer": qpochhammer,
    "psi": numeric(lambda *a: mp.psi(*a) if len(a) == 2 else mp.digamma(*a)),
    "dilog": numeric(lambda x: mp.polylog(2, x)),
    **{name: numeric(getattr(mp, name)) for name in ("exp", "log", "polylog", "sqrt", "zeta")},
    **{name: numeric(getattr(mp, name)) for name in SINES},
    "arctan": numeric(mp.atan),
    "pi": +mp.pi,
    "e": +mp.e,
    "I": mp.j,
    "euler_gamma": +mp.euler,
    "catalan": +mp.catalan,
}
BINARY = {
    ast.Add: lambda a, b: total([a, b]),
    ast.Sub: lambda a, b: total([a, -b]),
    ast.Mult: lambda a, b: product([a, b]),
    ast.Div: lambda a, b: product([a, 1 / b]),
    ast.Pow: power,
}


@cache
def indexed_root(polynomial, index):
    """The real roots come first. The polynomial is in ``z``, with integers below 2^63."""
    number, digits = int(value(polynomial, z=2**64)), []
    while number:
        number, digit = divmod(number + 2**63, 2**64)
        digits.append(digit - 2**63)
    roots = mp.polyroots(digits[::-1], maxsteps=500, extraprec=500)
    return sorted(roots, key=lambda z: (abs(z.imag) > 1e-50, float(z.real), z.imag))[index]


def walk(node, names):
    if isinstance(node, ast.Constant):
        return Fraction(node.value)
    if isinstance(node, ast.Name):
        return names[node.id]
    if isinstance(node, ast.Tuple):
        return tuple(walk(item, names) for item in node.elts)
    if isinstance(node, ast.UnaryOp):
        return walk(node.operand, names) * (-1 if isinstance(node.op, ast.USub) else 1)
    if isinstance(node, ast.BinOp):
        return BINARY[type(node.op)](walk(node.left, names), walk(node.right, names))
    if node.func.id == "complex_root_of":
        return indexed_root(ast.unparse(node.args[0]), node.args[1].value)
    if node.func.id not in ("Sum", "Product"):
        return names[node.func.id](*(walk(argument, names) for argument in node.args))
    body, index, lower, upper = node.args
    places = range(int(walk(lower, names)), int(walk(upper, names)) + 1)
    terms = [walk(body, {**names, index.id: Fraction(place)}) for place in places]
    return total(terms) if node.func.id == "Sum" else product(terms)


def value(expression, **point):
    """A Fraction where the value is evidently rational; ``ZeroDivisionError`` at a pole."""
    tree = ast.parse(str(expression).replace("^", "**"), mode="eval").body
    return walk(tree, {**NAMES, **{name: Fraction(x) for name, x in point.items()}})


def agree(a, b, digits=25):
    a, b = alike(a, b)
    return a == b if isinstance(a, Fraction) else abs(a - b) <= 10**-digits * max(1, abs(a))


def assert_right(result, text, points, **generic):
    """The answer is the input wherever it says so; ``at`` is the input wherever that is defined."""
    claimed = 0
    for point in points:
        try:
            expected = value(text, **point, **generic)
        except ZeroDivisionError:
            continue
        assert agree(value(result.at(**point), **generic), expected), point
        if result.holds_at(**point):
            assert agree(value(result.expression, **point, **generic), expected), point
            claimed += 1
    assert claimed


def up_to(last, first=0):
    return [{"n": n} for n in range(first, last + 1)]


def assert_satisfies(sequence, recurrence, rhs=None, first=0, **generic):
    first = max(first, recurrence.valid_from)
    for n in range(first, first + 3):
        pairs = enumerate(recurrence.coefficients)
        terms = [[value(c, n=n, **generic), value(sequence, n=n + i, **generic)] for i, c in pairs]
        right = value(recurrence.rhs if rhs is None else rhs, n=n, **generic)
        assert agree(total(map(product, terms)), right), n
