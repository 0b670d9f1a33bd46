"""Seeded random files of flat terms, with all that could mislead a reader of bytes."""

import re
from random import Random

# In FORM's notation; # is a small random integer.
OUTER = """
    den(n+#+1) den(n+#+1)^2 Gamma(n+ep+#) InvGamma(2*ep+#+1) S(R(1),n) sign(n) 2^n pi pi^2 (n+#)
    (#+1-ep) f(x) theta(n-#) x^-1 ep^-2 den(ep) pow(2,ep+#) Gamma(1/2*ep) (3/4) (-2) x^0 2^3
    (12*n^2*x-5/7*ep+x^3-1) (x*(n+1)/(2*ep)) fac(n) (1+x)^2 x^n
"""
INNER = """
    bino(n,j) den(j+#+1) Gamma(j+#+1-1/2*ep) S(R(2),j) sign(j) x^j invfac(j) (j+n+#)
    (31*j*n-17*j^2+4*x*j+9)
"""
# Poles, sums without a canonical form, and numbers that make the work start again.
WILD_OUTER = """
    den(n) n^-1 den(n-1) (n-1) den(n)^2 InvGamma(n) Gamma(n) i_ sqrt_(2) den(pi+n) [a+b]
    den(x+j+n+1)
"""
WILD_INNER = "den(j+n) bino(n,2*j) den(j)*j den(j+n)^2"

_CALLS = {
    "sage": {"Gamma": "gamma", "bino": "binomial", "fac": "factorial", "theta": "unit_step"},
    "mathematica": {"bino": "Binomial", "fac": "Factorial", "theta": "UnitStep"},
}


def _translated(factor, notation):
    if notation == "form":
        return factor
    factor = re.sub(r"S\(R\((\d)\)", r"S(\1", factor)
    factor = re.sub(r"InvGamma\((.*)\)", r"(1/Gamma(\1))", factor)
    factor = re.sub(r"invfac\((.*)\)", r"(1/fac(\1))", factor)
    factor = re.sub(r"den\(([^()]*)\)", r"(1/(\1))", factor)
    factor = (
        factor.replace("sign(", "(-1)^(").replace("pow(2,", "2^(").replace("sqrt_(2)", "2^(1/2)")
    )
    factor = factor.replace("i_", "I").replace("[a+b]", "ab")
    factor = re.sub(r"\w+", lambda name: _CALLS[notation].get(name[0], name[0]), factor)
    if notation == "mathematica":
        factor = re.sub(r"(\w)\(([^()]*)\)", r"\1[\2]", factor).replace("pi", "Pi")
    return factor


def _product(random, factors):
    """The factors in any order, with the divisors either in place or as Mathematica has them."""
    random.shuffle(factors)
    below = [f[3:-1] for f in factors if re.fullmatch(r"\(1/.*\)", f)]
    above = [f for f in factors if not re.fullmatch(r"\(1/.*\)", f)] or ["1"]
    if not below or random.random() < 0.3:
        return "*".join(factors or ["1"])
    if random.random() < 0.3:
        return "/".join(["*".join(above), *below])
    return f"({'*'.join(above)})/({'*'.join(below)})"


def _monomial(random, names):
    powers = [random.choice([x, f"{x}^2", f"{x}^11"]) for x in names if random.random() < 0.4]
    return powers + random.choice([[], ["7"], ["007"], ["12", "(1/35)"], [str(17**40)], ["(1/x)"]])


def _core(random, notation, is_wild):
    def drawn(usual, wild):
        factors = random.sample(usual.split(), random.randint(0, 3))
        factors += [random.choice(wild.split())] * (is_wild and random.random() < 0.5)
        numbered = (f.replace("#", str(random.randrange(3))) for f in factors)
        return [_translated(factor, notation) for factor in numbered]

    ranges = [("j", random.randrange(2), f"n-{random.randrange(2)}"), ("i", 0, "j")]
    ranges = ranges[: random.choice([0, 1, 1, 1, 2])]
    return drawn(OUTER, WILD_OUTER), drawn(INNER, WILD_INNER) * bool(ranges), ranges


def _term(random, notation, core):
    outer, inner, ranges = core
    # Outside a sum that is written as a call, j is another symbol.
    outer = [*outer, *_monomial(random, ["n", "x", "ep", *["j"] * (random.random() < 0.1)])]
    inner = [*inner, *(_monomial(random, [index for index, _, _ in ranges]) if ranges else [])]
    if notation == "form" and len(outer + inner) % 5:
        sums = [f"sum{i}({j},{a},{b})" for i, (j, a, b) in enumerate(ranges, 1)]
        return _product(random, outer + inner + sums)
    body = _product(random, inner)
    for index, lower, upper in reversed(ranges):
        body = {
            "form": f"sum_({index},{lower},{upper},{body})",
            "sage": f"Sum({body},{index},{lower},{upper})",
            "mathematica": f"Sum[{body},{{{index},{lower},{upper}}}]",
        }[notation]
    return _product(random, outer + [body] * bool(ranges))


def _laid_out(random, term, notation):
    """With blanks and line breaks around some operators, and long numbers broken."""
    term = re.sub(r"\d{30}", lambda m: m[0] + random.choice(["", "\\\n   ", "\n   "]), term)
    if notation == "mathematica" and random.random() < 0.02:
        return term.replace("*", " ")
    return re.sub(r"[*/,^]", lambda m: m[0] + random.choice(["", "", "", " ", "\n   "]), term)


def random_file(seed, notation, terms=30, is_wild=True):
    """The text of a file that defines F."""
    random = Random(seed)
    cores = [_core(random, notation, is_wild) for _ in range(4)]
    comment = {"form": "\n* a + b; (\n", "sage": " # a + b; (\n", "mathematica": "(* a + b;\n( *)"}
    parts = ["F ="]
    for _ in range(terms):
        term = _laid_out(random, _term(random, notation, random.choice(cores)), notation)
        parts += [random.choice([" + ", "\n  - ", "+", "\n  + "]), term]
        parts += [comment[notation]] * (random.random() < 0.05)
    return "".join([*parts, "\n  ;\n"])


def damaged(text, seed):
    """The text with a few characters put in or taken out."""
    random = Random(seed)
    place = random.randrange(4, len(text))
    marks = [*"+-*/^(),!. \n0x;=\\[]", "/0", "**", "* *", "\n*", "(*", "²", "/(1/0)", "", "", ""]
    return text[:place] + random.choice(marks) + text[place + random.randrange(2) :]
