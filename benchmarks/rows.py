"""The rows of doc/performance.md, by the name of their table."""

from collections.abc import Iterator
from functools import partial

import algebra
import differential
import large_files
import peers
import polylogarithms
import recurrences
import sums
from large_files import File
from measuring import Peer, Row


def telescoping() -> Iterator[Row]:
    for power in (*range(3, 10), 12):
        summand = f"binomial(n,k)^{power}"
        others = (Peer("Maxima", partial(peers.zeilberger, summand)),) * (power < 9)
        others += (Peer("ore_algebra", partial(peers.ore_telescoping, power)),) * (power < 10)
        yield Row(f"`{summand}`", partial(sums.recurrence, summand), others, plotted_at=power)
    maxima = Peer("Maxima", partial(peers.zeilberger, sums.APERY))
    yield Row(f"`{sums.APERY}`", partial(sums.recurrence, sums.APERY), (maxima,))


def closed_forms() -> Iterator[Row]:
    for summand in sums.HARMONIC:
        others = (
            Peer("sympy-extras", partial(peers.sympy_extras, summand)),
            Peer("Maxima", partial(peers.simplify_sum, summand)),
        )
        yield Row(f"`{summand}`", partial(sums.closed_form, summand), others)
    yield Row("the quadruple sum, order 1/ε", partial(sums.quadruple, False))
    yield Row("the quadruple sum, orders -3 to 1", partial(sums.quadruple, True))
    yield Row("poles 10000 apart", partial(sums.far_poles, 10000))
    yield Row("a summand with 200 terms", partial(sums.many_terms, 200))
    yield Row("486 alternating sums of weight 6 in the basis", partial(sums.algebraic_basis, 6))
    for level, weight in [(2, 7), (4, 5)]:
        title = f"the table of constants of level {level} and weight {weight}"
        yield Row(title, partial(sums.table_of_constants, level, weight))
    strehl = "Sum(binomial(n,k)^3,k,0,n)", "Sum(binomial(n,k)^2*binomial(2*k,n),k,0,n)"
    yield Row("certify and check Strehl's identity", partial(sums.certificate, *strehl))
    title = "certify and check a triple sum of harmonic numbers"
    yield Row(title, partial(sums.certificate_of_answer, sums.TRIPLE, 1))


def guessing_and_solving() -> Iterator[Row]:
    ore = Peer("ore_algebra", partial(peers.ore_guessing, 3, 1500))
    yield Row("guess order 16 from 1500 values", partial(recurrences.guessing, 3, 1500), (ore,))
    yield Row("solve order 19", partial(recurrences.large_recurrence, 4))
    yield Row("solve order 37 and degree 535", partial(recurrences.large_recurrence, 9))
    title = "the same from 6000 values: guess, solve and combine"
    yield Row(title, partial(recurrences.from_values, 9, 6000), is_large=True)


def files() -> Iterator[Row]:
    reduction, whole_run = large_files.reduction, large_files.whole_run
    form = Peer("FORM", partial(peers.form_reading, File()))
    yield Row("reduce 49 MB, flat, in FORM's notation", partial(reduction, File()), (form,))
    yield Row("the same in random order", partial(reduction, File(is_shuffled=True)))
    yield Row("the same gzipped", partial(reduction, File(is_packed=True)))
    yield Row("the same in Mathematica's notation", partial(reduction, File("mathematica")))
    for count in (25_000, 250_000):
        workload = partial(reduction, File("bracketed", count, 4))
        yield Row(f"reduce {count} bracketed sums", workload, is_large=count > 25_000)
    yield Row("49 MB, flat, through to the result", partial(whole_run, File()))
    gigabytes = partial(whole_run, File(degree=42))
    yield Row("2.3 GB, flat, through to the result", gigabytes, is_large=True)


def functions() -> Iterator[Row]:
    yield Row("69 harmonic sums to x and back", polylogarithms.there_and_back)
    yield Row("the same at 10000 complex points", partial(polylogarithms.continuation, 10_000))
    for letters in polylogarithms.LETTERS:
        ginac = Peer("GiNaC", partial(peers.ginac_values, letters))
        title = f"40 `gpl` of weight 5 to 30 digits: {letters}"
        yield Row(title, partial(polylogarithms.values, letters), (ginac,))
    yield Row("a four-fold integral, orders -1 to 3", differential.four_fold_integral)
    yield Row("the recurrence of Beukers's integral for ζ(3)", differential.beukers)
    yield Row("8 coupled equations in closed form up to ε⁴", partial(differential.system, 8))
    yield Row("2000 moments of the same", partial(differential.system, 8, 2000))


def against_sage() -> Iterator[Row]:
    for title, workload in {
        "FLINT's factorization over Q, in the three closed forms": algebra.factorizations,
        "fraction-free kernel over Q(n), for `binomial(n,k)^12`": algebra.fraction_kernel,
        "FLINT's kernels modulo a prime near 2^62, for order 19": algebra.modular_kernels,
    }.items():
        yield Row(title, partial(workload, "ours"), (Peer("Sage", partial(workload, "sage")),))


TABLES = {
    table.__name__: list(table())
    for table in (telescoping, closed_forms, guessing_and_solving, files, functions, against_sage)
}
