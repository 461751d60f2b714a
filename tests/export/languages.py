"""Run exported MATLAB and C, and compare them with the certified motion."""

import ctypes
import subprocess
from fractions import Fraction

import numpy as np

from peakonsym._api.exporting import render
from peakonsym.export.request import Export

TIMES = [-1e6, -31415.875, -7.25, 0, 0.5, 40, 999_999.5, 1e6]
GCC = ["gcc", "-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", "-O1"]


def exported(equation, form, **choices):
    return render(Export(equation=equation, format=form, **choices))


def compiled(text, folder, name, compiler=GCC):
    (source := folder / f"{name}.c").write_text(text, encoding="ascii")
    command = [*compiler, "-shared", "-fPIC", source, "-o", folder / f"{name}.so", "-lm"]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr
    return ctypes.CDLL(str(folder / f"{name}.so"))


def in_c(library, name, n, waves, times, parameters, grid):
    """x, m and each wave, with a row for each time."""
    given = [
        ctypes.c_double(value) if np.isscalar(value) else (ctypes.c_double * len(value))(*value)
        for value in parameters.values()
    ]
    rows = []
    for t in map(ctypes.c_double, times):
        x, m = (ctypes.c_double * n)(), (ctypes.c_double * n)()
        library[name](t, *given, x, m)
        rows.append([*x, *m])
        for wave in waves:
            function = library[f"{name}_{wave}"]
            function.restype = ctypes.c_double
            rows[-1] += [function(ctypes.c_double(point), t, *given) for point in grid]
    return np.array(rows)


def octave(folder, script):
    """The script's standard output."""
    (folder / "run_the_test.m").write_text(script)
    command = ["octave", "--no-gui", "--norc", "--quiet", "run_the_test.m"]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr
    assert "warning" not in result.stderr, result.stderr
    return result.stdout


def in_octave(folder, name, waves, times, parameters, grid):
    arguments = ", ".join(
        str(np.ravel(each).tolist()) for each in (times, *parameters.values(), grid)
    )
    results = ", ".join(["x", "m", *waves])
    script = f"[{results}] = {name}({arguments}); printf('%.17g ', [{results}].');"
    return np.array(octave(folder, script).split(), float).reshape(len(times), -1)


def exactly(values):
    """Doubles as the fractions that they are. `evolve` would read their shortest decimals."""
    return Fraction(values) if np.isscalar(values) else np.array([*map(Fraction, values)], object)


def certified(motion, waves, times, grid):
    t, x = exactly(times), exactly(grid)
    columns = [motion.positions(t), motion.amplitudes(t)]
    return np.hstack(columns + [getattr(motion, wave)(x, t[:, None]) for wave in waves])


def near_the_sites(motion, times):
    """Points where the wave is not small at the first and last time: at and beside the peaks."""
    sites = motion.positions(exactly([times[0], times[-1]])).ravel()
    return [0.0, *sites.tolist(), *(sites + 0.375).tolist()]


def error(found, expected):
    """Relative to max(1, |value|). Past the range of a double, both must be infinite."""
    same = found == expected
    assert np.isfinite(found[~same]).all()
    assert np.isfinite(expected[~same]).all()
    return (abs(found[~same] - expected[~same]) / np.maximum(1, abs(expected[~same]))).max(
        initial=0
    )
