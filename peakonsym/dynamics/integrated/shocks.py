"""DP peakons by the closed form up to their first collision, and as shockpeakons after it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

from peakonsym._errors import InputError
from peakonsym.algebra.numeric.balls import Ball, midpoint, real
from peakonsym.dynamics.certified.valid_motion import ClosedCourse
from peakonsym.dynamics.course import Course
from peakonsym.dynamics.integrated.course import IntegratedCourse
from peakonsym.dynamics.integrated.heights import SHOCK
from peakonsym.dynamics.long_time.limits import Limits
from peakonsym.dynamics.problem import Collision, GaveUpError, Points, Sites

_DIGITS = 40  # of the state from which the integration starts


class ShockCourse(Course):
    """The integration starts from the certified state shortly before the first collision."""

    def __init__(self, closed: ClosedCourse) -> None:
        super().__init__(closed.problem, closed.layout, closed.start, closed.digits)
        self._closed, self._after = closed, dict[Collision, IntegratedCourse]()

    def collisions(self, time: Fraction | float) -> Iterator[Collision]:
        if first := self._closed.first_collision(time):
            yield replace(first, sequel=SHOCK * (self.direction(time) > 0))
        if isinstance(course := self._course(time), IntegratedCourse):
            # The integration passes the first collision too, and that has been listed.
            listed = set(first.sites if first else ())
            try:
                yield from (c for c in course.collisions(time) if not listed.issuperset(c.sites))
            except GaveUpError as error:
                raise GaveUpError(str(error), error.reach + course.start - self.start) from None

    def sites(self, time: Fraction, digits: int) -> Sites:
        x, m, s = self._course(time).sites(time, digits)
        return Sites(x, m, s or [real(0)] * len(x))

    def wave(
        self, time: Fraction, points: Points, digits: int, component: str, slope: bool = False
    ) -> list[Ball]:
        return self._course(time).wave(time, points, digits, component, slope)

    def closed_form(self, purpose: str) -> ClosedCourse:
        return self._closed

    def is_certified(self, time: Fraction) -> bool:
        return self._course(time) is self._closed

    def limits(self, convert: Callable[[Ball], Any]) -> Limits:
        limits = self._closed.limits(convert)
        if limits.future is None and not limits.undecided and self.first_collision(math.inf):
            return replace(limits, notes=(*limits.notes, "shockpeakons have no closed form"))
        return limits

    def _course(self, time: Fraction | float) -> Course:
        closed = self._closed
        if self.direction(time) < 0 or not (first := closed.first_collision(time)):
            return closed
        if first not in self._after:
            # The collision's time is rounded, so stay well clear of that error.
            end = Fraction(first.digits)
            lead = max(abs(end), Fraction(1)) / 10**6 + self.problem.scale / 1000
            start = max(self.start, end - lead)
            x, m, _ = closed.sites(closed.admit(start), _DIGITS)
            state = [*map(midpoint, x)], [*map(midpoint, m)]
            obstacle = InputError("shockpeakons have no closed form")
            self._after[first] = IntegratedCourse(
                self.problem, self.layout, *state, start, self.digits, obstacle
            )
        return self._after[first]
