"""`peakonsym plot`: figures of a motion."""

import os
import re
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from peakonsym._errors import InputError, UndecidedError
from peakonsym.cli import motion_options as given
from peakonsym.cli.options import Antiresonant, Layout, Multiplicities

if TYPE_CHECKING:
    from peakonsym.dynamics.course import Course
    from peakonsym.dynamics.problem import Collision

FORMATS = ("pdf", "png", "svg", "eps", "gif")
KINDS = ("overview", "surface", "snapshots", "positions", "amplitudes")
MAX_SITES = 30
MAX_SNAPSHOTS = 8
MAX_PIXELS = 10**8
_SNAPSHOTS = 5
_INCHES = {"": 1.0, "in": 1.0, "cm": 1 / 2.54, "mm": 1 / 25.4}


def command(
    equation: given.EquationOrPDE,
    t: Annotated[
        str, typer.Option("--t", metavar="TIMES", help="START:STOP, or the snapshots' times.")
    ],
    output: Annotated[
        Path,
        typer.Option("-o", "--output", metavar="FILE", help="A .pdf, .png, .svg, .eps or .gif."),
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
    x_range: Annotated[
        str | None,
        typer.Option("--x-range", "--xlim", metavar="LOW:HIGH", help="The range in x to draw."),
    ] = None,
    size: Annotated[
        str | None, typer.Option(metavar="WxH", help="In inches, as 3.4x2.6, or as 8.6x6.5cm.")
    ] = None,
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
    """Draw the motion: the wave, the positions and the amplitudes, or an animation.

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
    # A notebook names a backend that may not be installed here, and files need none.
    os.environ.pop("MPLBACKEND", None)
    from peakonsym.dynamics.plots.figures import render
    from peakonsym.dynamics.plots.scene import Scene

    start, stop, marks = _read_times(t)
    window = None if x_range is None else _read_window(x_range)
    inches = None if size is None else _read_size(size, dpi)
    course = given.build_course(
        equation,
        x=x,
        m=m,
        layout=layout,
        data=data,
        multiplicities=multiplicities,
        antiresonant=antiresonant,
        first_time=start,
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
    check_writable(output)  # By now the inputs are known.
    if len(course.layout) > MAX_SITES:
        raise InputError(
            f"{len(course.layout)} sites are past the limit of {MAX_SITES} in a figure"
        )
    start, stop, ends = _valid_span(course, start, stop)
    height = inches[1] / (2 if kind == "overview" else 1) if inches else 3
    count = min(_SNAPSHOTS, max(1, int(height / 0.5) - 1))  # A low panel has room for fewer.
    evenly = (start + (stop - start) * at / count for at in range(count))
    marks = tuple(mark for mark in marks if start <= mark <= stop) or (*evenly, stop)
    scene = Scene(course, start, stop, marks, characteristics, window)
    write_files({output: render(scene, kind, file_format, dpi, inches)})
    print(f"Wrote {output}")
    if not all(course.is_certified(Fraction(time)) for time in (start, stop)):
        given.note("this motion comes from numerical integration, and is not certified")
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
        times = read_range(text, "--t", given.note)
        if ":" in text and len(times) > MAX_SNAPSHOTS:
            ends = [float(times[0]), float(times[len(times) - 1])]
        elif len(times) > MAX_SNAPSHOTS:
            raise InputError(f"--t lists more than the limit of {MAX_SNAPSHOTS} snapshots")
        else:
            ends = marks = sorted(map(float, times))
    if min(ends) == max(ends):
        raise InputError(f"--t must span some time, as 0:30 does, and {text} does not")
    return min(ends), max(ends), tuple(marks)


def _read_window(text: str) -> tuple[float, float]:
    from peakonsym.dynamics.inputs.numbers import read_time

    ends = [float(read_time(part, "an end of --x-range")) for part in re.split("[:,]", text)]
    if len(ends) != 2 or not ends[1] - ends[0] > 1e-9 * max(map(abs, ends)):
        raise InputError(f"--x-range must be LOW:HIGH, with LOW below HIGH, not {text[:40]!r}")
    return ends[0], ends[1]


def _read_size(text: str, dpi: int) -> tuple[float, float]:
    """The width and height in inches."""
    number = r"\s*([0-9]+\.?[0-9]*|\.[0-9]+)\s*"
    if not (match := re.fullmatch(rf"{number}[x×,:]{number}(in|cm|mm|)\s*", text.lower())):
        raise InputError(
            f"--size must be WIDTHxHEIGHT, as in 3.4x2.6 or 8.6x6.5cm, not {text[:40]!r}"
        )
    width, height = (float(match[at]) * _INCHES[match[3]] for at in (1, 2))
    if not (1 <= width <= 50 and 1 <= height <= 50):
        raise InputError("--size is outside its limits: each side must be from 1 to 50 inches")
    if width * height * dpi**2 > MAX_PIXELS:
        raise InputError(f"--size and --dpi are past the limit of {MAX_PIXELS:,} pixels")
    return width, height


def _valid_span(
    course: "Course", start: float, stop: float
) -> tuple[float, float, list["Collision"]]:
    """Shorten the span to just before the collisions that end the solution, and list those."""
    met = [[*course.collisions(Fraction(time))] for time in (start, stop)]
    for collision in dict.fromkeys(met[0] + met[1]):
        if collision.sequel:
            given.note(f"{collision}, and {collision.sequel}")
    before, after = (next((c for c in each if not c.sequel), None) for each in met)
    if before and before == after:
        raise UndecidedError(f"{before}: the solution ends there, so there is nothing to draw")
    low, high = before.time if before else start, after.time if after else stop
    inset = (high - low) / 1000
    ends = [collision for collision in (before, after) if collision]
    return low + inset * bool(before), high - inset * bool(after), ends
