"""The parts of the proof for every N, in CPU seconds after imports, each in a new process."""

from benchmarks.harness import print_table, python

_TIMED = """
import time
from peakonsym.equations import EQUATIONS
from peakonsym.equations.symbols import N, delta, k
from peakonsym.proof.every_n import *
start = time.process_time()
assert {call}.verdict == "proved"
print(time.process_time() - start)
"""
_JACOBI = "delta(k + 1, 0) * delta(k - 1, 2), delta(k, 0) * delta(k, 2) - delta(k, 1) ** 2"

JOBS = [
    *(
        (f"{name}, every N", f"prove_every_n(EQUATIONS['{name}'])", "1.5 s")
        for name in ("ch", "dp", "novikov", "gx", "mch")
    ),
    *(
        (f"{name}, characteristics", f"prove_characteristics(EQUATIONS['{name}'])", "none")
        for name in ("ch", "dp", "novikov")
    ),
    ("gx, every layout", "prove_every_layout(EQUATIONS['gx'])", "none"),
    (
        "a bilinear claim",
        f"decide_for_every_n({_JACOBI}, EQUATIONS['ch'], {{k: (0, N)}}, name='')",
        "1 s",
    ),
]


def main() -> None:
    rows = (
        (title, f"{float(python('-c', _TIMED.format(call=call)).output):.2f} s", target)
        for title, call, target in JOBS
    )
    print_table("Proofs for every N, after imports", ("job", "CPU time", "target"), rows)


if __name__ == "__main__":
    main()
