"""The cost of `solve`, and of the closed form beside SciPy's DOP853."""

import math
import time
import timeit
from collections.abc import Iterator
from functools import partial
from itertools import product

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


def setting_rows() -> Iterator[list[str]]:
    """Ten peakons to t = 100, at 1,000 times."""
    for equation, mixed, options, target in (
        ("ch", False, ("--period", "40"), "10 s"),
        ("ch", True, ("--period", "40"), "10 s"),
        ("ch", True, ("--dissipation", "0.5"), ""),
        ("dp", True, ("--shocks",), ""),
    ):
        x, m = sites(10, mixed)
        lists = (",".join(f"{value:g}" for value in part) for part in (4 * np.array(x), m))
        data = (word for pair in zip(("--x", "--m"), lists, strict=True) for word in pair)
        run = peakonsym("solve", equation, *data, *options, "--t", "0.1:100:0.1")
        signs, figures = "mixed" if mixed else "positive", f"{run.seconds:.1f} s"
        yield [
            equation,
            signs,
            f"`{' '.join(options)}`",
            figures,
            f"{run.megabytes:.0f} MB",
            target,
        ]


def wave_rows() -> Iterator[list[str]]:
    """Both find the sites in the motion's cache, so only the sums are compared."""
    for n, points in product((2, 10), (1000, 100_000)):
        motion, grid = ps.evolve("ch", *sites(n)), np.linspace(-20, 50, points)
        ours, plain = (
            min(timeit.repeat(partial(wave, motion, grid, 10), number=3, repeat=7)) / 3
            for wave in (ps.Motion.u, _sum_of_peakons)
        )
        yield [str(n), f"{points:,}", f"{1000 * ours:.2f} ms", f"{ours / plain:.1f}", "3"]


def _sum_of_peakons(motion: "ps.Motion", grid: np.ndarray, t: float) -> np.ndarray:
    return np.exp(-abs(grid[:, None] - motion.positions(t))) @ motion.amplitudes(t)


def main() -> None:
    header = ["equation", "N", "amplitudes", "times", "rows", "time", "memory", "target"]
    print_table("`solve`, to 15 digits", header, solve_rows())
    header = ["equation", "N", "t", "`evolve`", "each further time", "DOP853", "DOP853's error"]
    print_table("The closed form, to 16 digits, beside DOP853", header, integrator_rows())
    header = ["equation", "amplitudes", "setting", "time", "memory", "target"]
    print_table("Ten peakons to t = 100, at 1,000 times", header, setting_rows())
    header = ["N", "points", "time", "ratio to a plain sum of peakons", "target"]
    print_table("`Motion.u` on a grid", header, wave_rows())


if __name__ == "__main__":
    main()
