"""Workloads: single sums, multi-sums, bases of sums and constants, and certificates."""

from itertools import product

from measuring import Job

APERY = "binomial(n,k)^2*binomial(n+k,k)^2"
HARMONIC = [
    "binomial(n,k)*S(1,k)",
    "binomial(n,k)^2*S(1,k)",
    "(1+3*(n-2*k)*S(1,k))*binomial(n,k)^3",
]
TRIPLE = (
    "Sum(2^k*S(1,k)/(k*(n-k))*Sum((-1)^j*binomial(k,j)/(j+1)*Sum(S(1,i)/(i*(j-i+1))"
    ",i,1,j-1),j,1,k-1),k,1,n-1)"
)
QUADRUPLE = (
    "(-1)^(i+m+1)*exp(-3*ep*euler_gamma/2)*binomial(k,i)*binomial(m,j)*binomial(n,m)"
    "*gamma(1-ep/2)*gamma(ep/2)*gamma(i-ep/2)*gamma(i+j+1-ep)*gamma(k-3*ep/2)*gamma(j+k+1+ep/2)"
    "*gamma(m+2)*gamma(m-j+1-ep)/(factorial(k)*gamma(i+1-ep/2)*gamma(i+j+2-3*ep/2)"
    "*gamma(m+2+ep/2)*gamma(k+m+2-ep/2))"
)
QUADRUPLE_AT_ONE_ORDER = (
    "(-1)^(i+m+1)*2*binomial(k,i)*binomial(m,j)*binomial(n,m)*factorial(i+j)*factorial(k-1)"
    "*factorial(j+k)*factorial(m-j)/(i*factorial(i+j+1)*factorial(k)*factorial(k+m+1))"
)


def recurrence(summand: str) -> Job:
    from sage_sigma import generate_recurrence

    return lambda: generate_recurrence(f"Sum({summand},k,0,n)", "n")


def closed_form(summand: str) -> Job:
    from sage_sigma import evaluate_multi_sum

    return lambda: evaluate_multi_sum(f"Sum({summand},k,0,n)")


def quadruple(is_expanded: bool) -> Job:
    from sage_sigma import evaluate_multi_sum

    outer, domain = [("k", 0, "oo"), ("j", 0, "m"), ("m", 0, "n")], [("n", 2, "oo")]
    if not is_expanded:
        return lambda: evaluate_multi_sum(QUADRUPLE_AT_ONE_ORDER, [("i", 1, "k"), *outer], domain)
    return lambda: evaluate_multi_sum(QUADRUPLE, [("i", 0, "k"), *outer], domain, ("ep", -3, 1))


def alternating_indices(weight: int) -> list[tuple[int, ...]]:
    if not weight:
        return [()]
    firsts = product(range(1, weight + 1), (1, -1))
    return [(a * sign, *rest) for a, sign in firsts for rest in alternating_indices(weight - a)]


def algebraic_basis(weight: int) -> Job:
    """Each alternating sum of one weight in the basis; the job gives the number that remain."""
    from sage_sigma import S, parse, to_s_sums

    n = parse("n")
    sums = [S(*indices, n) for indices in alternating_indices(weight)]
    return lambda: sum(to_s_sums(each, n).is_trivially_equal(each) for each in sums)


def far_poles(distance: int) -> Job:
    from sage_sigma import sigma_reduce

    return lambda: sigma_reduce(f"Sum(1/(k*(k+{distance})),k,1,n)", "n")


def many_terms(count: int) -> Job:
    from sage_sigma import evaluate_multi_sum

    terms = "+".join(f"{base}^k/(k+1)" for base in range(2, count + 2))
    return lambda: evaluate_multi_sum(f"Sum(binomial(n,k)*({terms}),k,0,n)")


def table_of_constants(level: int, weight: int) -> Job:
    from sage_sigma.polylogs.tables import table

    return lambda: table(level, weight)


def certificate(left: str, right: str) -> Job:
    """Seek the stand-alone proof of an identity, and check it."""
    from sage_sigma import prove_identity
    from sage_sigma.checker import check

    verdict = prove_identity(left, right)
    return lambda: check(verdict.certificate().to_json())


def certificate_of_answer(text: str, first: int) -> Job:
    """Seek the stand-alone proof of a closed form that holds from ``first`` on, and check it."""
    from sage_sigma import evaluate_multi_sum
    from sage_sigma.checker import check

    certificate = evaluate_multi_sum(text, domain=[("n", first, "oo")]).certificate()
    return lambda: check(certificate.to_json())
