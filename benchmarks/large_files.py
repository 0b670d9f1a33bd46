"""
Time the reduction of large files, which this script writes and removes, and print a table.

    python benchmarks/large_files.py [--large] [WORD]

The input is seeded: shifted copies of three Gamma sums, each times a random polynomial.
``--large`` adds a flat file of 2 GB and one of 250000 sums. If FORM is installed, its time to read
the same file is shown.
"""

import argparse
import gzip
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import NamedTuple

# Ranges, Gamma arguments above and below the line, linear divisors; # is 0, 1 or 2.
FAMILIES = [
    ("j,#,n-6-#|i,#,n-j-5", "j+2+#-ep/2|n-j-1-#|n-j-i-2-#+ep", "n-j-i-1-#|n+#+ep/2", "j+1+#"),
    ("j,2+#,n-2-#|i,#,j", "j+1|i+1+#-ep/2", "i+1|j-i+1|i+3+#+ep/2", "j+1+#"),
    ("j,#,n-#", "j+1+#+ep/2|n-j+1+#-ep|n+#", "j+1+#|n-j+1+#|n+1+#+ep", "j+3+#"),
]
FRONT = "-3*ep/2|2-ep|2+ep/2", "5/2-ep", "n+#|n-1-#|ep-2-#"
FORM_HEAD = (
    "#-\nOff statistics;\nSymbols n,ep,j,i;\nCFunctions sum1,sum2,Gamma,InvGamma,den;\nLocal"
)
REDUCE = """
import sys, time
from sage_sigma import reduce_multi_sums
started = time.monotonic(), time.process_time()
reduce_multi_sums(sys.argv[1], [("n", 9, "oo")])
print(time.monotonic() - started[0], started[1])
"""


class Workload(NamedTuple):
    title: str
    layout: str = "form"
    sums: int = 2400
    degree: int = 5
    is_shuffled: bool = False
    is_packed: bool = False


USUAL = [
    Workload("flat, FORM"),
    Workload("flat, FORM, in random order", is_shuffled=True),
    Workload("flat, FORM, gzipped", is_packed=True),
    Workload("flat, Mathematica", "mathematica"),
    Workload("25000 bracketed sums", "bracketed", 25_000, 4),
]
LARGE = [
    Workload("flat, FORM, degree 50", degree=50),
    Workload("250000 bracketed sums", "bracketed", 250_000, 4),
]


def template(random: Random, layout: str) -> tuple[str, list[str]]:
    """One sum with places for an outer and an inner factor, and the monomials of the latter."""
    ranges, above, below, divisor, *front = (
        re.sub("#", lambda _: str(random.randrange(3)), text).split("|")
        for text in (*random.choice(FAMILIES), *FRONT)
    )
    inner = ["", "*j", "*i" if ranges[1:] else "*j^2"]
    if layout == "form":
        factors = [f"sum{number}({ends})" for number, ends in enumerate(ranges, 1)]
        factors += [f"Gamma({x})" for x in front[0] + above]
        factors += [f"InvGamma({x})" for x in front[1] + below]
        factors += [f"den({x})" for x in front[2] + divisor]
        spaced = re.sub(r"[-+]", r" \g<0> ", "*".join(factors))
        return "%(number)s*" + re.sub(
            r"(.{60}\w*\W)", r"\1\n      ", spaced
        ) + "%(monomial)s", inner
    call = "Gamma[{}]" if layout == "mathematica" else "gamma({})"

    def quotient(first: str, above: list[str], below: list[str], linear: list[str]) -> str:
        divisors = [*(f"({x})" for x in linear), *map(call.format, below)]
        return f"({'*'.join([first, *map(call.format, above)])})/({'*'.join(divisors)})"

    text = quotient("%(inner)s", above, below, divisor)
    for ends in reversed(ranges):
        text = f"Sum[{text}, {{{ends}}}]" if layout == "mathematica" else f"Sum({text}, {ends})"
    return quotient(f"%(number)s%(outer)s*{text}", *front), inner


def terms(work: Workload) -> Iterator[str]:
    random, degrees = Random(1), range(work.degree + 1)
    outer = [
        f"*n^{a}" * (a > 0) + f"*ep^{b}" * (b > 0)
        for a in degrees
        for b in degrees[: len(degrees) - a]
    ]

    def polynomial(monomials: list[str]) -> str:
        return "(" + "".join(f"{random.randint(-9999, 9999):+}{x}" for x in monomials) + ")"

    for _ in range(work.sums):
        text, inner = template(random, work.layout)
        if work.layout == "bracketed":
            yield " + " + text % {
                "number": polynomial(outer),
                "outer": "",
                "inner": polynomial(inner),
            }
            continue
        for x in outer:
            for y in inner:
                fields = {"monomial": x + y, "outer": x, "inner": y[1:] or "1"}
                sign, number = random.choice("+-"), random.randrange(1, 10**8)
                yield f"       {sign} " + text % {"number": number, **fields}


def write(work: Workload, path: Path) -> int:
    """Write the file, and return the length of its text."""
    lines = terms(work)
    if work.is_shuffled:
        Random(2).shuffle(listed := list(lines))
        lines = iter(listed)
    with gzip.open(path, "wt", 3) if work.is_packed else path.open("w") as file:
        return file.write("F =\n") + sum(file.write(f"{x}\n") for x in lines) + file.write(";\n")


def run(command: list[str], folder: str) -> tuple[str, float, float]:
    """The output, the CPU seconds of all its processes, and the megabytes of the largest."""
    environment = {**os.environ, "SAGE_SIGMA_CACHE": folder}
    with subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        output = process.stdout.read().decode()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{command[0]} failed: {output}")
    kilobytes = usage.ru_maxrss / (1024 if sys.platform == "darwin" else 1)
    return output, usage.ru_utime + usage.ru_stime, kilobytes / 1024


def form_time(folder: str) -> str:
    Path(folder, "read.frm").write_text(f"{FORM_HEAD}\n#include sums\n.end\n")
    started = time.monotonic()
    seconds = run(["form", "-q", "read.frm"], folder)[1]
    return f"{time.monotonic() - started:.1f} s, CPU {seconds:.1f} s"


def table_row(work: Workload) -> str:
    with tempfile.TemporaryDirectory() as folder:
        # In a process of its own, since Linux counts a parent's peak memory for its children.
        output = run([sys.executable, __file__, "--write", work.title], folder)[0]
        size = int(output) / 10**6
        output, cpu, megabytes = run([sys.executable, "-c", REDUCE, "sums"], folder)
        wall, imports = map(float, output.split())
        has_peer = work.layout == "form" and not work.is_packed and work in USUAL
        peer = form_time(folder) if has_peer and shutil.which("form") else ""
    figures = f"{size:.0f} | {wall:.1f} | {cpu - imports:.1f} | {megabytes:.0f}"
    return f"| {work.title} | {figures} | {peer} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("word", nargs="?", default="", help="only the rows that contain this")
    parser.add_argument("--large", action="store_true", help="also the rows that take minutes")
    parser.add_argument("--write", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.write:
        print(write({work.title: work for work in USUAL + LARGE}[arguments.write], Path("sums")))
        return
    print("| file | MB | wall s | CPU s | peak MB of one process | FORM reads it in |")
    print("| --- | --- | --- | --- | --- | --- |")
    for work in USUAL + LARGE * arguments.large:
        if arguments.word in work.title:
            print(table_row(work), flush=True)


if __name__ == "__main__":
    main()
