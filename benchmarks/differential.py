"""
Time parameter integrals and coupled systems, and print one Markdown table.

    python benchmarks/differential.py [FOLDER]

FOLDER holds example matrices of Fuchsia; without it only the rows that need no file are run.
"""

import argparse
import multiprocessing
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from run import peak_megabytes

import sage_sigma as sigma

Job = Callable[[], object]

FOUR_PARAMETERS = "(x*y*(1-w)+w*z)^n*(x*(1-x))^(ep/2)*(w*(1-w))^(-1-ep)*y^ep*(1-z)^(ep/2)"
BEUKERS = "(x*(1-x)*y*(1-y)*z*(1-z))^n/(1-(1-x*y)*z)^(n+1)"
# The file, its variable, the point, the highest order, and the number of moments if any.
SYSTEMS = [
    ("lee_81.m", "x", 1, 2, None),
    ("git_409.m", "x", 2, 2, None),
    ("lee_1_y.m", "y", 2, 2, None),
    ("lee_3.m", "x", 1, 0, None),
    ("lee_81.m", "x", 1, 2, 8000),
    ("lee_3.m", "x", 1, 0, 1000),
]


def over_cube(text: str, names: str) -> str:
    for name in names:
        text = f"Integral({text}, {name}, 0, 1)"
    return text


def system(path: Path, variable: str, point: int, highest: int, count: int | None) -> object:
    matrix = sigma.read_matrix(path)
    call = sigma.series_coefficients if count else sigma.solve_differential_system
    values = [*range(1, len(matrix) + 1)]
    return call(matrix, variable, count or "n", values, ("eps", 0, highest), point=point)


def rows(folder: Path | None) -> Iterator[tuple[str, Job]]:
    expansion = over_cube(FOUR_PARAMETERS, "xyzw"), (), [("n", 1, "oo")], ("ep", -1, 3)
    yield "four-fold integral, orders -1 to 3", partial(sigma.evaluate_multi_sum, *expansion)
    yield (
        "recurrence, Beukers's integral for ζ(3)",
        partial(sigma.generate_recurrence, over_cube(BEUKERS, "xyz"), "n"),
    )
    for name, variable, point, highest, count in SYSTEMS if folder else ():
        work = f"{count} moments" if count else "closed forms"
        job = partial(system, Path(folder or "", name), variable, point, highest, count)
        yield f"`{name}` at {point}, {work} to order {highest}", job


def report(title: str, job: Job) -> None:
    started = time.process_time()
    job()
    print(f"| {title} | {time.process_time() - started:.2f} | {peak_megabytes():.0f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path)
    print("| work | CPU s | peak MB |\n| --- | --- | --- |", flush=True)
    for row in rows(parser.parse_args().folder):
        child = multiprocessing.get_context("fork").Process(target=report, args=row)  # empty caches
        child.start()
        child.join()


if __name__ == "__main__":
    main()
