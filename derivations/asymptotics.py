"""The asymptotes as t → ±∞: the survey's formulas against the dominant terms of the sums.

With 0 < λ_1 < λ_2 < ... and positive residues, one term of each sum outgrows the others, and
`asymptotics()` keeps just that term. What is left to prove are identities between rational
functions. Intercepts are compared through their exponentials.
"""

from collections.abc import Iterator
from dataclasses import replace

from sympy import Expr, Mul, exp

import peakonsym as ps
from peakonsym.claims.instance import together
from peakonsym.proof.identity import decide
from peakonsym.proof.verdict import exit_code

Pairs = Iterator[tuple[Expr, Expr]]

# The factor that a peakon with the eigenvalue y gains in exp(power x) from a faster one with z,
# and the factor in front of its residue.
SHIFTS = {
    "ch": (1, lambda y, z: (1 - y / z) ** 2, lambda y, a: 2 * a),
    "dp": (1, lambda y, z: (1 - y / z) ** 2 / (1 + y / z), lambda y, a: a),
    "novikov": (2, lambda y, z: ((1 - y / z) ** 2 / (1 + y / z)) ** 2, lambda y, a: a**2 / y),
}
NUMBERS = {"ch": "(2.74) (2.75) (2.76) (2.77)", "dp": "(3.44) (3.45) (3.46) (3.47)", "novikov": ""}


def free_peakons(name: str, n: int) -> Pairs:
    """Each peakon has the speed 1/λ, and is shifted once by every peakon to its right."""
    power, shift, front = SHIFTS[name]
    solution = ps.solution(name, n)
    lam, a, limits = solution.parameters["lam"], solution.parameters["a"], solution.asymptotics()
    for k in range(n):
        into, out = limits.past[k], limits.future[n - 1 - k]
        slower = Mul(*(shift(lam[k], other) for other in lam[k + 1 :]))
        faster = Mul(*(shift(lam[k], other) for other in lam[:k]))
        for line, factor in ((into, slower), (out, faster)):
            yield line.speed, 1 / lam[k]
            yield line.amplitude**power, 1 / lam[k]
            yield exp(power * line.intercept), front(lam[k], a[k]) * factor
        yield exp(power * limits.phase_shifts[k]), faster / slower


def geng_xue(n: int) -> Pairs:
    """The speeds are means of a 1/λ and a 1/μ, and for even N the slopes are their differences."""
    solution = ps.solution("gx", n)
    lam, mu = ([*(1 / z for z in solution.parameters[name]), 0] for name in ("lam", "mu"))
    limits, steps = solution.asymptotics(), [0, *range(n - 1)]  # the fastest speed occurs twice
    for site, j in enumerate(steps):
        into, out = limits.past[site], limits.future[n - 1 - site]
        first, second = lam[(j + 1) // 2], mu[j // 2]
        yield into.speed, (first + second) / 2
        if n % 2:
            yield out.speed, (lam[j // 2] + mu[(j + 1) // 2]) / 2
        else:
            yield out.speed, (first + second) / 2
            yield (-1) ** site * into.log_slope, (first - second) / 2
            yield (-1) ** (site + 1) * out.log_slope, (first - second) / 2


def all_equal(title: str, pairs: Pairs, n: int) -> ps.Verdict:
    return replace(together([decide(*pair, name=title) for pair in pairs]), name=title, n=n)


def checks() -> Iterator[ps.Verdict]:
    for name, numbers in NUMBERS.items():
        for n in range(1, 5):
            title = f"{numbers}: {name}: asymptotes and phase shifts".lstrip(": ")
            yield all_equal(title, free_peakons(name, n), n)
    for n in range(4, 8):
        numbers = "(5.22) (5.23)" if n % 2 else "(5.18) (5.19) (5.20) (5.21)"
        yield all_equal(f"{numbers}: gx: asymptotic speeds", geng_xue(n), n)


if __name__ == "__main__":
    verdicts = [*checks()]
    print(*verdicts, sep="\n")
    raise SystemExit(exit_code(verdicts))
