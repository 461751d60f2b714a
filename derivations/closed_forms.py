"""The closed forms: derived by the inverse spectral method at N = 4, and proved for every N."""

from collections.abc import Iterator
from dataclasses import replace

from peakonsym.equations import EQUATIONS
from peakonsym.equations.selection import make_train
from peakonsym.inverse.derivation import derive_train
from peakonsym.proof.every_n import prove_every_n
from peakonsym.proof.verdict import Verdict, exit_code

# For each equation: what its derivation checks on the way, and the closed form's own number.
NUMBERS = {
    "ch": ("(2.36) (2.40) (2.47) (2.48) (2.66)", "(2.70)"),
    "dp": ("(3.16) (3.17) (3.26) (3.27) (3.28)", "(3.41)"),
    "novikov": ("(4.10) (4.11)", "(4.15)"),
    "gx": ("(5.13) (5.14)", ""),
    "mch": ("(6.37) (6.39)", ""),
}


def checks() -> Iterator[Verdict]:
    for name, (on_the_way, closed_form) in NUMBERS.items():
        derived = derive_train(make_train(name, 4)).verdict
        yield replace(derived, name=f"{on_the_way}: {name}: the derivation")
        if closed_form:
            verdict = prove_every_n(EQUATIONS[name])
            yield replace(verdict, name=f"{closed_form}: {name}: the closed form solves the ODEs")


if __name__ == "__main__":
    verdicts = [*checks()]
    print(*verdicts, sep="\n")
    raise SystemExit(exit_code(verdicts))
