"""Camassa–Holm peakons that lose energy at each collision, as a chain of closed forms.

Collisions are counted by signs alone. At each one, a peakon and the antipeakon to its right change
their signs, and at no other time does an amplitude change its sign. So the number of pairs in which
an antipeakon is to the left of a peakon rises by one at every collision, and two times with the
same signs have no collision between them.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count, pairwise
from typing import Any

from peakonsym._errors import InputError, UndecidedError
from peakonsym.algebra.numeric.balls import Ball, decimal, real, require, sign
from peakonsym.dynamics.certified.collisions import MIN_DIGITS
from peakonsym.dynamics.certified.precision import Ladder
from peakonsym.dynamics.certified.restart import Impact, Restart
from peakonsym.dynamics.certified.trajectory import Trajectory
from peakonsym.dynamics.certified.valid_motion import ClosedCourse
from peakonsym.dynamics.course import Course, carriers
from peakonsym.dynamics.inputs.numbers import exact_text
from peakonsym.dynamics.long_time.limits import Limits, Line, find_limits
from peakonsym.dynamics.problem import Collision, Points, Sites

_MOST_HALVINGS = 4000  # to tell two collisions apart

Signs = tuple[int, ...]


@dataclass
class _Leg:
    """The motion from one collision to the next. With no trajectory, no wave is left.

    `owners` gives the present site that each initial site is part of. `signs` are those of the
    amplitudes, and `clear` is a time that is not past the next collision. Once that collision has
    been found, it is in `impact` and `collision`.
    """

    trajectory: Trajectory | None
    restart: Restart | None
    owners: Sequence[int]
    signs: Signs
    clear: Fraction
    impact: Impact | None = None
    collision: Collision | None = None


class DissipativeCourse(Course):
    """`antisymmetric` says that the wave is odd about some point, and `balanced` that the
    amplitudes add up to 0. Both must be known exactly, since ball arithmetic cannot show that two
    collisions are simultaneous, or that a merged pair vanishes."""

    def __init__(self, first: ClosedCourse, antisymmetric: bool, balanced: bool) -> None:
        super().__init__(first.problem, first.layout, first.start, first.digits)
        self._first, self._antisymmetric, self._balanced = first, antisymmetric, balanced
        self._ladder, trajectory = Ladder(), first.trajectory
        self._ghosts = [at >= first.train.n for at in trajectory.formulas.order]
        if not (signs := self._signs(trajectory, self.start)):
            raise InputError(
                "these spectral data have a collision at the start, so it is unclear whether its "
                "energy has been lost already"
            )
        leg = _Leg(trajectory, None, range(len(self.layout)), signs, self.start)
        self._legs = {direction: [replace(leg)] for direction in (1, -1)}

    def collisions(self, time: Fraction | float) -> Iterator[Collision]:
        direction = self.direction(time)
        for leg in self._legs[direction]:  # Finding a collision adds the next leg to this list.
            if not self._has_ended(leg, direction, time):
                return
            yield leg.collision or self._collide(leg, direction)

    def sites(self, time: Fraction, digits: int) -> Sites:
        leg = self._leg(time)
        if leg.trajectory:
            x, m = leg.trajectory.sites(time, digits)
        else:
            x = self._resting_places(leg, digits)
            m = [real(0)] * len(x)
        return Sites([x[owner] for owner in leg.owners], self._in_columns(leg, m, real(0)))

    def wave(
        self, time: Fraction, points: Points, digits: int, component: str, slope: bool = False
    ) -> list[Ball]:
        if trajectory := self._leg(time).trajectory:
            return trajectory.wave(time, points, digits, component, slope)
        return [real(0)] * len(points)

    def closed_form(self, purpose: str) -> ClosedCourse:
        return self._first

    def limits(self, convert: Callable[[Ball], Any]) -> Limits:
        """The lines of the first and the last leg. The speeds change, so there are no shifts."""
        ends = {way: [*self.collisions(way * math.inf)] for way in (-1, 1)}
        if not any(ends.values()):
            return self._first.limits(convert)
        lines, notes, zero = {}, [], convert(real(0))
        for way, collisions in ends.items():
            if collisions and not collisions[-1].sequel:
                notes.append(f"as t → −∞ there are no limits, since {collisions[-1]}")
                continue
            leg = self._legs[way][-1]
            if leg.trajectory:
                found = find_limits(leg.trajectory, {}, self.digits, convert)
                own = (found.future if way > 0 else found.past) or ()
            else:
                places = map(convert, self._resting_places(leg, self.digits))
                own = tuple(Line(zero, place, zero, None, None) for place in places)
            amplitudes = self._in_columns(leg, [line.amplitude for line in own], zero)
            lines[way] = tuple(
                replace(own[owner], amplitude=amplitude, phase_shift=None)
                for owner, amplitude in zip(leg.owners, amplitudes, strict=True)
            )
        return Limits(lines.get(-1), lines.get(1), (None,) * len(self.layout), tuple(notes))

    def _leg(self, time: Fraction) -> _Leg:
        passed = sum(1 for _ in self.collisions(time))
        return self._legs[self.direction(time)][passed]

    def _in_columns(self, leg: _Leg, amplitudes: Sequence[Any], zero: Any) -> list[Any]:
        shown = dict(zip(carriers(leg.owners, self._ghosts), amplitudes, strict=True))
        return [shown.get(at, zero) for at in range(len(self.layout))]

    def _resting_places(self, leg: _Leg, digits: int) -> list[Ball]:
        positions = leg.restart.positions if leg.restart else list
        return self._ladder(lambda: [require(x, digits) for x in positions()], "the positions")

    def _signs(self, trajectory: Trajectory, time: Fraction) -> Signs:
        """The signs of the amplitudes. There are none at the very instant of a collision."""

        def compute() -> Signs:
            _, amplitudes = trajectory.coordinates(trajectory.frame(time))
            return tuple(map(sign, amplitudes)) if all(a.is_finite() for a in amplitudes) else ()

        return self._ladder(compute, f"the signs of the amplitudes at t = {exact_text(time)}")

    def _passed(self, leg: _Leg, direction: int, time: Fraction) -> tuple[int, Signs]:
        """How many collisions the leg's own closed form has between the leg's start and the time,
        and the signs at that time. The number is negative for times before the leg."""
        signs = self._signs(leg.trajectory, time) if leg.trajectory else ()
        return direction * (_crossed(signs) - _crossed(leg.signs)) if signs else 1, signs

    def _has_ended(self, leg: _Leg, direction: int, time: Fraction | float) -> bool:
        if (direction, -direction) not in pairwise(leg.signs):
            return False
        if leg.impact and not leg.impact.low <= time <= leg.impact.high:
            return direction * (time - leg.impact.low) > 0
        if isinstance(time, float):  # Every peakon passes every antipeakon in the end.
            return True
        if direction * (time - leg.clear) > 0 and self._passed(leg, direction, time)[0] <= 0:
            leg.clear = time
        return direction * (time - leg.clear) > 0

    def _collide(self, leg: _Leg, direction: int) -> Collision:
        """Find the collision that ends the last leg, and add the leg that follows it."""
        impact, signs = self._bracket(leg, direction)
        # Taken before the bracket is narrowed: a time that is as close to the collision as one
        # precision can tell needs twice that precision, and that would double at each collision.
        clear = impact.low if direction > 0 else impact.high
        n, kept = len(signs), self.problem.energy_kept(direction)
        central = self._antisymmetric and n // 2 in impact.levels
        cancelled = n // 2 if central or (self._balanced and n == 2) else None
        earlier = [other.trajectory for other in self._legs[direction] if other.trajectory]
        restart = Restart(impact, kept or Fraction(0), cancelled, earlier)
        digits = max(self.digits, MIN_DIGITS)
        text = self._ladder(
            lambda: decimal(require(restart.time(), digits), digits), "the time of a collision"
        )
        numbers, order = carriers(leg.owners, self._ghosts), impact.trajectory.formulas.order
        peakons = [numbers[order.index(at)] + 1 for at in range(n)]
        sites = tuple((peakons[n - 1 - k], peakons[n - k]) for k in impact.levels)
        if kept == 0:
            signs = self._ladder(lambda: tuple(map(sign, restart.amplitudes())), "the merged sites")
        if kept is not None:
            trajectory = Trajectory(restart) if restart.leaves_a_wave else None
            owners = [restart.owners[owner] for owner in leg.owners]
            self._legs[direction].append(_Leg(trajectory, restart, owners, signs, clear))
        leg.impact = impact
        leg.collision = Collision(float(text), sites, text, self.problem.sequel(direction))
        return leg.collision

    def _bracket(self, leg: _Leg, direction: int) -> tuple[Impact, Signs]:
        """Two times with just the next collision between them, and the signs after it."""
        assert leg.trajectory is not None
        near, n = Fraction(leg.clear), len(leg.signs)
        before = self._passed(leg, direction, near)[0]
        for doubling in count():
            far = near + direction * 2**doubling
            after, signs = self._passed(leg, direction, far)
            if after > 0:
                break
            near, before = far, after
        for _ in range(_MOST_HALVINGS):
            changed = [at for at, sign_ in enumerate(signs) if sign_ != leg.signs[at]]
            levels = tuple(n - 1 - at for at in changed[::2])
            mirrored = self._antisymmetric and after == len(levels) == 2 and sum(levels) == n
            if before == 0 and levels and (after == 1 or mirrored):
                return Impact(leg.trajectory, levels, min(near, far), max(near, far)), signs
            passed, found = self._passed(leg, direction, middle := (near + far) / 2)
            if passed > 0:
                far, after, signs = middle, passed, found
            else:
                near, before = middle, passed
        raise UndecidedError(f"collisions near t = {float(far):.9g} are too close to tell apart")


def _crossed(signs: Signs) -> int:
    """The number of pairs with an antipeakon to the left of a peakon."""
    return sum(signs[:at].count(-1) for at, sign_ in enumerate(signs) if sign_ > 0)
