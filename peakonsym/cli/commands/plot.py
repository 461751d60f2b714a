"""`peakonsym plot`: figures of the exact motion."""

from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from peakonsym._errors import InputError, UndecidedError
from peakonsym.cli import motion_options as given
from peakonsym.cli.options import Antiresonant, EquationName, Layout, Multiplicities

if TYPE_CHECKING:
    from peakonsym.dynamics.certified.collisions import Collision
    from peakonsym.dynamics.motion import Motion

FORMATS = ("pdf", "png", "svg", "gif")
KINDS = ("overview", "surface", "snapshots", "positions", "amplitudes")
MAX_SITES = 30
MAX_SNAPSHOTS = 8
_SNAPSHOTS = 5


def command(
    equation: EquationName,
    t: Annotated[
        str, typer.Option("--t", metavar="TIMES", help="START:STOP, or the snapshots' times.")
    ],
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="FILE", help="A .pdf, .png, .svg or .gif.")
    ],
    x: given.X = None,
    m: given.M = None,
    layout: Layout = None,
    data: given.Data = None,
    kind: Annotated[str | None, typer.Option(metavar="NAME", help=", ".join(KINDS) + ".")] = None,
    characteristics: Annotated[
        bool, typer.Option("--characteristics", help="Draw the curves between the positions.")
    ] = False,
    dpi: Annotated[int, typer.Option(min=30, max=1200, help="Dots per inch.")] = 200,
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
    """Draw the exact motion: the wave, the positions and the amplitudes, or an animation.

    For example: peakonsym plot ch --x -5,3 --m 1,0.7 --t 0:30 -o figure.pdf

    If a collision ends the solution, the figure ends just before it, and the exit code is 3.
    """
    from peakonsym._files import check_writable, write_files

    file_format = output.suffix.lower().removeprefix(".")
    kind = _check_kind(kind, file_format, characteristics)
    check_writable(output)
    if find_spec("matplotlib") is None:
        raise InputError(
            'figures need Matplotlib: run pip install ".[plot]" in the peakonsym folder, '
            "or pip install matplotlib"
        )
    from peakonsym.dynamics.plots.figures import render
    from peakonsym.dynamics.plots.scene import Scene

    start, stop, marks = _read_times(t)
    motion = given.build_motion(
        equation,
        x=x,
        m=m,
        layout=layout,
        data=data,
        multiplicities=multiplicities,
        antiresonant=antiresonant,
        first_time=start,
        lam=lam,
        a=a,
        mu=mu,
        b=b,
        c=c,
        sigma=sigma,
        tau=tau,
    )
    if len(motion.layout) > MAX_SITES:
        raise InputError(
            f"{len(motion.layout)} sites are past the limit of {MAX_SITES} in a figure"
        )
    start, stop, ends = _valid_span(motion, start, stop)
    evenly = (start + (stop - start) * at / _SNAPSHOTS for at in range(_SNAPSHOTS))
    marks = tuple(mark for mark in marks if start <= mark <= stop) or (*evenly, stop)
    scene = Scene(motion, start, stop, marks, characteristics)
    write_files({output: render(scene, kind, file_format, dpi)})
    print(f"Wrote {output}")
    if ends:
        raise UndecidedError(f"{', and '.join(map(str, ends))}: the solution and figure end there")


def _check_kind(kind: str | None, file_format: str, characteristics: bool) -> str:
    if file_format not in FORMATS:
        raise InputError(f"the figure's name must end in one of .{', .'.join(FORMATS)}")
    if file_format == "gif" and (kind or characteristics):
        raise InputError("a .gif animates the wave, and takes no --kind or --characteristics")
    kind = (kind or ("positions" if characteristics else "overview")).strip().lower()
    if kind not in KINDS:
        raise InputError(f"unknown kind {kind!r}; the known ones are {', '.join(KINDS)}")
    if characteristics and kind not in ("positions", "overview"):
        raise InputError("--characteristics goes with --kind positions or overview")
    return kind


def _read_times(text: str) -> tuple[float, float, tuple[float, ...]]:
    """The first and last time, and those of the snapshots if few enough were named."""
    from peakonsym.dynamics.inputs.numbers import read_range, read_time

    marks: list[float] = []
    if text.count(":") == 1:
        ends = [float(read_time(part, "--t")) for part in text.split(":")]
    else:
        times = read_range(text, "--t")
        if ":" in text and len(times) > MAX_SNAPSHOTS:
            ends = [float(times[0]), float(times[len(times) - 1])]
        elif len(times) > MAX_SNAPSHOTS:
            raise InputError(f"--t lists more than the limit of {MAX_SNAPSHOTS} snapshots")
        else:
            ends = marks = sorted(map(float, times))
    if min(ends) == max(ends):
        raise InputError(f"--t must span some time, as 0:30 does, and {text} does not")
    return min(ends), max(ends), tuple(marks)


def _valid_span(
    motion: "Motion", start: float, stop: float
) -> tuple[float, float, list["Collision"]]:
    """Shorten the span to just before the collisions that end the solution, and list those."""
    from peakonsym.equations import find_equation

    before, after = motion.first_collision(start), motion.first_collision(stop)
    met = list(dict.fromkeys(filter(None, (before, after))))
    if find_equation(motion.equation).continues or not met:
        for collision in met:
            typer.echo(f"peakonsym: {collision}; the solution continues", err=True)
        return start, stop, []
    if before == after:
        raise UndecidedError(f"{before}: the solution ends there, so there is nothing to draw")
    low, high = before.time if before else start, after.time if after else stop
    inset = (high - low) / 1000
    return low + inset * bool(before), high - inset * bool(after), met
