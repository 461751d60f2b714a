"""`peakonsym solve`: the exact motion from initial or spectral data, as CSV."""

import sys
import time
from collections.abc import Iterable
from typing import Annotated

import typer

from peakonsym._errors import InputError
from peakonsym.cli import motion_options as given
from peakonsym.cli.options import Antiresonant, EquationName, Layout, Multiplicities, read_integer

_FLUSH_EVERY = 0.1  # seconds

Times = Annotated[
    str | None,
    typer.Option("--t", metavar="TIMES", help="A list such as 0,1,2.5, or START:STOP:STEP."),
]
Grid = Annotated[
    str | None,
    typer.Option(metavar="POINTS", help="Print the wave at these x instead, such as -20:20:0.1."),
]
Digits = Annotated[
    str, typer.Option(metavar="D", help="Each error is below 10^-D times max(1, |value|).")
]
Spectrum = Annotated[bool, typer.Option("--spectrum", help="Print the spectral data, as JSON.")]
Asymptotics = Annotated[
    bool, typer.Option("--asymptotics", help="Print the speeds, amplitudes and phase shifts at ±∞.")
]


def command(
    equation: EquationName,
    x: given.X = None,
    m: given.M = None,
    t: Times = None,
    layout: Layout = None,
    data: given.Data = None,
    digits: Digits = "15",
    grid: Grid = None,
    spectrum: Spectrum = False,
    asymptotics: Asymptotics = False,
    lam: given.Lam = None,
    a: given.A = None,
    mu: given.Mu = None,
    b: given.B = None,
    c: given.C = None,
    sigma: given.Sigma = None,
    tau: given.Tau = None,
    multiplicities: Multiplicities = None,
    antiresonant: Antiresonant = False,
) -> None:
    """Print the exact motion from initial or spectral data, with certified digits.

    For example: peakonsym solve ch --x -5,3 --m 1,0.7 --t 0:30:0.5

    Collisions are reported on standard error. For dp, gx and mch they end the solution: the rows
    before are printed, and the exit code is 3.
    """
    from peakonsym.dynamics import output
    from peakonsym.dynamics.inputs.numbers import read_range
    from peakonsym.dynamics.motion import check_digits

    if t is None and (grid is not None or not (spectrum or asymptotics)):
        raise InputError("--t is missing: give the times, such as --t 0:30:0.5")
    times = None if t is None else read_range(t, "--t")
    points = None if grid is None else read_range(grid, "--grid")
    course = given.build_course(
        equation,
        x=x,
        m=m,
        layout=layout,
        data=data,
        multiplicities=multiplicities,
        antiresonant=antiresonant,
        first_time=times[0] if times else 0,
        digits=check_digits(read_integer(digits, "--digits")),
        lam=lam,
        a=a,
        mu=mu,
        b=b,
        c=c,
        sigma=sigma,
        tau=tau,
    )
    if course.train.stands_still:
        _note("these sites stand still")
    tables: list[Iterable[str]] = []
    if spectrum:
        _note(f"the parameters are those of `peakonsym export {course.train.options}`")
        tables.append(output.spectrum_lines(course, _note))
    if asymptotics:
        tables.append(output.limit_lines(course, _note))
    if times and points:
        tables.append(output.wave_lines(course, times, points, _note))
    elif times:
        tables.append(output.site_lines(course, times, _note))
    _stream(tables)


def _stream(tables: list[Iterable[str]]) -> None:
    """Print the tables with an empty line between them, and keep a reader at a pipe up to date."""
    flushed = 0.0
    for at, lines in enumerate(tables):
        if at:
            print()
        for line in lines:
            print(line)
            if (now := time.monotonic()) - flushed > _FLUSH_EVERY:
                sys.stdout.flush()
                flushed = now


def _note(text: str) -> None:
    sys.stdout.flush()
    print(f"peakonsym: {text}", file=sys.stderr)
