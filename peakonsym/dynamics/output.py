"""What `solve` prints: lines of CSV or JSON, made one at a time."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import fields
from fractions import Fraction
from itertools import combinations, islice

from peakonsym._errors import UndecidedError
from peakonsym.algebra.numeric.balls import Ball, decimal
from peakonsym.dynamics.certified.collisions import MIN_DIGITS, Collision, GaveUpError
from peakonsym.dynamics.certified.valid_motion import CollisionError, Course
from peakonsym.dynamics.inputs.numbers import Steps, exact_text
from peakonsym.dynamics.long_time.limits import Line
from peakonsym.equations.train import KINDS

Note = Callable[[str], None]
Times = Steps | list[Fraction]
_CHUNK = 2000  # points of a grid that share one evaluation of the sites
_CLOSE = 1e-6  # the relative distance of two eigenvalues that earns a warning


def site_lines(course: Course, times: Times, note: Note) -> Iterator[str]:
    numbers = range(1, len(course.trajectory.formulas.order) + 1)
    yield ",".join(["t", *(f"{name}{number}" for name in "xm" for number in numbers)])
    for time in _valid_times(course, times, note):
        x, m = course.trajectory.sites(time, course.digits)
        if not all(amplitude.is_finite() for amplitude in m):
            note(f"t = {exact_text(time)} is the instant of a collision: amplitudes there are nan")
        yield ",".join([exact_text(time), *(decimal(value, course.digits) for value in x + m)])


def wave_lines(course: Course, times: Times, grid: Iterable[Fraction], note: Note) -> Iterator[str]:
    yield ",".join(["t", "x", *course.train.equation.components])
    for time in _valid_times(course, times, note):
        points, label = iter(grid), exact_text(time)
        while chunk := list(islice(points, _CHUNK)):
            waves = course.trajectory.waves(time, chunk, course.digits)
            for point, *values in zip(chunk, *waves, strict=True):
                yield ",".join(
                    [label, exact_text(point), *(decimal(v, course.digits) for v in values)]
                )


def spectrum_lines(course: Course, note: Note) -> Iterator[str]:
    """A JSON object. A complex number is a string that Python's `complex` reads."""

    def text(real: Ball, imag: Ball | None) -> str:
        first = decimal(real, course.digits)
        if imag is None:
            return first
        return f'"{first}{"+" if imag > 0 else ""}{decimal(imag, course.digits)}j"'

    spectrum = course.spectrum(text)
    entries = [
        f'  "{name}": ' + (f"[{', '.join(value)}]" if isinstance(value, list) else value)
        for name, value in spectrum.items()
    ]
    yield "{\n" + ",\n".join(entries) + "\n}"
    for name, *_ in KINDS:
        nodes = [complex(value.strip('"')) for value in spectrum.get(name, ())]
        if any(abs(a - b) < _CLOSE * abs(a) for a, b in combinations(nodes, 2)):
            note(
                f"entries of {name} nearly coincide, so these rounded values fix the motion to "
                "fewer digits than they show; --digits gives more"
            )


def limit_lines(course: Course, note: Note) -> Iterator[str]:
    """One row for each site and direction. A limit that does not exist is `none`."""
    limits = course.limits(lambda value: decimal(value, course.digits))
    hidden = {"amplitude"} if course.train.equation.has_layouts else {"log_slope", "log_intercept"}
    names = [field.name for field in fields(Line) if field.name not in hidden]
    yield ",".join(["t", "site", *names])
    for time, lines in (("-inf", limits.past), ("inf", limits.future)):
        for at, line in enumerate(lines or ()):
            yield ",".join([time, str(at + 1), *(getattr(line, name) or "none" for name in names)])
    for text in limits.notes:
        note(text)
    if limits.undecided:
        raise UndecidedError("some limits are undecided")


def _valid_times(course: Course, times: Times, note: Note) -> Iterator[Fraction]:
    """The times at which the formulas solve the equation. If any is left out, it then raises."""
    continues, title = course.train.equation.continues, course.train.equation.title
    obstacles: dict[bool, UndecidedError] = {}
    ends: dict[bool, Fraction] = {}  # on each side, a distance past which searching is of no use
    reported, at = set(), 0
    while at < len(times):
        time, at = times[at], at + 1
        side, distance, collision = time >= course.start, abs(time - course.start), None
        if distance <= ends.get(side, distance):
            try:
                collision = course.first_collision(time)
            except UndecidedError as error:
                obstacles[side] = error
                ends[side] = error.reach if isinstance(error, GaveUpError) else Fraction(0)
                if not (continues or distance > ends[side]):
                    raise
        if collision and not continues:
            obstacles[side], ends[side] = CollisionError(title, collision), _past(course, collision)
        if not continues and (collision or distance > ends.get(side, distance)):
            if isinstance(times, Steps):  # Leap over the other times beyond the end.
                steps = max(distance - ends[side], Fraction(0)) // abs(times.step)
                at = len(times) if (times.step > 0) == side else at + max(steps - 1, 0)
            continue
        if collision and collision not in reported:
            reported.add(collision)
            note(f"{collision}, and the solution continues conservatively")
        yield time
    if obstacles:
        raise UndecidedError("; and ".join(map(str, obstacles.values())))


def _past(course: Course, collision: Collision) -> Fraction:
    """A distance from the start that is past the collision, whose time is rounded."""
    time = Fraction(collision.digits)
    error = max(Fraction(1), abs(time)) / 10 ** max(course.digits, MIN_DIGITS)
    return abs(time - course.start) + error
