"""Generated modules beside SymPy's lambdify: speed, import time and range; and C beside them."""

import ctypes
import runpy
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import sympy

from benchmarks import harness
from peakonsym.equations import EQUATIONS
from peakonsym.equations.selection import make_train
from peakonsym.equations.symbols import t
from peakonsym.equations.train import Train

TIMES = np.linspace(-1000, 1000, 100_000)
PATIENCE = 20  # seconds for lambdify to build one function


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        harness.print_table(
            "A generated module for N = 6, at 100,000 times in [−1000, 1000] (target: 1 s)",
            ["equation", "positions", "amplitudes", "u", "finite", "lambdify: positions", "finite"],
            (evaluation(name, Path(folder)) for name in EQUATIONS),
        )
        harness.print_table(
            "A generated module for N = 10 (target: import in 1 s)",
            ["equation", "start Python and import", "first call", "lambdify: build positions"],
            (loading(name, Path(folder)) for name in EQUATIONS),
        )
    in_c_beside_numpy()


def in_c_beside_numpy() -> None:
    if shutil.which("gcc") is None:
        print("\nThe comparison with C needs gcc, which is not installed.")
        return
    with tempfile.TemporaryDirectory() as folder:
        harness.print_table(
            "Positions and amplitudes for N = 6 at 100,000 times, CPU time (target: C no slower)",
            [
                "equation",
                "NumPy: positions",
                "NumPy: both",
                "C, gcc -O2: both",
                "largest difference",
            ],
            (in_c(name, Path(folder)) for name in EQUATIONS),
        )


def in_c(name: str, folder: Path) -> list[str]:
    """A loop in C calls the exported function once for each time."""
    train = make_train(name, 6)
    module, parameters = runpy.run_path(str(exported(train, folder))), sample(train)
    harness.peakonsym("export", *train.options.split(), "-o", str(folder / "solution.c"))
    lists = ", ".join(f"(double[]){{{', '.join(map(str, p))}}}" for p in parameters.values())
    (folder / "loop.c").write_text(
        '#include "solution.c"\n'
        "void loop(const double *t, int count, double *x, double *m)\n"
        f"{{ for (int i = 0; i < count; i++) solution(t[i], {lists}, x + 6 * i, m + 6 * i); }}\n"
    )
    options = ["-std=c99", "-Wall", "-Werror", "-O2", "-shared", "-fPIC"]
    subprocess.run(["gcc", *options, "loop.c", "-o", f"{name}.so", "-lm"], cwd=folder, check=True)
    loop, found = ctypes.CDLL(str(folder / f"{name}.so")).loop, np.empty((2, len(TIMES), 6))
    clock = [time.process_time()]
    x = module["positions"](TIMES, **parameters)
    clock.append(time.process_time())
    m = module["amplitudes"](TIMES, **parameters)
    clock.append(time.process_time())
    loop(TIMES.ctypes, len(TIMES), found[0].ctypes, found[1].ctypes)
    seconds = (clock[1] - clock[0], clock[2] - clock[0], time.process_time() - clock[2])
    finite = np.isfinite(expected := np.array([x, m]))
    difference = abs(found[finite] - expected[finite]) / np.maximum(1, abs(expected[finite]))
    return [name, *(f"{each:.2f} s" for each in seconds), f"{difference.max():.0e}"]


def evaluation(name: str, folder: Path) -> list[str]:
    train = make_train(name, 6)
    module, parameters = runpy.run_path(str(exported(train, folder))), sample(train)
    functions = module["positions"], module["amplitudes"], partial(module["u"], 0.5)
    runs = [timed(partial(function, TIMES, **parameters)) for function in functions]
    with np.errstate(all="ignore"):
        plain = timed(partial(lambdified(train), TIMES, *np.hstack(list(parameters.values()))))
    return [name, *(run[0] for run in runs), finite(runs[0][1]), plain[0], finite(plain[1])]


def loading(name: str, folder: Path) -> list[str]:
    train = make_train(name, 10)
    path = exported(train, folder)
    script = f"import sys; sys.path.insert(0, sys.argv[1]); import {path.stem}"
    seconds = harness.python("-B", "-c", script, str(folder)).seconds
    first, _ = timed(partial(runpy.run_path(str(path))["positions"], 0, **sample(train)))
    return [name, f"{seconds:.2f} s", first, patiently(partial(lambdified, train))]


def exported(train: Train, folder: Path) -> Path:
    path = folder / f"{train.name}.py"
    harness.peakonsym("export", *train.options.split(), "--format", "python", "-o", str(path))
    return path


def sample(train: Train) -> dict[str, Any]:
    """Eigenvalues 1, 2, ..., and 1 for the rest, which keeps every equation's sites in order."""
    return {
        name: np.arange(1.0, len(symbols) + 1) if name in ("lam", "mu") else np.ones(len(symbols))
        for name, symbols in train.parameters.items()
    }


def lambdified(train: Train) -> Callable[..., Any]:
    positions = [train.written_out(x).xreplace(train.advanced()) for x in train.positions]
    return sympy.lambdify([t, *train.symbols], positions, "numpy", cse=True)


def timed(work: Callable[[], Any]) -> tuple[str, Any]:
    start = time.perf_counter()
    result = work()
    return f"{time.perf_counter() - start:.2f} s", result


def patiently(work: Callable[[], Any]) -> str:
    def give_up(*_: object) -> None:
        raise TimeoutError

    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(PATIENCE)
    try:
        return timed(work)[0]
    except TimeoutError:
        return f"over {PATIENCE} s"
    except RecursionError:
        return "RecursionError"
    finally:
        signal.alarm(0)


def finite(values: Any) -> str:
    return f"{np.isfinite(values).mean():.0%}"


if __name__ == "__main__":
    main()
