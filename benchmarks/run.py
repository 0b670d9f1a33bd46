"""
Time sage_sigma and the peers that are installed, and print one Markdown table.

    python benchmarks/run.py [--seconds 60] [WORD]

Each job runs in a new process with an empty cache folder. Its CPU time is taken after the imports.
"""

import argparse
import importlib.util
import json
import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import workloads

_OUR_SECONDS = 3600
# Without a terminal, Maxima would repeat a question for ever.
_END_AT_QUESTION = ':lisp (defun retrieve (&rest _) (princ "question") (terpri) (bye))\n'
MAXIMA_PROGRAMS = {
    "Zeilberger": ("zeilberger", "MAX_ORD: 12", "Zeilberger({}, k, n)"),
    "simplify_sum": ("simplify_sum", "assume(n > k)", "simplify_sum(sum({}, k, 0, n))"),
}

# Each place where sage_sigma does not leave the algebra to Sage, on the input of a real call.
AGAINST_SAGE = {
    "algebra: FLINT's factorization over Q": "factorizations",
    "algebra: fraction-free kernel over Q(n)": "fraction_kernel",
    "algebra: FLINT's kernels modulo a prime": "modular_kernels",
}


class Row(NamedTuple):
    title: str
    job: tuple[str, str]
    peers: tuple[tuple[str, str], ...] = ()


def rows() -> Iterator[Row]:
    for power in (*range(3, 10), 12):
        summand = f"binomial(n,k)^{power}"
        peers = (("Zeilberger", summand), ("ore_algebra", str(power))) if power < 10 else ()
        yield Row(f"recurrence, `{summand}`", ("recurrence", summand), peers)
    apery = workloads.APERY
    yield Row("recurrence, Apéry's sum", ("recurrence", apery), (("Zeilberger", apery),))
    for summand in workloads.HARMONIC:
        in_maxima = summand.replace("S(1,k)", "harmonic_number(k)")
        peers = (("sympy_extras", summand), ("simplify_sum", in_maxima))
        yield Row(f"closed form, `{summand}`", ("closed_form", summand), peers)
    yield Row("quadruple sum, order 1/ε", ("quadruple", "one order"))
    yield Row("quadruple sum, orders -3 to 1", ("quadruple", "expansion"))
    yield Row("486 alternating sums of weight 6 in the basis", ("algebraic_basis", "6"))
    yield Row("solve a recurrence of order 37 and degree 535", ("large_recurrence", "9"))
    yield Row("guess it from 6000 values, solve and combine", ("from_values", "9,6000"))
    for distance in (1000, 10000):
        yield Row(f"poles {distance} apart", ("far_poles", str(distance)))
    for count in (20, 200):
        yield Row(f"summand with {count} terms", ("many_terms", str(count)))
    for title, job in AGAINST_SAGE.items():
        yield Row(title, (job, "ours"), ((job, "sage"),))


def peak_megabytes() -> float:
    """Linux carries ``ru_maxrss`` over from the parent process, so its own count comes first."""
    if (status := Path("/proc/self/status")).exists():
        return int(re.findall(r"VmHWM:\s*(\d+)", status.read_text())[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def measure_here(name: str, argument: str) -> None:
    job = getattr(workloads, name)(argument)
    started = time.process_time()
    job()
    seconds = time.process_time() - started
    print(json.dumps([seconds, peak_megabytes()]))


def output_of(command: list[str], seconds: float) -> str | None:
    with tempfile.TemporaryDirectory() as cache:
        options = {"env": {**os.environ, "SAGE_SIGMA_CACHE": cache}, "stdin": subprocess.DEVNULL}
        try:
            return subprocess.run(
                command, timeout=seconds, check=True, capture_output=True, text=True, **options
            ).stdout
        except subprocess.TimeoutExpired:
            return None


def measure(name: str, argument: str, seconds: float) -> list[float] | str:
    """CPU seconds and peak megabytes, or why there are none."""
    late = f"over {seconds:g} s"
    if name in MAXIMA_PROGRAMS:
        package, setting, call = MAXIMA_PROGRAMS[name]
        program = (
            f"load({package})$ {setting}$\n{_END_AT_QUESTION}"
            f"t: elapsed_run_time()$ r: {call.format(argument)}$ t: elapsed_run_time() - t$ "
            'print(if freeof(nounify(sum), r) then "seconds" else "open", t)$'
        )
        text = output_of(["maxima", "--very-quiet", f"--batch-string={program}"], seconds)
        if text is None:
            return late
        if found := re.findall(r"^seconds ([\d.e-]+)", text, re.MULTILINE):
            return [float(found[-1]), 0]
        return "stops to ask a question" if "question" in text.split()[-3:] else "leaves a sum"
    text = output_of([sys.executable, __file__, "--job", name, argument], seconds)
    return late if text is None else json.loads(text.splitlines()[-1])


def is_installed(peer: str) -> bool:
    found = shutil.which("maxima") if peer in MAXIMA_PROGRAMS else importlib.util.find_spec(peer)
    return found is not None


def table_row(row: Row, seconds: float) -> str:
    ours = measure(*row.job, _OUR_SECONDS)
    if isinstance(ours, str):
        return f"| {row.title} | {ours} | | |"
    peers = []
    for name, argument in row.peers:
        if argument == "sage" or is_installed(name):
            theirs = measure(name, argument, seconds)
            label = f"Maxima {name}" if name in MAXIMA_PROGRAMS else name
            label = "Sage" if argument == "sage" else label
            if not isinstance(theirs, str):
                theirs = f"{theirs[0]:.2f} s, {theirs[0] / ours[0]:.1f}×"
            peers.append(f"{label} {theirs}")
    return f"| {row.title} | {ours[0]:.2f} | {ours[1]:.0f} | {'; '.join(peers)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("word", nargs="?", default="", help="only the rows that contain this")
    parser.add_argument("--seconds", type=float, default=60, help="wall time for a peer's job")
    parser.add_argument("--job", nargs=2, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.job:
        measure_here(*arguments.job)
        return
    print("| work | CPU s | peak MB | peers: CPU time, and its ratio to ours |")
    print("| --- | --- | --- | --- |")
    for row in rows():
        if arguments.word in row.title:
            print(table_row(row, arguments.seconds), flush=True)


if __name__ == "__main__":
    main()
