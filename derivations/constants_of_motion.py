"""Constants of motion, their involution, Lax matrices and Hamiltonians, from the ODEs alone."""

from collections.abc import Iterator
from itertools import combinations

import sympy
from sympy import I, Symbol

from peakonsym.algebra.any_ring.minors import sum_of_all_minors, sum_of_principal_minors
from peakonsym.equations import EQUATIONS, mechanics
from peakonsym.equations.selection import make_train
from peakonsym.inverse.constants import constants_of_motion
from peakonsym.pde.odes import derive_odes
from peakonsym.pde.parse import read_pde
from peakonsym.proof.rational_checks import prove_equal
from peakonsym.proof.verdict import Verdict, exit_code

SIZES = range(2, 5)


def checks() -> Iterator[Verdict]:
    for n in SIZES:
        for name in EQUATIONS:
            yield conservation(name, n)
        yield from camassa_holm(n)
        yield from novikov(n)


def conservation(name: str, n: int) -> Verdict:
    odes = derive_odes(read_pde(name), n)
    # The ODEs write n_k for the amplitude of a site in v.
    amplitudes = {Symbol(f"m_{at + 1}", real=True): m for at, (_, m) in enumerate(odes.unknowns)}
    constants = [each.xreplace(amplitudes) for each in constants_of_motion(make_train(name, n))]
    claim = f"{name}: the coefficients of the characteristic polynomials are constant"
    return prove_equal(claim, [(odes.rate_of(constant), 0) for constant in constants], name, n)


def camassa_holm(n: int) -> Iterator[Verdict]:
    odes = derive_odes(read_pde("ch"), n)
    x, m = zip(*odes.unknowns, strict=True)
    constants, energy = constants_of_motion(make_train("ch", n)), mechanics.peakon_hamiltonian(x, m)
    rows = mechanics.camassa_holm_lax_matrix(x, m).tolist()
    claims = {
        "(1.8) (1.9) (1.10): the peakon ODEs are Hamilton's equations": [
            (rate, mechanics.poisson_bracket(unknown, energy, x, m))
            for unknown, rate in odes.written_out().items()
        ],
        "(7.1): the Calogero–Françoise Hamiltonian reduces to that of the peakons": [
            (mechanics.calogero_francoise(x, m, 1, I, I), energy)
        ],
        "ch: the constants of motion are in involution": [
            (mechanics.poisson_bracket(first, second, x, m), 0)
            for first, second in combinations(constants, 2)
        ],
        "ch: they are the coefficients of det(1 − λ L), for the Lax matrix L": [
            ((-1) ** size * sum_of_principal_minors(rows, size), constant)
            for size, constant in enumerate(constants, 1)
        ],
    }
    return (prove_equal(claim, pairs, "ch", n) for claim, pairs in claims.items())


def novikov(n: int) -> Iterator[Verdict]:
    x, m = (sympy.symbols(f"{stem}_1:{n + 1}", real=True) for stem in "xm")
    rows = mechanics.novikov_lax_matrix(x, m).tolist()
    symmetric = sympy.Matrix(n, n, lambda i, j: Symbol(f"X_{min(i, j)}{max(i, j)}"))
    product = (mechanics.canada_day_matrix(n) * symmetric).tolist()
    claims = {
        "(7.4): the constants of motion are the coefficients of det(1 − λ T P E P)": [
            ((-1) ** size * sum_of_principal_minors(rows, size), constant)
            for size, constant in enumerate(constants_of_motion(make_train("novikov", n)), 1)
        ],
        "(7.4): the Canada Day theorem": [
            (sum_of_principal_minors(product, size), sum_of_all_minors(symmetric.tolist(), size))
            for size in range(1, n + 1)
        ],
    }
    return (prove_equal(claim, pairs, "novikov", n) for claim, pairs in claims.items())


if __name__ == "__main__":
    verdicts = [*checks()]
    print(*verdicts, sep="\n")
    raise SystemExit(exit_code(verdicts))
