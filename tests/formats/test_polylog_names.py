"""The names of iterated integrals in files."""

import pytest

from sage_sigma import parse, read_expression


@pytest.mark.parametrize(
    ("suffix", "text", "series"),
    [
        ("m", "PolyLog[1, 2, 1/2]", "Sum(S(1, k - 1)/2^k/k^2, k, 1, oo)"),
        ("m", "H[0, 1, 1/2]", "Sum(1/2^k/k^2, k, 1, oo)"),
        ("m", "-G[0, 2, 1]", "Sum(1/2^k/k^2, k, 1, oo)"),
        ("m", "-G[{0, 2}, 1]", "Sum(1/2^k/k^2, k, 1, oo)"),
        ("h", "H(R(2,1),1/2)", "Sum(S(1, k - 1)/2^k/k^2, k, 1, oo)"),
    ],
)
def test_value_is_that_of_the_series(tmp_path, suffix, text, series):
    path = tmp_path / f"input.{suffix}"
    path.write_text(f"g = {text};")
    assert abs(read_expression(path, interpret=True).n() - parse(series).n()) < 1e-13
