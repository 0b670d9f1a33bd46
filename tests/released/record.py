"""
Write the fixtures of a release into the folder that is named after its commit.

    python record.py FOLDER     # with that release installed, on the oldest supported Sage
"""

import sys
from pathlib import Path

import sage_sigma as s

from sage.misc.persist import save

JOB = "Sum(binomial(n,j)/(j+1+ep),j,2,n)+Sum(x^j/(j+ep),j,0,n)"
n, ep, oo = map(s.parse, ("n", "ep", "oo"))


def processed(folder):
    compact = s.reduce_multi_sums(s.parse(JOB), [(n, 0, oo)])
    compact.save(folder / "compact.txt")
    s.process_each_sum(compact, folder / "job", expand_in=(ep, -1, 0))
    return s.combine_expression(compact, folder / "job")


def objects(folder):
    """One object for each class, and each route to it, that a saved session can hold."""
    total = s.evaluate_multi_sum
    guessed = s.guess_recurrence([3**i for i in range(20)], n)
    in_tower = s.Recurrence(["-S(1,n+1)", 1], 0, n)
    field = s.PiSigmaField().sum_extension("k", 1)
    vandermonde = "Sum(qbinomial(n,k,q)*qbinomial(m,k,q)*q^(k^2),k,0,n)-qbinomial(n+m,n,q)"
    return {
        "exception": total("Sum(binomial(2*n,2*k),k,0,n)"),
        "assumption": total("Sum(x^k*pochhammer(2,k)/factorial(k),k,n,oo)"),
        "far offset": total("Sum(1/((k+1)*(k+160)),k,0,n)"),
        "square root": total("Sum(binomial(n-k,k)*x^k,k,0,n)"),
        "arithmetic": 3 * total("Sum(1/k,k,3,n)") - 1,
        "tower": total("Sum(1/S(1,k+1)-1/S(1,k),k,1,n)"),
        "generic parameter": total(vandermonde, domain=[(n, 0, oo), ("m", 0, oo)]),
        "sequence": s.solve_recurrence(guessed, initial_values=[2]),
        "interlaced": s.solve_recurrence(s.Recurrence([-n - 1, 0, 1], 0, n), initial_values=[1, 0]),
        "tower sequence": s.solve_recurrence(in_tower, initial_values=[1]),
        "expansion": total("Sum(1/(k+ep),k,2,n)", expand_in=(ep, 0, 1)),
        "combined": processed(folder),
        "guessed": guessed,
        "recurrence": s.generate_recurrence("Sum(x^k/k,k,n+1,oo)", n),
        "solutions": s.solve_recurrence(s.Recurrence([-2, 1], "1/(n-1)", n)),
        "identity": s.prove_identity("Sum(2*k,k,0,n)", "n*(n+1)"),
        "proof": total("Sum(k,k,0,n)").proof(),
        "ring element": s.DifferenceRing("n")("S(2,n)"),
        "field element": field.sum_extension("H", 1 / (field.gen() + 1)).gen(),
    }


if __name__ == "__main__":
    target = Path(sys.argv[1])
    target.mkdir()
    save(objects(target), str(target / "objects.sobj"))
