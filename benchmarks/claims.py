"""How fast `peakonsym check` reads manuscripts, refuses hostile input and decides for every N."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks import harness

SECTION = r"""
%% peakonsym: ch N=2
%s
\begin{align}
  x_1(t) &= \ln \frac{2 (\la_1 - \la_2)^2 a_1 a_2}{S} , &
  \dot x_2 + %d &= m_1 \, e^{x_1 - x_2} + m_2 + %d , \\
  S &= \la_1^2 a_1 + \la_2^2 a_2 .
\end{align}
"""
OWN_SECTION = r"""
%% peakonsym: none N=2 k=1..N
%% peakonsym: with functions: q[1..N], p[1..N]
%% peakonsym: assume
%s
\[ \dv{q_k}{t} = p_k, \quad \dot p_k = \sum_{j \ne k} \sgn(q_k - q_j), \quad q_1 < \dots < q_N \]
\[ L = \begin{pmatrix} p_1 & \dots & p_N \\ \vdots & & \vdots \\
   p_1^N & \dots & p_N^N \end{pmatrix} \]
\[ p_1 + \dots + p_N \pm %d = \text{const}, \quad
   \det L^T = p_1 \cdots p_N \prod_{i<j} (p_j - p_i) \]
%% peakonsym: none
%% peakonsym: with fields: u
\[ (1 - \partial_x^2) (u^2 + %d)_x = 2 u u_x - (u^2)_{xxx} \]
"""
PROSE = "Each peakon keeps its shape, and the sites $x_1 < x_2$ stay in order.\n" * 15
READ = (
    "import sys; from peakonsym.claims.running.input_files import read_paths; "
    "(document,) = read_paths(sys.argv[1:]); assert document.claims and not document.errors"
)
REFUSED = {
    "`9^9^9^9`": ("tower.claims", "equation: none\n9^9^9^9 = 1\n"),
    "50,000 brackets": ("deep.claims", f"equation: none\n{'(' * 50_000}1{')' * 50_000} = 1\n"),
    "50,000 braces": ("deep.tex", f"% peakonsym: none\n\\[{'{' * 50_000}1{'}' * 50_000} = 1\\]"),
    "28 differential operators in a row": (
        "operators.tex",
        "% peakonsym: none\n\\[ 0 = " + "(1 - \\partial_t)" * 28 + "t \\]",
    ),
    "a macro that calls itself": ("loop.tex", "% peakonsym: none\n\\def\\a{1\\a}\\[ \\a = 1 \\]"),
}
BILINEAR = (
    "equation: dp\nN: all\n"
    "dt(U[k+1])*U[k] - U[k+1]*dt(U[k]) = V[k]*U[k+1,-1] - V[k-1]*U[k+2,-1]  for k = 0..N\n"
)


def manuscript(size: int) -> str:
    """A manuscript that is all in scope, by turns on the CH peakons and on an author's system."""
    count = size // len(SECTION + OWN_SECTION + 2 * PROSE)
    sections = (each % (PROSE, n, n) for n in range(count) for each in (SECTION, OWN_SECTION))
    return r"\newcommand{\la}{\lambda}" + "".join(sections)


def rows(folder: Path) -> Iterator[tuple[str, str, str]]:
    def saved(name: str, text: str) -> str:
        (folder / name).write_text(text, encoding="utf-8")
        return str(folder / name)

    small, large = (
        saved("small.tex", manuscript(300_000)),
        saved("large.tex", manuscript(3_000_000)),
    )
    first = harness.python("-c", READ, small).seconds
    yield "read a 300 KB manuscript", f"{first:.1f} s", "20 s"
    second = harness.python("-c", READ, large).seconds
    yield "read ten times as much", f"{second:.1f} s, {second / first:.1f} times", "about 10 times"
    run = harness.peakonsym("check", small)
    yield f"check the 300 KB: {run.output.splitlines()[-1]}", f"{run.seconds:.1f} s", ""
    for title, (name, text) in REFUSED.items():
        seconds = harness.peakonsym("check", saved(name, text), expect=2).seconds
        yield f"refuse {title}", f"{seconds:.1f} s", "2 s"
    base = harness.peakonsym("check", saved("one.claims", "equation: none\n1 = 1\n")).seconds
    yield "prove 1 = 1, which is all start-up", f"{base:.1f} s", ""
    seconds = harness.peakonsym("check", saved("all.claims", BILINEAR)).seconds
    yield "prove a bilinear claim for every N", f"{seconds:.1f} s", "1 s after start-up"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        harness.print_table("Checking claims", ("job", "time", "target"), rows(Path(folder)))


if __name__ == "__main__":
    main()
