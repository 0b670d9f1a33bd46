"""
Time Mellin transforms and numerical values, and print one Markdown table.

    python benchmarks/polylogarithms.py [FOLDER]

FOLDER holds the published FORM files hepres_nonsinglet.h (hep-ph/0403192) and gqq3allN.h
(DESY 17-106); without it only ``gpl`` is timed. That is compared with GiNaC if ``ginsh`` is there.
"""

import argparse
import random
import resource
import shutil
import subprocess
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import sage_sigma as sigma

from sage.rings.complex_mpfr import ComplexField

N, X = sigma.parse("N"), sigma.parse("x")
DIGITS, CALLS, POINTS = 30, 40, 10_000

Row = tuple[str, float, str]


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    start = time.process_time()
    return work(), time.process_time() - start


def random_calls() -> Iterator[tuple[str, list[Any]]]:
    rng = random.Random(1)
    kinds: dict[str, Callable[[], str]] = {
        "complex letters": lambda: f"({rng.randint(-20, 20)} + {rng.randint(1, 20)}*I)/7",
        "real letters, some on the path": lambda: f"{rng.randint(-10, 10) * 2 + 1}/14",
        "letters 0, 1 and -1": lambda: rng.choice(["0", "1", "-1"]),
    }
    for kind, letter in kinds.items():
        words = (", ".join(letter() for _ in range(5)) for _ in range(CALLS))
        yield (
            kind,
            [sigma.parse(f"gpl(({word}), {rng.randint(1, 19)}/19 - 1/100)") for word in words],
        )


def by_ginac(calls: list[Any]) -> tuple[list[Any], float]:
    """The values and their time, without that of starting the program."""

    def run(lines: list[str]) -> tuple[str, float]:
        program = "\n".join([f"Digits = {DIGITS}:", *lines])
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        done = subprocess.run(["ginsh"], input=program, text=True, capture_output=True, check=True)
        return done.stdout, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before

    output, seconds = run([f"evalf({sigma.to_ginac(call)});" for call in calls])
    return [ComplexField(130)(line.lower()) for line in output.split()], seconds - run([])[1]


def polylogarithm_rows() -> Iterator[Row]:
    for kind, calls in random_calls():
        values, seconds = timed(lambda calls=calls: [call.n(digits=DIGITS) for call in calls])
        note = ""
        if shutil.which("ginsh"):
            theirs, their_seconds = by_ginac(calls)
            error = max(abs(a / b - 1) for a, b in zip(values, theirs, strict=True))
            note = f"GiNaC {their_seconds:.2f} s; largest relative difference {float(error):.0e}"
        yield f"{CALLS} `gpl` of weight 5 to {DIGITS} digits, {kind}", seconds, note


def continuation_row(gamma: Any) -> Row:
    colours = [symbol for symbol in gamma.variables() if str(symbol) != "N"]
    gamma = gamma.subs({symbol: sigma.parse(f"{i + 4}/3") for i, symbol in enumerate(colours)})
    points = 2 + np.linspace(0, 100, POINTS) * np.exp(0.75j * np.pi)

    def work() -> tuple[Any, Any]:
        function = sigma.analytic_continuation(gamma, N, parity=1)
        return function, function(points)

    (function, values), seconds = timed(work)
    precise = function(points[::50], prec=70).astype(complex)
    error = max(abs(values[::50] / precise - 1))
    note = f"largest relative error at every 50th point {error:.0e}"
    return f"3-loop anomalous dimension at {POINTS} complex points", seconds, note


def transform_rows(folder: Path) -> Iterator[Row]:
    read = partial(sigma.read_expression, interpret=True)
    gamma, kernel = (read(folder / "hepres_nonsinglet.h", name) for name in ("gqq2p", "Pqq2p"))
    yield "3-loop kernel to N", timed(lambda: sigma.mellin_transform(kernel, X, N))[1], ""
    back = partial(sigma.inverse_mellin_transform, N=N, x=X, parity=1)
    yield "3-loop anomalous dimension to x", timed(lambda: back(gamma))[1], ""
    yield continuation_row(gamma)
    short = {sigma.parse("eta"): 1 / (N * (N + 1)), sigma.parse("D1"): 1 / (N + 1)}
    four_loops = read(folder / "gqq3allN.h", "gqq3Lnc").subs(short)
    result, seconds = timed(lambda: sigma.mellin_transform(back(four_loops), X, N))
    difference = sigma.sigma_reduce(result.expression - four_loops, N).expression
    yield "4-loop anomalous dimension to x and back", seconds, f"difference {difference}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path)
    folder = parser.parse_args().folder
    print("| job | CPU seconds | check |\n| --- | --- | --- |")
    for title, seconds, note in (
        *polylogarithm_rows(),
        *(transform_rows(folder) if folder else ()),
    ):
        print(f"| {title} | {seconds:.2f} | {note} |")


if __name__ == "__main__":
    main()
