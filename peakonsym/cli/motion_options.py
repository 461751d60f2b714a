"""The options by which `solve` and `plot` take initial or spectral data."""

from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from peakonsym._errors import InputError
from peakonsym.cli.options import read_multiplicities

if TYPE_CHECKING:
    from peakonsym.dynamics.certified.valid_motion import Course
    from peakonsym.dynamics.motion import Motion


def _listed(name: str, text: str) -> Any:
    return typer.Option(f"--{name}", metavar="LIST", help=text)


X = Annotated[str | None, _listed("x", "The positions at t = 0, such as -5,3 or ln(3/4),0.")]
M = Annotated[str | None, _listed("m", "The amplitudes at t = 0. A 0 is a ghostpeakon.")]
Data = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="A table with the columns x and m, and component for gx."),
]
Lam = Annotated[str | None, _listed("lam", "Instead of --x: eigenvalues, such as 2,1+i,1-i.")]
A = Annotated[str | None, _listed("a", "Their residues at t = 0.")]
Mu = Annotated[str | None, _listed("mu", "For gx: the twin problem's eigenvalues.")]
B = Annotated[str | None, _listed("b", "For gx: their residues at t = 0.")]
C = Annotated[
    str | None,
    typer.Option("--c", metavar="NUMBER", help="The constant of odd mch, or of --antiresonant."),
]
Sigma = Annotated[str | None, _listed("sigma", "For gx: the constants σ, groups left to right.")]
Tau = Annotated[str | None, _listed("tau", "For gx: the constants τ, groups left to right.")]


def build_course(
    equation: str,
    *,
    x: Any = None,
    m: Any = None,
    layout: str | None = None,
    data: Path | None = None,
    multiplicities: str | None = None,
    antiresonant: bool = False,
    first_time: Fraction | float = 0,
    digits: int = 16,
    **spectrum: str | None,
) -> "Course":
    """Spectral data that are out of order at t = 0 are followed from `first_time`."""
    from peakonsym.dynamics.certified.collisions import OutOfOrderError
    from peakonsym.dynamics.certified.valid_motion import Course, make_source
    from peakonsym.dynamics.inputs.numbers import read_time
    from peakonsym.dynamics.inputs.table import read_table
    from peakonsym.equations import find_equation

    if data is not None:
        if x is not None or m is not None:
            raise InputError("--data replaces --x and --m: give one or the other")
        record = find_equation(equation)
        x, m, column = read_table(data, ghosts=record.closed_form.characteristic is not None)
        if column is not None and layout is not None and layout.strip().lower() != column:
            raise InputError(f"--layout differs from the component column of {data}")
        if record.has_layouts or set(column or "") != {"u"}:
            layout = column or layout
    orders = read_multiplicities(multiplicities)
    source = make_source(equation, x, {"m": m, **spectrum}, layout, orders, antiresonant)
    try:
        return Course(source, Fraction(0), digits)
    except OutOfOrderError:
        return Course(source, read_time(first_time), digits)


def build_motion(equation: str, **options: Any) -> "Motion":
    """Takes the options of `build_course`."""
    from peakonsym.dynamics.motion import Motion

    return Motion(build_course(equation, **options))
