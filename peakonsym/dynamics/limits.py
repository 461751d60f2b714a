"""The motion as t → ±∞ in numbers, from the dominant terms of the sums."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from peakonsym._errors import UndecidedError
from peakonsym.algebra.balls import Ball, real, require, sign
from peakonsym.dynamics.collisions import CollisionSearch
from peakonsym.dynamics.leading import Leading, Term
from peakonsym.dynamics.precision import Ladder
from peakonsym.dynamics.trajectory import Trajectory

_DIRECTIONS = {-1: "t → −∞", 1: "t → +∞"}


@dataclass(frozen=True)
class Line:
    """At one site, x = speed t + intercept + o(1) and ln |m| = log_slope t + log_intercept + o(1).

    `amplitude` is the limit of m. A field is None where there is no such limit, and `speed` is
    then the limit of x / t.
    """

    speed: Any
    intercept: Any
    amplitude: Any
    log_slope: Any
    log_intercept: Any


@dataclass(frozen=True)
class Limits:
    """The sites' lines from left to right, or None if a collision ends the motion first.

    `phase_shifts[j]` is the change of intercept of the line that comes in as the j-th peakon from
    the left and leaves as the j-th from the right. It is None if those two have different speeds,
    and for a ghostpeakon. `notes` says why each missing limit is missing.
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
        order, notes = trajectory.formulas.order, list(obstacles)
        sides = {direction: _lines(trajectory, direction) for direction in directions}
        shown = {}
        for direction, lines in sides.items():
            ordered = [lines[at] for at in order]
            shown[direction] = tuple(Line(*map(number, vars(line).values())) for line, _ in ordered)
            notes += _notes(_DIRECTIONS[direction], [position for _, position in ordered])
        shifts: list[Ball | None] = [None] * len(order)
        for at in range(trajectory.train.n if len(sides) == 2 else 0):
            (into, first), (out, second) = sides[-1][at], sides[1][trajectory.train.n - 1 - at]
            if first.counts == second.counts and into.intercept is not None is not out.intercept:
                shifts[at] = out.intercept - into.intercept
        phase_shifts = tuple(number(shifts[at]) for at in order)
        return Limits(shown.get(-1), shown.get(1), phase_shifts, tuple(notes), undecided)

    return Ladder()(compute, "the asymptotics")


def _lines(trajectory: Trajectory, direction: int) -> list[tuple[Line, Term]]:
    """The line and the leading term of X, for the train's sites and then the ghosts."""
    formulas, power, lines = trajectory.formulas, trajectory.formulas.power, []
    leading = Leading(trajectory.frame(Fraction(0)), trajectory.parameters().speeds, direction)

    def straight(term: Term) -> tuple[Ball, Ball | None]:
        """The slope and intercept of ln |term| / power."""
        steady = term.coefficient is not None and not term.degree
        intercept = abs(term.coefficient).log() / power if steady else None  # type: ignore[arg-type]
        return direction * leading.rate(term) / power, intercept

    for position, reduced in zip(formulas.positions, formulas.amplitudes, strict=True):
        x, factor = leading(position), leading(reduced)
        raised = factor**power * x ** (power - 1)  # m^power
        slope, intercept = straight(raised)
        amplitude = None
        if intercept is not None and not raised.counts:
            amplitude = sign(factor.coefficient.real) * intercept.exp()  # type: ignore[union-attr]
        elif not trajectory.train.equation.has_layouts and raised.coefficient is not None:
            amplitude = real(0) if leading.compare(raised, Term(None, {})) < 0 else None
        lines.append((Line(*straight(x), amplitude, slope, intercept), x))
    for x in map(leading, formulas.ghosts):
        lines.append((Line(*straight(x), real(0), None, None), x))
    return lines


def _notes(name: str, positions: list[Term]) -> list[str]:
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
