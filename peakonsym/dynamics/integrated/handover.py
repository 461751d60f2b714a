"""A motion that has a closed form through some collisions, and is integrated after them.

DP shockpeakons have no closed form at all. CH peakons that lose energy have a new one after each
collision, but each needs more precision than the last, so that a long chain costs too much.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import islice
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


class Handover(Course):
    """The course `exact` up to its collision number `last` in each direction of time.

    The integration starts from the certified state shortly before the first collision, when no
    sites have merged yet.
    """

    def __init__(self, exact: Course, last: int) -> None:
        super().__init__(exact.problem, exact.layout, exact.start, exact.digits)
        self._exact, self._last, self._after = exact, last, dict[int, IntegratedCourse]()
        self.integrated_from = "the first collision" if last == 1 else f"collision number {last}"

    def collisions(self, time: Fraction | float) -> Iterator[Collision]:
        certified = self._certified(time)
        yield from certified
        if (course := self._course(time)) is self._exact:
            return
        # The integration passes those collisions too.
        listed = Counter(pair for collision in certified for pair in collision.sites)
        try:
            for collision in course.collisions(time):
                if listed and (pairs := Counter(collision.sites)) <= listed:
                    listed -= pairs
                else:
                    yield collision
        except GaveUpError as error:
            raise GaveUpError(str(error), error.reach + abs(course.start - self.start)) from None

    def first_collision(self, time: Fraction | float) -> Collision | None:
        return next(self._exact_collisions(time), None)

    def sites(self, time: Fraction, digits: int) -> Sites:
        x, m, s = self._course(time).sites(time, digits)
        return Sites(x, m, s or [real(0)] * len(x) * self.problem.shocks)

    def wave(
        self, time: Fraction, points: Points, digits: int, component: str, slope: bool = False
    ) -> list[Ball]:
        return self._course(time).wave(time, points, digits, component, slope)

    def closed_form(self, purpose: str) -> ClosedCourse:
        return self._exact.closed_form(purpose)

    def is_certified(self, time: Fraction) -> bool:
        return self._course(time) is self._exact

    def limits(self, convert: Callable[[Ball], Any]) -> Limits:
        limits = self._exact.limits(convert)
        if limits.future is None and not limits.undecided and self.first_collision(math.inf):
            return replace(limits, notes=(*limits.notes, "shockpeakons have no closed form"))
        return limits

    def _exact_collisions(self, time: Fraction | float) -> Iterator[Collision]:
        forms_shock = self.problem.shocks and self.direction(time) > 0
        for collision in self._exact.collisions(time):
            yield replace(collision, sequel=SHOCK) if forms_shock else collision

    def _certified(self, time: Fraction | float) -> list[Collision]:
        return [*islice(self._exact_collisions(time), self._last)]

    def _course(self, time: Fraction | float) -> Course:
        certified, direction = self._certified(time), self.direction(time)
        if len(certified) < self._last or not certified[-1].sequel:
            return self._exact
        if direction not in self._after:
            # The collision's time is rounded, so stay well clear of that error.
            end = Fraction(certified[0].digits)
            lead = max(abs(end), Fraction(1)) / 10**6 + self.problem.scale / 1000
            start = end - direction * min(lead, direction * (end - self.start))
            x, m, _ = self._exact.sites(self._exact.admit(start), _DIGITS)
            state = [*map(midpoint, x)], [*map(midpoint, m)]
            obstacle = InputError("this part of the motion is integrated")
            self._after[direction] = IntegratedCourse(
                self.problem, self.layout, *state, start, self.digits, obstacle
            )
        return self._after[direction]
