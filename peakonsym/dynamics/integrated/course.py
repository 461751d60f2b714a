"""A motion by numerical integration, with an estimate of each value's error.

There are two runs. The values are those of the first, at the tightest tolerance that SciPy takes.
The second has a looser tolerance, and starts from the initial data rounded the other way. The
estimate is the largest of their difference, the drift of the constants of motion, and an allowance
for rounding. It is evidence, and not a bound.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NoReturn

import numpy as np

from peakonsym._errors import InputError
from peakonsym.algebra.numeric.balls import Ball, ball, decimal, precision, real, supported_digits
from peakonsym.dynamics.course import Course
from peakonsym.dynamics.integrated.amplitudes import Amplitudes
from peakonsym.dynamics.integrated.chart import Chart, Event, Vector
from peakonsym.dynamics.integrated.heights import Energies, Shocks
from peakonsym.dynamics.integrated.polynomial import PolynomialWaves
from peakonsym.dynamics.integrated.run import Run
from peakonsym.dynamics.problem import Collision, GaveUpError, Points, Problem, Sites
from peakonsym.pde.momenta import Momentum

_TOLERANCES = (2.3e-14, 6e-13)
_ALLOWANCE = 5e-14  # for errors that both runs share, for each unit of length travelled
_LOST = 1e-3  # If the positions of the two runs differ by this much, the motion is given up.
_LARGEST = 10**50  # of a gap, an amplitude or a period, and of their reciprocals
_BITS = 512


@dataclass(frozen=True)
class _Comparison:
    """Both runs at one time, as charts with their states and as the rows x, m and s.

    `shift` estimates the error of a position, and `share` the relative error of an amplitude.
    """

    states: list[tuple[Chart, Vector]]
    rows: list[Vector]
    shift: float
    share: float


class IntegratedCourse(Course):
    """The motion with the positions x and the amplitudes m at the time `start`.

    `obstacle` is the error that says why the closed form does not serve. `s` has the shock
    strengths, if there are any.
    """

    def __init__(
        self,
        problem: Problem,
        layout: str,
        x: Sequence[Fraction],
        m: Sequence[Fraction],
        start: Fraction,
        digits: int,
        obstacle: Exception,
        s: Sequence[Fraction] = (),
    ) -> None:
        super().__init__(problem, layout, start, digits)
        self._x, self._m, self.obstacle = x, m, obstacle
        self._s = s or [Fraction(0)] * len(m)
        ends = [*x[1:], *([] if problem.period is None else [x[0] + problem.period])]
        self._gaps = [(right - left) / problem.scale for left, right in zip(x, ends, strict=False)]
        for what, values in (("a gap", self._gaps), ("an amplitude", m), ("a shock", s)):
            if any(value and not 1 / _LARGEST < abs(value) < _LARGEST for value in values):
                raise InputError(f"{what} is outside 1e-50 to 1e50, the limits of an integration")
        self._compare = lru_cache(maxsize=4)(self._find_comparison)
        self._runs: dict[int, list[Run]] = {}
        self._collisions: dict[int, list[Collision]] = {1: [], -1: []}

    def is_certified(self, time: Fraction) -> bool:
        return False

    def closed_form(self, purpose: str) -> NoReturn:
        raise type(self.obstacle)(f"{purpose} need the closed form, but {self.obstacle}")

    def collisions(self, time: Fraction | float) -> Iterator[Collision]:
        direction, elapsed = self.direction(time), self._elapsed(time)
        if elapsed == math.inf and self._never_collides:
            return
        (run, _), found, count = self._both(direction), self._collisions[direction], 0
        while True:
            run.advance(elapsed, count + 1)
            if count == len(run.events) or run.events[count].time > elapsed:
                break
            if count == len(found):
                found.append(self._collision(direction, run.events[count]))
            yield found[count]
            if not found[count].sequel:
                return
            count += 1
        if elapsed < math.inf:
            self._compare(direction, elapsed)
        elif run.failure:
            self._give_up(direction, run.reach, run.failure)

    def sites(self, time: Fraction, digits: int) -> Sites:
        shocks = self.problem.shocks
        with precision(_BITS):
            if time == self.start:
                x, m, s = ([*map(ball, part)] for part in (self._x, self._m, self._s))
                return Sites(x, m, s if shocks else ())
            both = self._compare(self.direction(time), self._elapsed(time))
            (places, *values), (_, *others) = both.rows
            origin, scale = ball(self._x[0]), ball(self.problem.scale)
            sizes = both.states[0][0].sensitivity(np.array(values))
            errors = np.maximum(np.abs(np.subtract(values, others)), both.share * sizes)
            m, s = ([*map(_estimate, *pair)] for pair in zip(values, errors, strict=True))
            positions = [origin + scale * real(place, both.shift) for place in places.tolist()]
        return Sites(positions, m, s if shocks else ())

    def wave(
        self, time: Fraction, points: Points, digits: int, component: str, slope: bool = False
    ) -> list[Ball]:
        both = self._compare(self.direction(time), self._elapsed(time))
        scale, origin = float(self.problem.scale), float(self._x[0])
        places = (
            np.array([float(Fraction(point) - Fraction(self._x[0])) for point in points]) / scale
        )
        travelled = np.abs(both.rows[0][0]).max()
        blur = 2e-16 * (np.abs(places) + abs(origin) / scale + travelled) + 1e-300
        with np.errstate(all="ignore"):
            (first, size), (second, _) = (
                chart.sampled(state, places, blur, component, slope) for chart, state in both.states
            )
            errors = np.maximum(np.abs(first - second), (both.shift + both.share + blur) * size)
        return [*map(_estimate, first / scale**slope, errors / scale**slope)]

    @cached_property
    def _never_collides(self) -> bool:
        """Peakons of one sign stay apart, in the known equations that have characteristics."""
        equation, signs = self.problem.equation, {m > 0 for m in self._m if m}
        is_pure = len(signs) == 1 and not any(self._s)
        return is_pure and equation is not None and equation.has_characteristics

    def _elapsed(self, time: Fraction | float) -> float:
        return abs(float(time - self.start)) / float(self.problem.scale)

    def _time(self, direction: int, elapsed: float) -> Fraction:
        return self.start + direction * Fraction(elapsed) * self.problem.scale

    def _chart(self, direction: int) -> Chart:
        problem, ghosts = (
            self.problem,
            [not (m or s) for m, s in zip(self._m, self._s, strict=True)],
        )
        period = None if problem.period is None else float(problem.period / problem.scale)
        name = problem.equation.name if problem.equation and not self._never_collides else None
        if name == "ch":
            return Energies(problem, ghosts, period, direction)
        if name == "dp":
            return Shocks(problem, ghosts, period, direction)
        if problem.momentum is not Momentum.HELMHOLTZ:
            return PolynomialWaves(problem, ghosts, period, direction)
        return Amplitudes(problem.rates, self.layout, ghosts, period, direction)

    def _both(self, direction: int) -> list[Run]:
        if direction not in self._runs:
            charts = [self._chart(direction) for _ in _TOLERANCES]
            with precision(_BITS):
                head = np.array([ball(0), *(ball(gap) for gap in self._gaps)])
                m, s = (np.array([*map(ball, part)]) for part in (self._m, self._s))
                exact, _ = (np.concatenate([head, *c.describe(c.gaps(head), m, s)]) for c in charts)
                nearest = np.array([float(value) for value in exact])
                sides = [(e > real(a)) - (e < real(a)) for e, a in zip(exact, nearest, strict=True)]
            other = np.nextafter(nearest, nearest + sides * np.abs(nearest))
            self._constants, self._places = (
                charts[0].constants(nearest),
                charts[0].positions(nearest),
            )
            self._runs[direction] = [*map(Run, charts, (nearest, other), _TOLERANCES)]
        return self._runs[direction]

    def _find_comparison(self, direction: int, elapsed: float) -> _Comparison:
        runs = self._both(direction)
        for run in runs:
            run.advance(elapsed)
            if run.reach < elapsed:
                cause = run.failure or "the time asked for would take too many steps"
                cause = "it is too close to a collision" if run.has_ended else cause
                self._give_up(direction, run.reach, cause)
        with np.errstate(all="ignore"):
            states = [run.at(elapsed) for run in runs]
            first, second = rows = [chart.columns(state) for chart, state in states]
            chart, state = states[0]
            pairs = zip(chart.constants(state), self._constants, strict=True)
            drifts = (abs(a.sum() - b.sum()) / (abs(a).sum() + abs(b).sum() or 1) for a, b in pairs)
            drift = max([_ALLOWANCE, *drifts])
            travelled = np.abs(first[0] - self._places).max()
            difference = np.abs(first[0] - second[0]).max()
            shift = max(difference, drift * (1 + travelled), 1e-15 * np.abs(first[0]).max())
            # An error in the positions passes to the amplitudes as far as the sites interact.
            sizes = np.maximum(chart.sensitivity(first[1:]), np.abs(first[1]).mean() / 10)
            change = np.fmax.reduce(np.abs(first[1:] - second[1:]) / sizes, axis=None, initial=0)
            share = max(drift, min(change, _LOST), difference * np.exp(-chart.gaps(state).min()))
        if not difference < _LOST * max(1, 1e-9 * travelled):
            self._give_up(direction, elapsed, "two runs no longer agree", known=False)
        return _Comparison(states, rows, float(shift), float(share))

    def _give_up(self, direction: int, reach: float, cause: str, known: bool = True) -> NoReturn:
        time = float(self._time(direction, reach))
        place = f"reaches t = {time:.10g}, but beyond that" if known else f"fails at t = {time:g}:"
        distance = Fraction(reach) * Fraction(self.problem.scale) * (1 - Fraction(1, 10**15))
        raise GaveUpError(f"the integration {place} {cause}", distance)

    def _collision(self, direction: int, event: Event) -> Collision:
        """Give the time of a collision the digits that both runs support."""
        first, second = self._both(direction)
        second.advance(event.time * (1 + _LOST) + _LOST)
        twins = (
            other for other in second.events if {*sum(other.sites, ())} & {*sum(event.sites, ())}
        )
        distances = [
            abs(other.time - event.time) for other in (twins if event.sites else second.events)
        ]
        both = self._compare(direction, min(0.99 * event.time, first.reach, second.reach))
        chart, state = both.states[0]
        with np.errstate(all="ignore"):
            speed = np.abs(np.cumsum(chart.rates(state)[: chart.n])).max()
        shared = min(both.shift / speed, 1e3 * both.share * event.time) if speed else 0.0
        error = max(min(distances, default=math.inf), event.error, shared, 1e-13 * event.time)
        if not error < _LOST * event.time:
            self._give_up(direction, event.time, "two runs disagree about a collision", known=False)
        with precision(_BITS):
            time = ball(self._time(direction, event.time)) + real(0, error) * ball(
                self.problem.scale
            )
            text = decimal(time, max(1, supported_digits(time, max(self.digits, 8))))
        return Collision(float(text), event.sites, text, event.sequel)


def _estimate(value: float, error: float) -> Ball:
    """A ball with that radius. It is not finite if not even one digit is supported."""
    return real(float(value), float(error)) if error < 0.005 * max(1, abs(value)) else real("nan")
