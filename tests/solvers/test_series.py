"""Classical and named series, against mpmath's summation of the terms."""

from dataclasses import replace

import mpmath
import pytest

from sage_sigma import evaluate_multi_sum, parse
from sage_sigma.notation.functions import substitute
from sage_sigma.notation.numbers import numerical_value
from sage_sigma.solvers.series.contiguity import PochhammerSeries
from sage_sigma.solvers.series.families import SeriesFamily, growth_type
from sage_sigma.solvers.series.reading import read_series

VALUES = {"a": "2/7", "b": "-17/11", "c": "10/3", "d": "3/19", "x": "-2/9"}


def series(upper, lower, rest="1"):
    above, below = ("*".join(f"pochhammer({a}, k)" for a in x.split()) for x in (upper, lower))
    return f"Sum({rest}*{above}/({below}*factorial(k)), k, 0, oo)"


def numerically(expr, **more):
    values = {parse(name): parse(str(value)) for name, value in {**VALUES, **more}.items()}
    return numerical_value(substitute(expr, values), 200)


def limit_of(text):
    """The partial sums or products, extrapolated by Levin's method."""
    body, _, start, _ = parse(text).operands()
    with mpmath.workprec(200):
        terms = [mpmath.mpf(str(numerically(body, k=start + k))) for k in range(40)]
        combine = mpmath.fsum if text.startswith("Sum") else mpmath.fprod
        partial = [combine(terms[:count]) for count in range(6, 41)]
        if abs(partial[-1] - partial[-2]) < 1e-14:
            return partial[-1]
        return mpmath.levin(method="levin", variant="u").update_psum(partial)[0]


SUMMED = {
    "Kummer": series("a b", "a-b+1", "(-1)^k"),
    "beside Kummer": series("a b", "a-b+4", "k*(-1)^k"),
    "beside Kummer, in numbers": series("1/3 1/5", "32/15", "(-1)^k"),
    "Gauss's second": series("a b", "(a+b+1)/2", "2^(-k)"),
    "beside Bailey": series("a 2-a", "b", "2^(-k)"),
    "Dixon": series("a b d", "a-b+1 a-d+1"),
    "beside Watson": series("a b c", "(a+b+1)/2 2*c+1"),
    "Whipple": series("a 1-a c", "d 2*c-d+1"),
    "Dougall": series("a b d x", "a-b+1 a-d+1 a-x+1", "(a+2*k)"),
    "Gosper": series("1/2 b", "5/2-2*b", "4^(-k)"),
    "Bessel": "Sum(x^k/(factorial(k)*pochhammer(a, k)), k, 2, oo)",
    "error function": "Sum(x^k/(factorial(k)*(2*k + 5)), k, 0, oo)",
    "elliptic": "Sum(binomial(-1/2, k)^2*x^k*k^2, k, 2, oo)",
    "ternary trees": "Sum(binomial(3*k, k)*(x/4)^k/(2*k + 1), k, 0, oo)",
    "ballots": "Sum(binomial(2*k + a, k)*(x/2)^k, k, 0, oo)",
    "double poles": "Sum(1/(k^2 + a^2)^2, k, -3, oo)",
    "quartic": "Sum(k^2/(k^4 + 1), k, 1, oo)",
    "alternating": "Sum((-1)^k/(k^2 + a^2), k, 3, oo)",
    "quartic product": "Product(1 + 1/k^4, k, 1, oo)",
    "shifted product": "Product(1 + 1/(k^2 + k + 1), k, -2, oo)",
}


@pytest.mark.parametrize("name", SUMMED)
def test_a_series_is_summed_and_proved(name):
    answer = evaluate_multi_sum(SUMMED[name])
    assert not any(word in str(answer) for word in ("Sum", "Product", "hypergeo", "I*", "psi"))
    assert abs(complex(numerically(answer.expression)) - limit_of(SUMMED[name])) < 1e-9
    assert answer.verify()
    assert str(answer.proof()).startswith("Claim")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Sum((6*k + 1)*binomial(2*k, k)^3/256^k, k, 0, oo)", "4/pi"),
        ("Sum((20*k + 3)*binomial(2*k, k)^2*binomial(4*k, 2*k)/(-1024)^k, k, 0, oo)", "8/pi"),
        ("Sum(binomial(3*k, k)*(2/27)^k, k, 0, oo)", "1/2*sqrt(3) + 1/2"),
        ("Sum((-1)^k*(x/2)^(2*k + a)/(factorial(k)*gamma(k + a + 1)), k, 0, oo)", "bessel_J(a, x)"),
        ("Sum((-1)^k*x^(2*k + 1)/(2*k + 1), k, 0, oo)", "arctan(x)"),
        ("Sum(1/(k^2 + 1), k, 1, oo)", "1/2*pi*coth(pi) - 1/2"),
        ("Product(1 - a^2/(k*pi)^2, k, 1, oo)", "sin(a)/a"),
        ("Sum(x^k/factorial(k)^3, k, 1, oo)", "hypergeometric((), (1, 1), x) - 1"),
        (series("a b", "c", "x^k"), "hypergeometric((a, b), (c,), x)"),
    ],
)
def test_the_form_that_people_know(text, expected):
    assert str(evaluate_multi_sum(text).expression) == expected == str(parse(expected))


def test_what_is_not_simplified_is_not_made_longer():
    text = "Sum((k^2 + 3)*binomial(2*k, k)^3/4096^k, k, 0, oo)"
    assert len(str(evaluate_multi_sum(text))) <= len(str(parse(text)))


def test_the_region_is_that_of_the_series_itself():
    answer = evaluate_multi_sum(SUMMED["Kummer"])
    assert answer.holds_at(a=parse("1/3"), b=parse("3/4"))
    assert not answer.holds_at(a=parse("1/3"), b=parse("5/4"))


def test_a_changed_answer_or_certificate_is_rejected():
    answer = evaluate_multi_sum(SUMMED["Dixon"])
    certificate = answer.certificate()
    [step] = certificate.steps
    [found] = step.known
    recurrence = found.recurrence._replace(certificate=found.recurrence.certificate + 1)
    forged = step._replace(known=[found._replace(recurrence=recurrence)])
    assert answer.verify(certificate)
    assert not answer.verify(replace(certificate, steps=[forged]))
    answer.expression += 1
    assert not answer.verify()


def test_the_growth_of_a_family_is_that_of_its_largest_term():
    bailey = read_series(parse(series("a 1-a", "b", "2^(-k)"))).series
    family = SeriesFamily(PochhammerSeries(*bailey), (1, -1, 1, 0))
    y, logarithm, largest = 4000j, 0, 0
    for k in range(1, 8000):
        logarithm += mpmath.log(abs((k + y) * (k - y) / (2 * (k + y) * k)))
        largest = max(largest, logarithm)
    assert abs(largest / 4000 - float(growth_type(family).center())) < 0.01
