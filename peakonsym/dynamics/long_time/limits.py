"""The motion as t → ±∞ in numbers, from the dominant terms of the sums."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce
from typing import Any

from peakonsym._errors import UndecidedError
from peakonsym.algebra.numeric.balls import Ball, ball, real, require, sign
from peakonsym.dynamics.certified.collisions import CollisionSearch
from peakonsym.dynamics.certified.precision import Ladder
from peakonsym.dynamics.certified.trajectory import Trajectory
from peakonsym.dynamics.long_time.leading import Leading, LeadingTerm

_DIRECTIONS = {-1: "t → −∞", 1: "t → +∞"}


@dataclass(frozen=True)
class Line:
    """At one site, x = speed t + intercept + o(1) and ln |m| = log_slope t + log_intercept + o(1).

    `amplitude` is the limit of m. A field is None where there is no such limit, and `speed` is
    then the limit of x / t. `phase_shift` is the intercept with which a line of this speed leaves,
    minus that with which it came in.
    """

    speed: Any
    intercept: Any
    amplitude: Any
    log_slope: Any
    log_intercept: Any
    phase_shift: Any = None


@dataclass(frozen=True)
class Limits:
    """The sites' lines from left to right, or None if a collision ends the motion first.

    `phase_shifts` are those of the incoming lines. `notes` says why each missing limit is missing.
    """

    past: tuple[Line, ...] | None
    future: tuple[Line, ...] | None
    phase_shifts: tuple[Any, ...]
    notes: tuple[str, ...]
    undecided: bool = False  # whether the search for a collision reached a limit


def find_limits(
    trajectory: Trajectory,
    searches: Mapping[int, CollisionSearch],
    digits: int,
    convert: Callable[[Ball], Any],
) -> Limits:
    """`convert` makes each field out of a ball with that many digits."""
    directions, obstacles, undecided = [], [], False
    for direction, name in _DIRECTIONS.items():
        try:
            if trajectory.train.equation.continues or not (
                end := searches[direction].first(math.inf)
            ):
                directions.append(direction)
            else:
                obstacles.append(f"as {name} there are no limits, since {end}")
        except UndecidedError as error:
            obstacles.append(f"as {name} the limits are undecided: {error}")
            undecided = True

    def number(value: Ball | None) -> Any:
        return None if value is None else convert(require(value, digits))

    def compute() -> Limits:
        order, notes, shown = trajectory.formulas.order, list(obstacles), {}
        sides = {direction: _lines(trajectory, direction) for direction in directions}
        if len(sides) == 2:
            _add_phase_shifts(sides[-1], sides[1], trajectory.train.n)
        for direction, lines in sides.items():
            ordered = [lines[at] for at in order]
            shown[direction] = tuple(Line(*map(number, vars(line).values())) for line, _ in ordered)
            notes += _notes(_DIRECTIONS[direction], [position for _, position in ordered])
        shifts = tuple(line.phase_shift for line in shown.get(-1, ())) or (None,) * len(order)
        return Limits(shown.get(-1), shown.get(1), shifts, tuple(notes), undecided)

    return Ladder()(compute, "the asymptotics")


def _lines(trajectory: Trajectory, direction: int) -> list[tuple[Line, LeadingTerm]]:
    """The line and the leading term of X, for the train's sites and then the ghosts."""
    formulas, power, lines = trajectory.formulas, trajectory.formulas.power, []
    leading = Leading(trajectory.frame(Fraction(0)), trajectory.parameters().speeds, direction)

    def straight(term: LeadingTerm) -> tuple[Ball, Ball | None]:
        """The slope and intercept of ln |term| / power."""
        steady = term.coefficient is not None and not term.degree
        intercept = abs(term.coefficient).log() / power if steady else None  # type: ignore[arg-type]
        return direction * leading.rate(term) / power, intercept

    def line_of(term: LeadingTerm) -> tuple[Ball, Ball | None]:
        """The speed and the intercept of a site whose X has this leading term."""
        (speed, intercept), scale = straight(term), ball(formulas.scale)
        return scale * speed, None if intercept is None else scale * intercept

    for position, reduced in zip(formulas.positions, formulas.amplitudes, strict=True):
        x, factor = leading(position), leading(reduced)
        raised = factor**power * x ** (power - 1)  # m^power
        slope, intercept = straight(raised)
        amplitude = None
        if intercept is not None and not raised.counts:
            amplitude = sign(factor.coefficient.real) * intercept.exp()  # type: ignore[union-attr]
        elif not trajectory.train.equation.has_layouts and raised.coefficient is not None:
            amplitude = real(0) if leading.compare(raised, LeadingTerm(None, {})) < 0 else None
        lines.append((Line(*line_of(x), amplitude, slope, intercept), x))
    for x in map(leading, formulas.ghosts):
        lines.append((Line(*line_of(x), real(0), None, None), x))
    return lines


def _add_phase_shifts(
    past: list[tuple[Line, LeadingTerm]], future: list[tuple[Line, LeadingTerm]], n: int
) -> None:
    """Match the first n lines by speed. Parallel lines keep their order, if as many leave as came.

    Sites that approach one line, as those of a Geng–Xue group do, count once.
    """

    def bundles(lines: list[tuple[Line, LeadingTerm]], speed: LeadingTerm) -> list[list[int]]:
        found: list[list[int]] = []
        for at, (line, term) in enumerate(lines[:n]):
            if term.counts == speed.counts and line.intercept is not None:
                if not (found and lines[found[-1][-1]][0].intercept.overlaps(line.intercept)):
                    found.append([])
                found[-1].append(at)
        return found

    for _, speed in past[:n]:
        incoming, outgoing = bundles(past, speed), bundles(future, speed)
        for into, out in (
            zip(incoming, outgoing, strict=True) if len(incoming) == len(outgoing) else ()
        ):
            first = reduce(real.union, (past[at][0].intercept for at in into))
            shift = reduce(real.union, (future[at][0].intercept for at in out)) - first
            for lines, places in ((past, into), (future, out)):
                for at in places:
                    lines[at] = replace(lines[at][0], phase_shift=shift), lines[at][1]


def _notes(name: str, positions: list[LeadingTerm]) -> list[str]:
    reasons = {
        "oscillates about its mean speed, in a cluster": lambda x: x.coefficient is None,
        "drifts from a line like ln |t|": lambda x: x.coefficient is not None and x.degree,
    }
    return [
        f"as {name}, site {at + 1} has no intercept: it {reason}"
        for at, position in enumerate(positions)
        for reason, applies in reasons.items()
        if applies(position)
    ]
