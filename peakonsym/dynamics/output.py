"""What `solve` prints: lines of CSV or JSON, made one at a time."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import fields
from fractions import Fraction
from itertools import islice

from peakonsym._errors import UndecidedError
from peakonsym.algebra.balls import Ball, decimal
from peakonsym.dynamics.course import CollisionError, Course
from peakonsym.dynamics.limits import Line
from peakonsym.dynamics.numbers import Steps, exact_text

Note = Callable[[str], None]
Times = Steps | list[Fraction]
_CHUNK = 2000  # points of a grid that share one evaluation of the sites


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


def spectrum_lines(course: Course) -> Iterator[str]:
    """A JSON object. A complex number is a string that Python's `complex` reads."""

    def text(real: Ball, imag: Ball | None) -> str:
        first = decimal(real, course.digits)
        if imag is None:
            return first
        return f'"{first}{"+" if imag > 0 else ""}{decimal(imag, course.digits)}j"'

    entries = [
        f'  "{name}": ' + (f"[{', '.join(value)}]" if isinstance(value, list) else value)
        for name, value in course.spectrum(text).items()
    ]
    yield "{\n" + ",\n".join(entries) + "\n}"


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
    reported, at = set(), 0
    while at < len(times):
        time, at = times[at], at + 1
        side, collision = time >= course.start, None
        try:
            collision = None if continues and side in obstacles else course.first_collision(time)
        except UndecidedError as error:
            if not continues:
                raise
            obstacles[side] = error
        if collision and not continues:
            obstacles[side] = CollisionError(title, collision)
            if isinstance(times, Steps):  # Leap over the other times beyond it.
                steps = int(
                    (Fraction(collision.digits) - time) / times.step * (1 - Fraction(1, 1000))
                )
                at = len(times) if (times.step > 0) == side else at + max(steps - 1, 0)
            continue
        if collision and collision not in reported:
            reported.add(collision)
            note(f"{collision}, and the solution continues conservatively")
        yield time
    if obstacles:
        raise UndecidedError("; and ".join(map(str, obstacles.values())))
