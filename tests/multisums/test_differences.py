"""Polynomials in indefinite sums whose heaviest terms cancel."""

from random import Random

import pytest
from brute_force import assert_right, up_to, value

from sage_sigma import PoleError, evaluate_multi_sum, sigma_reduce
from sage_sigma.multisums import differences, evaluator

TERMS = [
    "1/(@+1)",
    "(-1)^@/(2*@+1)",
    "x^@",
    "binomial(2*@,@)",
    "1/factorial(@+1)",
    "1/(@+2)+kronecker_delta(@,4)",
    "binomial(3,@)+@",
    "abs(@-3)",
    "S(1,@+1)",
    "S(-2,@)/(@+3)",
    "(-1)^@/(@^2+1)",
]


def by_parts(f, g, first=3, last="n"):
    """Zero, for two texts in which ``#`` is the upper bound."""

    def at(text, place):
        return "(" + text.replace("#", f"({place})") + ")"

    return (
        f"Sum({at(f, 'l')}*({at(g, 'l+1')}-{at(g, 'l')}),l,{first},{last})"
        f"+Sum({at(g, 'm+1')}*({at(f, 'm+1')}-{at(f, 'm')}),m,{first},{last})"
        f"-{at(f, f'{last}+1')}*{at(g, f'{last}+1')}+{at(f, first)}*{at(g, first)}"
    )


def random_sum(random, indices):
    body, bounds = "1", [*indices[1:], "#"]
    for index, bound in zip(indices, bounds, strict=True):
        term = random.choice(TERMS).replace("@", index)
        body = (
            f"Sum(({term})*{body},{index},{random.randint(0, 3)},{bound}+{random.randint(-2, 1)})"
        )
    return body


def random_polynomial(random):
    f, g = random_sum(random, "jk"), random_sum(random, "i")
    identity = by_parts(f, g, random.randint(0, 3), random.choice(["n", "n-2", "n+1"]))
    rest = random.choice(["0", "n*S(1,n)", g.replace("#", "n"), "Sum(binomial(n,k),k,0,n)"])
    return f"{random.choice(['1', '2^n', 'x'])}*({identity})+{rest}"


def assert_both_routes_agree(text, monkeypatch):
    germs = []
    monkeypatch.setattr(
        evaluator,
        "through_difference",
        lambda *x: germs.append(differences.through_difference(*x)) or germs[-1],
    )
    result = evaluate_multi_sum(text)
    monkeypatch.setattr(evaluator, "through_difference", lambda *_: None)
    assert str(result) == str(evaluate_multi_sum(text))
    assert_right(result, text, up_to(8), x="2/7")
    return any(germ is not None for germ in germs)


@pytest.mark.parametrize("seed", range(10))
def test_both_routes_agree(seed, monkeypatch):
    assert assert_both_routes_agree(random_polynomial(Random(seed)), monkeypatch)


def test_deep_sums_cancel_without_their_product():
    f = (
        "Sum((k^2+1)/binomial(2*k,k)*S(1,-1,k+2)/k"
        "*Sum((j+1)*factorial(j)*S(1,j+2)/(2*j+1),j,2,k),k,2,#)"
    )
    g = "Sum(binomial(2*k,k)*S(2,k)*Sum(3*binomial(2*j,j)*S(2,j+1)/j^2,j,3,k),k,1,#)"
    assert value(by_parts(f, g), n=5) == 0
    assert str(sigma_reduce(by_parts(f, g), "n").expression) == "0"
    assert str(sigma_reduce(by_parts(f, g) + "+Sum(1/k,k,1,n)", "n").expression) == "S(1, n)"


def test_a_square(monkeypatch):
    f = "Sum(S(1,k)*Sum(2^j/j,j,1,k),k,1,#)"
    now, before = f.replace("#", "l"), f.replace("#", "l-1")
    text = f"{f.replace('#', 'n')}^2-Sum({now}^2-{before}^2,l,2,n)"
    assert assert_both_routes_agree(text, monkeypatch)
    assert evaluate_multi_sum(text).verify()


def test_sums_that_differ_in_one_term_stay_apart(monkeypatch):
    f, g = "Sum(Sum(2^j/j,j,1,k)/k,k,1,#)", "Sum(1/i^2,i,1,#)"
    text = by_parts(f, g).replace("1/i^2", "1/i^2+kronecker_delta(i,6)", 2)
    assert assert_both_routes_agree(text, monkeypatch)
    assert value(text, n=8) != 0


def test_a_pole_does_not_cancel():
    with pytest.raises(PoleError):
        sigma_reduce(by_parts("Sum(Sum(2^j/(j-7),j,1,k)/k,k,1,#)", "Sum(1/i^2,i,1,#)"), "n")
