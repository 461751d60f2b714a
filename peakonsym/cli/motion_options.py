"""The options by which `solve` and `plot` take initial or spectral data."""

import sys
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from peakonsym.cli.options import read_multiplicities

if TYPE_CHECKING:
    from peakonsym.dynamics.course import Course


def _listed(name: str, text: str) -> Any:
    return typer.Option(f"--{name}", metavar="LIST", help=text)


EquationOrPDE = Annotated[
    str,
    typer.Argument(
        metavar="EQUATION",
        help='ch, dp, novikov, gx or mch; or a PDE, such as "m_t + u*m_x + 2.5*u_x*m".',
    ),
]
X = Annotated[str | None, _listed("x", "The positions at t = 0, such as -5,3 or 0,2*pi.")]
M = Annotated[str | None, _listed("m", "The amplitudes at t = 0. A 0 is a ghostpeakon.")]
S = Annotated[str | None, _listed("s", "For dp: the shock strengths at t = 0. Implies --shocks.")]
Data = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="A table with the columns x and m, and s or component."),
]
Lam = Annotated[str | None, _listed("lam", "Instead of --x: eigenvalues, such as 2,1+i,1-i.")]
A = Annotated[str | None, _listed("a", "Their residues at t = 0.")]
Mu = Annotated[str | None, _listed("mu", "For gx: the twin problem's eigenvalues.")]
B = Annotated[str | None, _listed("b", "For gx: their residues at t = 0.")]
C = Annotated[
    str | None,
    typer.Option(
        "--c", metavar="LIST", help="The constant of odd mch, or one for each antiresonant pair."
    ),
]
Sigma = Annotated[str | None, _listed("sigma", "For gx: the constants σ, groups left to right.")]
Tau = Annotated[str | None, _listed("tau", "For gx: the constants τ, groups left to right.")]
Alpha = Annotated[
    str | None, typer.Option(metavar="A", help="The length scale in m = u - A^2 u_xx.")
]
Period = Annotated[
    str | None,
    typer.Option(metavar="L", help="Make the wave periodic. The ODEs are then integrated."),
]
Dissipation = Annotated[
    str | None,
    typer.Option(
        metavar="FRACTION", help="For ch: the share of its energy that a collision loses, 0 to 1."
    ),
]
Shocks = Annotated[
    bool, typer.Option("--shocks", help="For dp: go on past collisions, with shockpeakons.")
]


def build_course(
    equation: str, *, multiplicities: str | None = None, first_time: Any = 0, **options: Any
) -> "Course":
    """Spectral data that are out of order at t = 0 are followed from `first_time`."""
    from peakonsym.dynamics.building import make_course
    from peakonsym.dynamics.inputs.numbers import read_time

    orders, starts = read_multiplicities(multiplicities), [Fraction(0), read_time(first_time)]
    course = make_course(equation, multiplicities=orders, starts=starts, **options)
    for text in course.warnings:
        warn(text)
    for text in course.notes:
        note(text)
    return course


def warn(text: str) -> None:
    note(f"warning: {text}")


def note(text: str) -> None:
    """Tell the user something on standard error, after all that has been printed so far."""
    sys.stdout.flush()
    print(f"peakonsym: {text}", file=sys.stderr)
