"""The cost of `solve`, and of the closed form beside SciPy's DOP853."""

import math
import time
from collections.abc import Iterator

import numpy as np

import peakonsym as ps
from benchmarks.harness import peakonsym, print_table
from tests.dynamics.integrator import integrate, state

# The equation, N, the times, whether signs are mixed, and the target in seconds.
RUNS = [
    ("ch", 30, "0.1:20:0.1", False, 30),
    ("ch", 30, "50:10000:50", False, 30),
    ("ch", 30, "0.1:20:0.1", True, 30),
    ("ch", 100, "10", False, 60),
    ("ch", 100, "10", True, 60),
    *((name, 12, "50:10000:50", False, 30) for name in ("dp", "novikov", "gx")),
    ("novikov", 12, "0.1:20:0.1", True, 30),
    ("mch", 12, "0.0005:0.1:0.0005", False, 30),  # before its first collision
]
_TIGHTEST = 2.3e-14  # the smallest relative tolerance that SciPy accepts


def sites(n: int, mixed: bool = False) -> tuple[list[float], list[float]]:
    x = [round(at + 0.3 * math.sin(at), 3) for at in range(n)]
    m = [round(1.25 + 0.75 * math.cos(2 * at), 3) for at in range(n)]
    return x, [-a if mixed and at % 3 == 2 else a for at, a in enumerate(m)]


def solve_rows() -> Iterator[list[str]]:
    for equation, n, times, mixed, target in RUNS:
        x, m = (",".join(map(str, part)) for part in sites(n, mixed))
        run = peakonsym("solve", equation, "--x", x, "--m", m, "--t", times)
        rows = len(run.output.splitlines()) - 1
        signs = "mixed" if mixed else "positive"
        figures = [f"{run.seconds:.1f} s", f"{run.megabytes:.0f} MB", f"{target} s, 2 GB"]
        yield [equation, str(n), signs, f"`{times}`", str(rows), *figures]


def integrator_rows() -> Iterator[list[str]]:
    """Both give floats. DOP853 gets its tightest tolerance, to come as near as it can."""
    for equation, n in (("ch", 2), ("ch", 12), ("ch", 30), ("dp", 12), ("novikov", 12)):
        x, m = sites(n)
        ps.evolve(equation, x=[0, 1], m=[1, 2])  # imports are not timed, for either method
        for end in (10, 10_000):
            start = time.perf_counter()
            motion = ps.evolve(equation, x=x, m=m)
            exact, first = state(motion, end), time.perf_counter()
            state(motion, end + 1)
            second = time.perf_counter()
            stepped = integrate(equation, motion.layout, x, m, end, _TIGHTEST)
            seconds = (first - start, second - first, time.perf_counter() - second)
            error = np.max(abs(stepped - exact) / np.maximum(1, abs(exact)))
            yield [equation, str(n), str(end), *(f"{s:.3f} s" for s in seconds), f"{error:.0e}"]


def main() -> None:
    header = ["equation", "N", "amplitudes", "times", "rows", "time", "memory", "target"]
    print_table("`solve`, to 15 digits", header, solve_rows())
    header = ["equation", "N", "t", "`evolve`", "each further time", "DOP853", "DOP853's error"]
    print_table("The closed form, to 16 digits, beside DOP853", header, integrator_rows())


if __name__ == "__main__":
    main()
