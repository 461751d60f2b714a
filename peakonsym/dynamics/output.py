"""What `solve` prints: lines of CSV or JSON, made one at a time."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import fields
from fractions import Fraction
from itertools import chain, islice

from peakonsym._errors import UndecidedError
from peakonsym.algebra.numeric.balls import Ball, decimal, supported_digits
from peakonsym.dynamics.certified.collisions import MIN_DIGITS
from peakonsym.dynamics.certified.doubles import rounding_warning
from peakonsym.dynamics.course import Course
from peakonsym.dynamics.inputs.numbers import Steps, exact_text
from peakonsym.dynamics.long_time.limits import Line
from peakonsym.dynamics.problem import Collision, GaveUpError

Note = Callable[[str], None]
Times = Steps | list[Fraction]
_CHUNK = 2000  # points of a grid that share one evaluation of the sites


class _Digits:
    """Writes each value with as many digits as it has, and says so if they are not certified."""

    def __init__(self, course: Course, note: Note) -> None:
        self._course, self._note = course, note
        self._fewest: int | None = None

    def __call__(self, time: Fraction, values: Iterable[Ball]) -> list[str]:
        most = self._course.digits
        if self._course.is_certified(time):
            return [decimal(value, most) for value in values]
        pairs = [(value, supported_digits(value, most)) for value in values]
        if self._fewest is None:
            first = self._course.integrated_from
            self._note(
                f"the rows {first and f'after {first} '}come from numerical integration, "
                "so their digits are not certified. Only those are printed that a second run and "
                "the constants of motion support"
            )
            if self._course.caveat:
                self._note(self._course.caveat)
        self._fewest = min([self._fewest or most, *(digits for _, digits in pairs)])
        return [decimal(*pair) for pair in pairs]

    def summarised(self, lines: Iterator[str]) -> Iterator[str]:
        """The lines, and after the last of them a note on the digits."""
        try:
            yield from lines
        except UndecidedError:
            self._summarise()
            raise
        self._summarise()

    def _summarise(self) -> None:
        if self._fewest is not None:
            self._note(f"by that estimate, the rows have at least {self._fewest} digits")


def site_lines(course: Course, times: Times, note: Note) -> Iterator[str]:
    numbers, names = range(1, len(course.layout) + 1), "xms" if course.problem.shocks else "xm"
    written = _Digits(course, note)

    def lines() -> Iterator[str]:
        yield ",".join(["t", *(f"{name}{number}" for name in names for number in numbers)])
        for time in _valid_times(course, times, note):
            sites, label = course.sites(time, course.digits), exact_text(time)
            if not all(amplitude.is_finite() for amplitude in sites.m):
                when = "the instant of" if course.is_certified(time) else "too close to"
                note(f"t = {label} is {when} a collision: amplitudes there are nan")
            yield ",".join([label, *written(time, chain(*sites))])

    return written.summarised(lines())


def wave_lines(course: Course, times: Times, grid: Iterable[Fraction], note: Note) -> Iterator[str]:
    components, written = course.problem.components, _Digits(course, note)

    def lines() -> Iterator[str]:
        yield ",".join(["t", "x", *components])
        for time in _valid_times(course, times, note):
            points, label = iter(grid), exact_text(time)
            while chunk := list(islice(points, _CHUNK)):
                waves = (course.wave(time, chunk, course.digits, name) for name in components)
                for point, *values in zip(chunk, *(written(time, w) for w in waves), strict=True):
                    yield ",".join([label, exact_text(point), *values])

    return written.summarised(lines())


def spectrum_lines(course: Course, note: Note) -> Iterator[str]:
    """A JSON object. A complex number is a string that Python's `complex` reads."""
    closed, scale = course.closed_form("spectral data"), course.problem.scale
    alpha = "" if scale == 1 else f" --alpha {exact_text(scale)}"
    note(f"the parameters are those of `peakonsym export {closed.train.options}{alpha}`")

    def text(real: Ball, imag: Ball | None) -> str:
        first = decimal(real, course.digits)
        if imag is None:
            return first
        return f'"{first}{"+" if imag > 0 else ""}{decimal(imag, course.digits)}j"'

    spectrum = closed.spectrum(text)
    entries = [
        f'  "{name}": ' + (f"[{', '.join(value)}]" if isinstance(value, list) else value)
        for name, value in spectrum.items()
    ]
    yield "{\n" + ",\n".join(entries) + "\n}"
    if warning := rounding_warning(closed):
        note(warning)


def limit_lines(course: Course, note: Note) -> Iterator[str]:
    """One row for each site and direction. A limit that does not exist is `none`."""
    limits = course.limits(lambda value: decimal(value, course.digits))
    hidden = {"amplitude"} if course.problem.components[1:] else {"log_slope", "log_intercept"}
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
    """The times at which the motion solves the equation. If any is left out, it then raises."""
    obstacles: dict[bool, UndecidedError] = {}
    ends: dict[bool, Fraction] = {}  # on each side, a distance past which searching is of no use
    reported, at = set[Collision](), 0
    while at < len(times):
        time, at = times[at], at + 1
        side, distance = time >= course.start, abs(time - course.start)
        is_valid = distance <= ends.get(side, distance)
        try:
            for collision in course.collisions(time) if is_valid else ():
                if not collision.sequel:
                    obstacles[side], is_valid = course.ending(collision), False
                    ends[side] = min(distance, _past(course, collision))
                elif collision not in reported:
                    reported.add(collision)
                    note(f"{collision}, and {collision.sequel}")
        except GaveUpError as error:
            obstacles[side], ends[side], is_valid = error, error.reach, False
        except UndecidedError as error:
            obstacles[side], ends[side], is_valid = error, Fraction(0), False
        if is_valid or course.always_valid:
            yield time
        elif isinstance(times, Steps):  # Leap over the other times beyond the end.
            steps = max(distance - ends[side], Fraction(0)) // abs(times.step)
            at = len(times) if (times.step > 0) == side else at + max(steps - 1, 0)
    if obstacles:
        raise UndecidedError("; and ".join(map(str, obstacles.values())))


def _past(course: Course, collision: Collision) -> Fraction:
    """A distance from the start that is past the collision, whose time is rounded."""
    time = Fraction(collision.digits)
    digits = max(course.digits, MIN_DIGITS) if course.is_certified(course.start) else MIN_DIGITS
    return abs(time - course.start) + max(Fraction(1), abs(time)) / 10**digits
