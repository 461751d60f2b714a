"""From each PDE and its Lax pair to the ODEs, the transfer matrices and the spectral data."""

from collections.abc import Iterator
from dataclasses import replace

from sympy import ImmutableMatrix, Symbol

from peakonsym.equations import EQUATIONS
from peakonsym.equations.hunter_saxton import SMOOTH_ONLY
from peakonsym.equations.lax import zeta
from peakonsym.equations.symbols import z
from peakonsym.pde.odes import prove_stated_odes
from peakonsym.proof.identity import decide
from peakonsym.proof.lax import prove_lax, prove_smooth
from peakonsym.proof.lax.string import end_flow
from peakonsym.proof.verdict import Verdict, exit_code

# What each verdict proves, in the order in which `peakonsym lax` prints them: the ODEs, and for
# each pair the PDE, a site, the transfer matrices, the spectral data's motion, and the convention.
NUMBERS = {
    "ch": (
        "(1.3) (1.12)",
        "(1.5)",
        "(1.12)",
        "(2.6) (2.10) (2.16) (2.18)",
        "(2.65)",
    ),
    "dp": ("(1.13) (1.17) (3.1)", "(3.2)", "(1.17)", "(3.4) (3.7) (3.24) (3.25)", "(3.37)"),
    "novikov": ("(1.19) (1.20)", "(4.1)", "(1.20)", "(4.2) (4.5) (4.6) (4.7)", "", "(4.6)"),
    "gx": (
        "(1.21) (5.1) (5.5)",
        *("(5.2)", "(5.5)", "(5.6) (5.9) (5.10) (5.11) (5.12)", ""),
        *("(5.3)", "(5.5)", "(5.6)", ""),
    ),
    "mch": (
        "(1.22) (6.1) (6.6)",
        "(6.3)",
        "(6.6) (6.7) (6.8) (6.9)",
        "(6.16) (6.17) (6.18) (6.22) (6.23)",
        "(6.32) (6.33)",
        "(6.5)",
    ),
}

# Right of every site, u = tail exp(−x), and Φ moves by these matrices. For Camassa–Holm, Φ is
# (2A, A − B), with A' = 0 and B' = B/λ − A tail.
tail = Symbol("tail_u")
AT_THE_END = {
    "ch": ("(2.64)", ImmutableMatrix([[0, 0], [tail / 2 - 1 / (2 * z), 1 / z]])),
    "mch": ("(6.25)", ImmutableMatrix([[1, -tail], [0, 0]]) * 2 / zeta**2),
}


def checks() -> Iterator[Verdict]:
    for name, equation in EQUATIONS.items():
        verdicts = [prove_stated_odes(equation), *prove_lax(equation)]
        for numbers, verdict in zip(NUMBERS[name], verdicts, strict=True):
            yield replace(verdict, name=f"{numbers}: {verdict.name}") if numbers else verdict
    for name, (number, printed) in AT_THE_END.items():
        found = end_flow(EQUATIONS[name], *EQUATIONS[name].lax.pairs)
        for entries in zip(found, printed, strict=True):
            yield decide(*entries, name=f"{number}: {name}: the motion at the right end")
    for name, statement in SMOOTH_ONLY.items():
        verdict = prove_smooth(name, statement, *statement.pairs)
        yield replace(verdict, name=f"(7.19): {verdict.name}")


if __name__ == "__main__":
    verdicts = [*checks()]
    print(*verdicts, sep="\n")
    raise SystemExit(exit_code(verdicts))
