"""Whole runs of `peakonsym derive` on typed systems, with the proof and the files."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import sympy

from benchmarks.harness import peakonsym, print_table

_TWO_MCH = "m_t + ((u - u_x)*(v + v_x)*m)_x; n_t + ((u - u_x)*(v + v_x)*n)_x"
PDES = {
    "Camassa–Holm": ["m_t + u*m_x + 2*u_x*m", "-n", "all"],
    "Degasperis–Procesi": ["m_t + u*m_x + 3*u_x*m", "-n", "all"],
    "Novikov": ["m_t + u^2*m_x + 3*u*u_x*m", "-n", "all"],
    "two-component mCH": [_TWO_MCH, "-n", "all"],
    "two-component mCH, shared": [_TWO_MCH, "-n", "4", "--shared"],
    "two-component Novikov": [
        *("m_t + (u*v*m)_x + u_x*v*m; n_t + (u*v*n)_x + u*v_x*n", "-n", "3", "--shared")
    ],
    "mCH": ["m_t + ((u^2 - u_x^2)*m)_x", "-n", "4"],
    "Geng–Xue": ["m_t + (m_x*u + 3*m*u_x)*v; n_t + (n_x*v + 3*n*v_x)*u", "-n", "5"],
    "Hunter–Saxton": ["m_t + u*m_x + 2*u_x*m; m = u_xx", "-n", "3"],
}
LATTICES = {
    ("Toda", "all"): "functions: q[1..N]\ndt(dt(q[k])) := "
    "cases(exp(q[k+1] - q[k]) if k < N, 0) - cases(exp(q[k] - q[k-1]) if k > 1, 0)",
    ("Volterra", "all"): "functions: w[1..2*N-1]\nw[0] := 0\nw[2*N] := 0\n"
    "dt(w[k]) := w[k]*(w[k+1] - w[k-1])",
    ("Bogoyavlensky", "3"): "functions: w[1..3*N-2]\nv[k] := cases(w[k] if 1 <= k <= 3*N-2, 0)\n"
    "dt(w[k]) := w[k]*(v[k+1] + v[k+2] - v[k-1] - v[k-2])",
}


def _rows(folder: Path) -> Iterator[list[str]]:
    systems = dict(PDES)
    for (name, n), text in LATTICES.items():
        (path := folder / f"{name}.claims").write_text(f"equation: none\n{text}\n")
        systems[name] = [str(path), "-n", n]
    for name, arguments in systems.items():
        run = peakonsym("derive", *arguments, "--out", str(folder / "results"))
        yield [name, arguments[2], f"{run.seconds:.1f} s, {run.megabytes:.0f} MB", "20 units, 2 GB"]
    run = peakonsym("derive", "m_t + u*m_x + 4*u_x*m", "-n", "2", expect=3)
    yield ["b = 4, nothing found", "2", f"{run.seconds:.1f} s, {run.megabytes:.0f} MB", "5 units"]


def _baseline() -> list[str]:
    """SymPy's `dsolve` on two Camassa–Holm peakons."""
    t = sympy.Symbol("t")
    x1, x2, m1, m2 = unknowns = [sympy.Function(name)(t) for name in ("x1", "x2", "m1", "m2")]
    decay = sympy.exp(x1 - x2)
    rates = [m1 + m2 * decay, m1 * decay + m2, -m1 * m2 * decay, m1 * m2 * decay]
    start, outcome = time.perf_counter(), "solved"
    try:
        sympy.dsolve([sympy.Eq(y.diff(t), rate) for y, rate in zip(unknowns, rates, strict=True)])
    except NotImplementedError:
        outcome = "gives up"
    return [
        "`dsolve`, Camassa–Holm",
        "2",
        f"{outcome} after {time.perf_counter() - start:.1f} s",
        "",
    ]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        header = ["system", "N", "measured", "target"]
        print_table("`derive SYSTEM -n N --out DIR`", header, _rows(Path(folder)))
    print_table("The baseline", header, [_baseline()])


if __name__ == "__main__":
    main()
