"""
Feed damaged text to the readers, and report each outcome that is no ``SigmaError``.

    python tests/fuzz.py [--seconds 600] [--seed 0] [sage] [mathematica] [form] [job]
"""

import argparse
import faulthandler
import random
import re
import sys
import tempfile
import time
import traceback
from contextlib import suppress
from functools import partial
from hashlib import sha256
from pathlib import Path

from sage_sigma import (
    CompactExpression,
    SigmaError,
    combine_expression,
    expression_names,
    job_status,
    parse,
    process_each_sum,
    read_expression,
    reduce_multi_sums,
)

SAMPLES = {
    "sage": [
        "Sum(binomial(n,k)*S(1,k)^2/(k+1), k, 0, n) - 3*x^2*y + 12*x*y",
        "S((2,1),(1/2,3),n)*S(((2,1,3),),(-1,),oo) + zeta(3)*polylog(4,1/2)",
        "# note\na = gamma(1+ep)*pochhammer(x,k);\nF = a^2*Product(k^2+1,k,1,n)/factorial(n);",
        "psi(1,x)+harmonic_number(n,2)*log(2,3)-sqrt(5)*I*e^pi+floor(n/2)*abs(x)*f(x,y)",
        "unit_step(n-1)*kronecker_delta(n,0)*sum(1/k,k,1,3)*max(1,x)*tan(x)*dilog(x)*exp(2*log(3))",
    ],
    "mathematica": [
        "(* a (* b *) *) F = HoldForm[Sum[Binomial[n,k] S[1,k]^2/(k+1)!, {k,0,n}, {j,k}]];",
        "a := Gamma[1+\\[Epsilon]] Pochhammer[x,k]\nF = a^2 S[2,1,{1/2,3},n] S[{{2,1,-3}},n]",
        "Times[Power[x,2],Rational[1,2],Plus[Pi,E,I]] Log[2,3] PolyGamma[1,x] Subscript[a,1]",
        "KroneckerDelta[n] Zeta[3] PolyLog[4,1/2] f[{1,2},$x] Product[k,{k,1,Infinity}] Max[1,x]",
    ],
    "form": [
        "#-\nS n,x;\nCF S,R;\n* note\nL F = sum1(j,1,n)*sum2(i,1,j)*den(j)*S(R(2,1),i);\n.end",
        "L a = [x+1]^2*sign(n)*invfac(n)*bino(n,2);\n.sort\nG F = a*S(R(2),X(1/2),inf)*pi_*i_;",
        "   F =\n  + 12345\\\n  678*sum_(j,1,n,pow(2,j))*theta(n)*deltap(n,1)*InvGamma(x)*ln_(2);",
    ],
}
_WORDS = "0 1 -1 2 1/2 1/0 0^0 1.5 1e9 99 10^12 999999999999 oo -oo I e pi x n k (* *) ** () {}"
PIECES = [*"()[]{},;=+-*/^!#\\.$_'\"` \n\t\0é²٣", *_WORDS.split()]
_TOKEN = re.compile(r"\w+|.", re.DOTALL)
_SECONDS_PER_CASE = 60


def mutated(text, others, rng):
    """``text`` with a few tokens or stretches dropped, doubled or replaced."""
    tokens, pool = _TOKEN.findall(text), _TOKEN.findall(rng.choice(others))
    for _ in range(rng.choice([1, 1, 1, 2, 2, 3, 6])):
        place, start = rng.randrange(len(tokens) + 1), rng.randrange(len(pool))
        words = [i for i, token in enumerate(tokens) if token.isalnum()]
        match rng.randrange(7):
            case 0:
                del tokens[place : place + rng.randint(1, 8)]
            case 1:
                tokens[place:place] = pool[start : start + rng.randint(1, 12)]
            case 2:
                tokens[place:place] = tokens[place : place + 4] * rng.choice([1, 3, 200])
            case 3:
                tokens[place : place + rng.randrange(2)] = [rng.choice(PIECES)]
            case _ if words:
                # Another word or number keeps the syntax, and so reaches the constructors.
                choices = [x for x in [*pool, *PIECES] if x[-1].isalnum()]
                tokens[rng.choice(words)] = rng.choice(choices)
    return "".join(tokens)


def expression_cases(format, directory, rng):
    """Yield texts, each with the call that reads it."""
    path = directory / "input"

    def read(text):
        if format == "sage":
            with suppress(SigmaError):
                str(parse(text))
        path.write_text(text, encoding=rng.choice(["utf-8"] * 9 + ["utf-16"]))
        stated = rng.choice([format, format, None])
        str(read_expression(path, [None, *expression_names(path, stated)][-1], stated))

    while True:
        text = mutated(rng.choice(SAMPLES[format]), SAMPLES[format], rng)
        yield text, partial(read, text)


def job_cases(directory, rng):
    """Yield damaged files of a finished job. Most have a valid checksum, to get past that."""
    expression = parse("Sum((-1)^k*binomial(n,k)*S(1,k)/(1+ep),k,0,n) + Sum(1/(k+ep),k,0,n)")
    compact = reduce_multi_sums(expression)
    compact.save(directory / "compact")
    process_each_sum(compact, directory, expand_in=("ep", -1, 0), ncpus=1)
    paths = [directory / "compact", directory / "job.txt", *sorted(directory.glob("*.result"))]
    originals = {path: path.read_text(encoding="utf-8") for path in paths}
    bodies = {path: text.rpartition("sha256: ")[0] for path, text in originals.items()}

    def read(path, text):
        path.write_text(text, encoding="utf-8")
        try:
            with suppress(SigmaError):
                repr(job_status(directory))
            loaded = CompactExpression.load(directory / "compact")
            str(loaded.expression)
            repr(combine_expression(loaded, directory))
        finally:
            path.write_text(originals[path], encoding="utf-8")

    while True:
        path = rng.choice(paths)
        body = mutated(bodies[path], list(bodies.values()), rng)
        seal = sha256(body.encode()).hexdigest() if rng.randrange(10) else "0"
        yield f"{path.name}: {body}", partial(read, path, f"{body}sha256: {seal}\n")


def cases(target, directory, seed):
    rng = random.Random(seed)
    if target == "job":
        return job_cases(directory, rng)
    return expression_cases(target, directory, rng)


def fuzz(target, seconds, seed):
    """Print the first text for each place at which a foreign error arises; return their number."""
    places, count, end = set(), 0, time.monotonic() + seconds
    with tempfile.TemporaryDirectory() as directory:
        for text, read in cases(target, Path(directory), seed):
            faulthandler.dump_traceback_later(_SECONDS_PER_CASE, exit=True)
            try:
                read()
            except SigmaError:
                pass
            except Exception as error:
                frames = traceback.extract_tb(error.__traceback__)
                ours = [frame for frame in frames if "sage_sigma" in frame.filename] or frames
                place = f"{type(error).__name__} at {ours[-1].filename}:{ours[-1].lineno}"
                if place not in places:
                    print(f"{place}: {error!s:.200}\n    {text!r:.1000}", flush=True)
                places.add(place)
            count += 1
            if time.monotonic() > end:
                break
    faulthandler.cancel_dump_traceback_later()
    print(f"{target}: {count} inputs, {len(places)} kinds of failure", flush=True)
    return len(places)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[1])
    parser.add_argument("targets", nargs="*", default=[*SAMPLES, "job"])
    parser.add_argument("--seconds", type=float, default=600, help="for each target")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    return min(1, sum(fuzz(target, options.seconds, options.seed) for target in options.targets))


if __name__ == "__main__":
    sys.exit(main())
