"""The provers beside plain SymPy. One unit is SymPy's time for Camassa–Holm at N = 3."""

from collections.abc import Iterator, Sequence

from benchmarks.harness import Run, peakonsym, print_table, python

EQUATIONS = ("ch", "dp", "novikov", "gx", "mch")

# Substitute (2.70) into the six ODEs, and reduce each difference with cancel(together(...)).
BASELINE = """
import time
import sympy
from peakonsym.equations.selection import make_train

train = make_train("ch", 3)
X = [train.written_out(site.position) for site in train.sites]
m = [train.written_out(site.amplitude) for site in train.sites]
start = time.perf_counter()
for k in range(3):
    terms = [m[i] * (X[i] / X[k] if i < k else X[k] / X[i]) for i in range(3)]
    for f, rate in ((X[k], sum(terms)), (m[k], sum(terms[:k]) - sum(terms[k + 1 :]))):
        derivative = sum(f.diff(a) * flow for a, flow in train.flow.items())
        assert sympy.cancel(sympy.together(derivative - f * rate)) == 0
print(time.perf_counter() - start)
"""

# One wrong index: the last index of one sum in the positions is too large by one.
REFUTATION = """
import sys
from dataclasses import replace
import peakonsym as ps
from peakonsym.equations import EQUATIONS

equation = EQUATIONS[sys.argv[1]]
form = equation.closed_form
atom = min(form.position.atoms(*form.sums, *form.named, *form.shorthands), key=str)
shifted = atom.func(*atom.args[:-1], atom.args[-1] + 1)
wrong = replace(form, position=form.position.xreplace({atom: shifted}))
assert ps.verify(replace(equation, closed_form=wrong), 8, method="expand").verdict == "refuted"
"""

TARGETS = (
    ("`proved`, `-n all`", "1 unit, 500 MB", "verify {} -n all"),
    ("`proved`, N = 6, `--method expand`", "10 units, 2 GB", "verify {} -n 6 --method expand"),
    ("`sampled`, N = 100", "3 units, 1 GB", "verify {} -n 100 --sampled"),
    ("`derive`, N = 6", "40 units, 4 GB", "derive {} -n 6"),
)
GROWTH = (
    ("verify {} -n {}", (3, 1000)),
    ("verify {} -n {} --method expand", (3, 4, 5)),
    ("verify {} -n {} --sampled", (25, 50)),
)


def _targets(unit: float) -> Iterator[Sequence[str]]:
    def cell(run: Run) -> str:
        return f"{run.seconds / unit:.2f}, {run.megabytes:.0f} MB"

    for job, target, command in TARGETS:
        yield job, target, *(cell(peakonsym(*command.format(name).split())) for name in EQUATIONS)
    refutations = (cell(python("-c", REFUTATION, name)) for name in EQUATIONS)
    yield "a wrong formula `refuted`, N = 8", "2 units, 1 GB", *refutations


def _growth(unit: float) -> Iterator[Sequence[str]]:
    for command, sizes in GROWTH:
        for n in sizes:
            runs = (peakonsym(*command.format(name, n).split()) for name in EQUATIONS)
            yield f"`{command.format('EQ', n)}`", *(f"{run.seconds / unit:.2f}" for run in runs)


def main() -> None:
    unit = float(python("-c", BASELINE).output)
    title = f"Proofs, in units of {unit:.2f} s: plain SymPy on Camassa–Holm at N = 3"
    print_table(title, ("job", "target", *EQUATIONS), _targets(unit))
    print_table("Growth with N, in the same units", ("command", *EQUATIONS), _growth(unit))


if __name__ == "__main__":
    main()
