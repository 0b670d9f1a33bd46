"""The tables of multiple zeta values and of sums at roots of unity, and their cache."""

import multiprocessing
import random

import pytest
from constant_values import (
    assert_sum_is_right,
    constant_of,
    indices_of,
    is_close,
    mp,
    names_in,
    numeric,
    reduced_sum,
    temporary_cache,  # noqa: F401
    to_mpmath,
)

from sage_sigma.polylogs import cache
from sage_sigma.polylogs.tables import table
from sage_sigma.rings.constants import named, zeta
from sage_sigma.rings.elements import Element
from sage_sigma.rings.s_sums import s_sum

from sage.libs.pari import pari


def random_weights(generator, weight):
    cuts = sorted(generator.sample(range(1, weight), generator.randint(1, min(4, weight - 1))))
    return [b - a for a, b in zip([0, *cuts], [*cuts, weight])]


def coarsenings(weights):
    if len(weights) == 1:
        return [list(weights)]
    first, rests = weights[0], coarsenings(weights[1:])
    return [[first, *rest] for rest in rests] + [[first + r[0], *r[1:]] for r in rests]


@pytest.mark.parametrize(
    ("level", "dimensions"),
    [
        (1, [0, 1, 1, 1, 2, 2, 3, 4, 5, 7]),  # Zagier
        (2, [1, 2, 3, 5, 8, 13, 21]),  # Broadhurst
        (3, [2, 4, 8, 16]),  # Deligne
        (4, [2, 4, 8, 16]),
    ],
)
def test_bases_have_the_known_dimensions(level, dimensions):
    assert [len(table(level, w + 1).basis) for w in range(len(dimensions))] == dimensions


def test_classical_values():
    assert reduced_sum(2, 1) == zeta(3) * 2
    assert reduced_sum(2, 1, 1) == zeta(4) * 3
    assert reduced_sum(-2, 1) * 8 == zeta(3) * -5
    assert reduced_sum(-21) * 2**20 == zeta(21) * (1 - 2**20)
    assert names_in(reduced_sum(-3, 1)) == {"pi", "log", "zeta", "polylog"}


def test_multiple_zeta_values_agree_with_pari():
    generator = random.Random(2)
    for weight in range(3, 12):
        weights = random_weights(generator, weight)
        weights[0] += 1
        strict = sum(pari.zetamult(w, precision=160) for w in coarsenings(weights))
        assert is_close(numeric(reduced_sum(*weights)), to_mpmath(strict.sage()))


def test_multiple_zeta_values_agree_with_sage():
    multiple_zeta = pytest.importorskip("sage.modular.multiple_zeta")
    for weights in ([3, 1, 2], [2, 2, 3], [4, 1, 1, 2]):
        value = sum(multiple_zeta.Multizeta(*w[::-1]) for w in coarsenings(weights))
        assert is_close(numeric(reduced_sum(*weights)), to_mpmath(value.n(120)))


def test_random_alternating_sums():
    generator = random.Random(3)
    for weight in (2, 3, 4, 5, 5, 6, 6, 7, 7, 8):
        weights = [w * generator.choice((1, -1)) for w in random_weights(generator, weight)]
        names = assert_sum_is_right(-abs(weights[0]), *weights[1:])
        assert weight > 5 or "S" not in names


@pytest.mark.parametrize(
    ("left", "right"), [((1,), (1, 1)), ((1, 1), (-2, 1)), ((1, -1), (1, 2)), ((1,), (1, 8, 3))]
)
def test_constant_terms_respect_products(left, right):
    product = s_sum(indices_of(*left), 0) * s_sum(indices_of(*right), 0)
    assert constant_of(product) == reduced_sum(*left) * reduced_sum(*right)


def test_divergent_harmonic_sums():
    assert reduced_sum(1) == Element.of(0)
    assert reduced_sum(1, 1) * 2 == zeta(2)
    assert reduced_sum(1, 2) == -zeta(3)


def test_sums_beyond_the_tables_stay():
    assert reduced_sum(8, 3) == named("S", *indices_of(8, 3))
    assert reduced_sum(8, 3) + reduced_sum(3, 8) == zeta(8) * zeta(3) + zeta(11)
    assert is_close(numeric(reduced_sum(6, 6)), (mp.zeta(6) ** 2 + mp.zeta(12)) / 2)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("SAGE_SIGMA_CACHE", str(tmp_path))
    return tmp_path


def fresh_value():
    return table.__wrapped__(2, 3).value((1, 0, 0)).terms


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[: len(text) // 2],
        lambda text: text.replace(b"/", b"1/"),
        lambda text: text.replace(b"sage_sigma 1", b"sage_sigma 0"),
        lambda text: b"\xff" + text,
        lambda text: b"",
    ],
)
def test_a_damaged_file_is_rebuilt(folder, damage):
    expected = fresh_value()
    [path] = folder.glob("level-2-weight-3*")
    intact = path.read_bytes()
    path.write_bytes(damage(intact))
    assert path.read_bytes() != intact
    assert fresh_value() == expected
    assert path.read_bytes() == intact


def test_an_intact_file_is_read(folder):
    cache.store("level-1-weight-2", "-1,0\n-1,0 7")
    assert list(table.__wrapped__(1, 2).value((-1, 0)).terms.values()) == [7]


def test_an_unwritable_folder_is_no_error(folder, monkeypatch):
    expected = fresh_value()
    (folder / "file").write_text("")
    monkeypatch.setenv("SAGE_SIGMA_CACHE", str(folder / "file" / "below"))
    assert fresh_value() == expected


def test_the_folder_follows_the_environment(folder, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder / "xdg"))
    assert cache.cache_folder() == folder
    monkeypatch.delenv("SAGE_SIGMA_CACHE")
    assert cache.cache_folder() == folder / "xdg" / "sage_sigma"


def store_and_load(letter):
    bodies = {"a" * 100_000, "b" * 100_000}
    for _ in range(30):
        cache.store("contested", letter * 100_000)
        assert cache.load("contested") in bodies


def test_concurrent_writers_leave_whole_files(folder):
    fork = multiprocessing.get_context("fork")
    writers = [fork.Process(target=store_and_load, args=(letter,)) for letter in "ab"]
    for writer in writers:
        writer.start()
    for writer in writers:
        writer.join()
    assert [writer.exitcode for writer in writers] == [0, 0]
    assert len(list(folder.iterdir())) == 1
