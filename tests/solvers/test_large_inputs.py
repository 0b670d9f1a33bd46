"""The routes that only large inputs take: far offsets, and convolutions of long sums."""

import pickle
from random import Random

import pytest
from brute_force import assert_right, up_to, value

from sage_sigma import LimitError, evaluate_multi_sum, sigma_reduce
from sage_sigma.multisums import ranges


@pytest.mark.parametrize(
    "text",
    [
        "Sum(1/(k*(k+160)),k,1,n)",
        "Sum(S(1,k)/(k+160),k,1,n)",
        "Sum(S(2,1,k+160)/(k+1),k,1,n)",
        "Sum((-1)^k/(2*k+321)^2,k,0,n)",
        "Sum(x^k/(k-160),k,162,n)",
        "Sum(binomial(n,k)*(-1)^k/(k+160),k,0,n)",
        "Sum(1/((k+160)*(n-k+1)),k,1,n)",
    ],
)
def test_far_offsets(text):
    result = evaluate_multi_sum(text)
    assert result.holds_at(n=170)
    assert result.verify()
    for n in (0, 2, 159, 161, 170):
        assert not result.holds_at(n=n) or value(result.expression, n=n, x=2) == value(
            text, n=n, x=2
        )
    assert value(pickle.loads(pickle.dumps(result)).at(n=2), x=2) == value(text, n=2, x=2)


def test_far_poles_give_partial_fractions():
    result = sigma_reduce("Sum(1/(k*(k+3000)),k,1,n)", "n")
    assert len(str(result)) < 30 * 3000
    assert value(result.expression.subs(n=3)) == value("Sum(1/(k*(k+3000)),k,1,3)")
    assert value(evaluate_multi_sum("Sum(1/(k*(k+300)),k,1,oo)")) == value("S(1,300)/300")


def test_a_far_lower_bound_is_one_condition():
    assert str(sigma_reduce("Sum(1,k,200,n)", "n")) == "n - 199 for n >= 200"


@pytest.mark.parametrize(
    "text",
    [
        "S(1,n+5000)-S(1,n)-Sum(1/(n+i),i,1,5000)",
        "Sum((-1)^k*binomial(n,k),k,0,210)-binomial(n-1,210)",
        "Sum((n+1)^2/(k*(k+1)),k,1,160)-160*(n^2+2*n+1)/161",
        "Sum(1/((n+k)*(n+k+1)),k,1,160)-160/(n^2+162*n+161)",
    ],
)
def test_zero_with_a_far_offset(text):
    assert str(sigma_reduce(text, "n").expression) == "0"


def random_convolution(random):
    def end(x):
        indices = random.choice(["1", "-1", "2", "1,1", "-2,1"])
        pole = random.choice([f"{x}+1", f"{x}+2", f"({x}+1)^2", "1"])
        return f"S({indices},{x}+{random.randint(0, 1)})/({pole})"

    weight = random.choice(["1", "(-1)^k", "x^k", "k", "binomial(n,k)*(-1)^k", "1/binomial(n,k)"])
    first, gap = random.randint(0, 3), random.randint(0, 2)
    return f"Sum({weight}*{end('k')}*{end('(n-k)')},k,{first},n-{gap})"


@pytest.mark.parametrize("seed", range(12))
def test_both_routes_for_a_convolution_agree(seed, monkeypatch):
    text, calls, convolution = random_convolution(Random(seed)), [], ranges.convolution
    monkeypatch.setattr(ranges, "_MIXED_WORDS", 10**9)
    by_words = evaluate_multi_sum(text)
    monkeypatch.setattr(ranges, "_MIXED_WORDS", 1)
    monkeypatch.setattr(
        ranges, "convolution", lambda *x: calls.append(convolution(*x)) or calls[-1]
    )
    result = evaluate_multi_sum(text)
    assert calls
    assert str(result) == str(by_words)
    assert_right(result, text, up_to(6), x="2/7")


@pytest.mark.parametrize("term", ["1/k", "1/(2*k+1)^2", "k/(k+1)^3"])
def test_long_range_of_numbers(term):
    answer = evaluate_multi_sum(f"Sum({term},k,40000,50000)")
    direct = sum(float(value(term, k=k)) for k in range(40000, 50001))
    assert float(answer.n()) == pytest.approx(direct, rel=1e-11)
    assert answer.verify()


def test_far_value_of_an_answer():
    assert float(evaluate_multi_sum("Sum(1/k,k,1,n)").at(n=10**9).n()) == pytest.approx(21.3004815)
    with pytest.raises(LimitError):
        evaluate_multi_sum("Sum(S(1,k)/k^2,k,1,n)").at(n=10**6)
