"""`peakonsym solve`: the motion from initial or spectral data, as CSV."""

import sys
import time
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Annotated

import typer

from peakonsym._errors import InputError, UndecidedError
from peakonsym._files import check_writable, write_files
from peakonsym._sizes import read_count
from peakonsym.cli import motion_options as given
from peakonsym.cli.options import Antiresonant, Layout, Multiplicities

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
Output = Annotated[
    Path | None, typer.Option("-o", "--output", metavar="FILE", help="By default, standard output.")
]
Spectrum = Annotated[bool, typer.Option("--spectrum", help="Print the spectral data, as JSON.")]
Asymptotics = Annotated[
    bool, typer.Option("--asymptotics", help="Print the speeds, amplitudes and phase shifts at ±∞.")
]


def command(
    equation: given.EquationOrPDE,
    x: given.X = None,
    m: given.M = None,
    t: Times = None,
    layout: Layout = None,
    data: given.Data = None,
    digits: Digits = "15",
    grid: Grid = None,
    spectrum: Spectrum = False,
    asymptotics: Asymptotics = False,
    output: Output = None,
    alpha: given.Alpha = None,
    period: given.Period = None,
    dissipation: given.Dissipation = None,
    shocks: given.Shocks = False,
    s: given.S = None,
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
    """Print the motion from initial or spectral data, with certified digits if it has a formula.

    For example: peakonsym solve ch --x -5,3 --m 1,0.7 --t 0:30:0.5

    With a period or shocks, after many dissipative collisions and for most typed PDEs, the ODEs
    are integrated. Standard error then says how many digits there are. It also reports collisions.
    If one ends the solution, the rows before it are printed, and the exit code is 3.
    """
    from peakonsym.dynamics.inputs.numbers import read_range
    from peakonsym.dynamics.motion import check_digits
    from peakonsym.dynamics.output import limit_lines, site_lines, spectrum_lines, wave_lines

    if t is None and (grid is not None or not (spectrum or asymptotics)):
        raise InputError("--t is missing: give the times, such as --t 0:30:0.5")
    times = None if t is None else read_range(t, "--t", given.note)
    points = None if grid is None else read_range(grid, "--grid", given.note)
    check_writable(output)
    course = given.build_course(
        equation,
        x=x,
        m=m,
        layout=layout,
        data=data,
        multiplicities=multiplicities,
        antiresonant=antiresonant,
        first_time=times[0] if times else 0,
        digits=check_digits(read_count(digits, "--digits")),
        alpha=alpha,
        period=period,
        dissipation=dissipation,
        shocks=shocks,
        s=s,
        lam=lam,
        a=a,
        mu=mu,
        b=b,
        c=c,
        sigma=sigma,
        tau=tau,
    )
    tables: list[Iterable[str]] = []
    if spectrum:
        tables.append(spectrum_lines(course, given.note))
    if asymptotics:
        tables.append(limit_lines(course, given.note))
    if times and points:
        tables.append(wave_lines(course, times, points, given.note))
    elif times:
        tables.append(site_lines(course, times, given.note))
    if output is None:
        _stream(_joined(tables))
    else:
        _save(_joined(tables), output)


def _joined(tables: list[Iterable[str]]) -> Iterator[str]:
    """The lines of the tables, with an empty line between each two."""
    for at, lines in enumerate(tables):
        yield from [""] * bool(at)
        yield from lines


def _stream(lines: Iterable[str]) -> None:
    """Print the lines, and keep a reader at a pipe up to date."""
    flushed = 0.0
    for line in lines:
        print(line)
        if (now := time.monotonic()) - flushed > _FLUSH_EVERY:
            sys.stdout.flush()
            flushed = now


def _save(lines: Iterable[str], path: Path) -> None:
    """If the solution ends early, the rows up to there are saved, unless there are none."""
    endings: list[UndecidedError] = []

    def until_the_end() -> Iterator[str]:
        try:
            yield from (line + "\n" for line in lines)
        except UndecidedError as error:
            endings.append(error)

    check_writable(path)  # By now the inputs are known.
    rest = until_the_end()
    first = [*islice(rest, 2)]  # the header, and a row
    if first[1:] or not endings:
        write_files({path: chain(first, rest)})
        given.note(f"wrote {path}")
    if endings:
        raise endings[0]
