"""The general prover on layouts, degenerate spectra and users' own formulas."""

from benchmarks.harness import print_table, python

PRELUDE = """
from itertools import product
import peakonsym as ps
from peakonsym.equations.selection import make_train
from peakonsym.proof.expand import prove_by_expansion

def prove(*arguments, **options):
    assert prove_by_expansion(make_train(*arguments, **options))

def candidate(name, n):
    s = ps.solution(name, n)
    assert ps.verify_candidate(name, x=s.x, m=s.m, t=s.t)
"""

JOBS = (
    (
        "all 126 Geng–Xue layouts of up to 6 sites",
        "600 s",
        "for n in range(1, 7):\n for w in product('uv', repeat=n): prove('gx', layout=''.join(w))",
    ),
    ("the layout `uvuuvuv`", "60 s", "prove('gx', layout='uvuuvuv')"),
    ("every layout at once, by lemmas", "", "assert ps.verify('gx', layout='all')"),
    (
        "DP and Novikov, the four partitions of 4 with a repeated eigenvalue",
        "",
        "for name, d in product(('dp', 'novikov'), ((4,), (3, 1), (2, 2), (2, 1, 1))):\n"
        " prove(name, multiplicities=d)",
    ),
    ("antiresonant DP, N = 4", "", "prove('dp', 4, antiresonant=True)"),
    ("`verify_candidate` on Novikov's solution, N = 3", "", "candidate('novikov', 3)"),
    ("`verify_candidate` on Novikov's solution, N = 4", "", "candidate('novikov', 4)"),
)


def main() -> None:
    runs = ((job, target, python("-c", PRELUDE + code)) for job, target, code in JOBS)
    rows = (
        (job, target, f"{run.seconds:.1f} s", f"{run.megabytes:.0f} MB")
        for job, target, run in runs
    )
    print_table("Special families and candidates", ("job", "target", "time", "memory"), rows)


if __name__ == "__main__":
    main()
