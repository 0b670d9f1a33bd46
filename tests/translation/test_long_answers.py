"""What ``sigma_reduce`` does to keep an answer short."""

from brute_force import assert_right, up_to

from sage_sigma import sigma_reduce
from sage_sigma.limits import limits


def test_products_of_symbols_keep_their_own_denominators():
    text = "(a*b/(n+1)^7 + a/(n+2)^7 + c/(n+3)^7 + 1/(2*n+1)^7)*S(1,n)"
    result = sigma_reduce(text, "n")
    assert len(str(result)) < 2 * len(text)
    assert_right(result, text, up_to(3), a=2, b=3, c=5)


def test_sums_keep_their_nesting_where_the_basis_is_out_of_reach(monkeypatch):
    text = "Sum(2^k*S(1,k)/k*Sum(3^j*S(-1,j)/j,j,1,k),k,1,n)"
    in_basis = sigma_reduce(text, "n")
    monkeypatch.setattr(limits, "basis_shuffles", 0)
    nested = sigma_reduce(text, "n")
    assert len(str(nested)) < len(str(in_basis))
    assert_right(nested, text, up_to(5))
