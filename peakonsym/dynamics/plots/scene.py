"""The numbers behind a figure: the sites over time, and meshes that follow the peaks."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from peakonsym._errors import InputError
from peakonsym.dynamics.course import Course
from peakonsym.dynamics.motion import Motion
from peakonsym.dynamics.problem import Problem
from peakonsym.dynamics.superposition import Floats

_MARGIN = 5.0  # a peakon has fallen below 1% of its height this many length scales from its peak
_CURVE_TIMES = 401
_MOST_PERIODS = 60  # that the sites may travel, and that the range in x may span
_CURVES_ACROSS = 28
_MOST_CURVES_IN_A_GAP = 60
_LOG_THETA = 700.0  # θ must be a float


@dataclass(frozen=True)
class Scene:
    """A motion from `start` to `stop`. `marks` are the times of the snapshots."""

    course: Course
    start: float
    stop: float
    marks: tuple[float, ...]
    characteristics: bool = False
    x_range: tuple[float, float] | None = None

    @cached_property
    def motion(self) -> Motion:
        return Motion(self.course)

    @property
    def problem(self) -> Problem:
        return self.course.problem

    @property
    def components(self) -> str:
        return self.problem.components

    @cached_property
    def times(self) -> Floats:
        return np.linspace(self.start, self.stop, _CURVE_TIMES)

    @cached_property
    def positions(self) -> Floats:
        return self.motion.positions(self.times)

    @cached_property
    def amplitudes(self) -> Floats:
        return self.motion.amplitudes(self.times)

    @cached_property
    def strengths(self) -> Floats:
        return self.motion.shock_strengths(self.times)

    @cached_property
    def ghosts(self) -> NDArray[np.bool_]:
        """Whether each site is a ghostpeakon."""
        return np.all((self.amplitudes == 0) & (self.strengths == 0), axis=0)

    @cached_property
    def window(self) -> tuple[float, float]:
        """The range in x: the one that was given, or one period, or room for all the peakons."""
        period = float(self.problem.period or math.inf)
        # A narrow peakon still needs room between itself and the axis.
        margin = max(_MARGIN * float(self.problem.scale), np.ptp(self.positions) / 20)
        low, high = self.positions.min() - margin, self.positions.max() + margin
        if np.ptp(self.positions, axis=0).max() > min(_MOST_PERIODS * period, 1e12):
            raise InputError("the sites travel too far to be drawn: choose a shorter time")
        if self.x_range and self.x_range[1] - self.x_range[0] > _MOST_PERIODS * period:
            raise InputError(f"the range in x is past the limit of {_MOST_PERIODS} periods")
        if self.x_range or self.problem.period is None:
            return self.x_range or (low, high)
        first, last = self.motion.positions(0)[[0, -1]]
        usual = (start for start in (0.0, -period / 2) if start <= first and last <= start + period)
        low = next(usual, (first + last - period) / 2)
        return low, low + period

    def copies(self, positions: Floats) -> Floats:
        """The multiples of the period that bring any of these positions into the window."""
        if self.problem.period is None:
            return np.zeros(1)
        period, (low, high) = float(self.problem.period), self.window
        first, last = (low - positions.max()) / period, (high - positions.min()) / period
        return period * np.arange(math.ceil(first), math.floor(last) + 1)

    def meshes(self, times: Sequence[float], points: int) -> Floats:
        """For each time, about so many points across the window, which are densest at the sites.

        Every site is among them, at the same index for all the times, so that on a surface the
        peaks are mesh lines. A shock gets a point on each of its sides.
        """
        positions, (low, high) = self.motion.positions(times), self.window
        sites = np.hstack([positions + shift for shift in self.copies(positions)] or [positions])
        sites = sites[:, (sites.max(axis=0) > low) & (sites.min(axis=0) < high)]
        ends = np.ones((len(times), 1))
        knots = np.hstack([low * ends, sites.clip(low, high), high * ends])
        widths, scale = np.diff(knots), float(self.problem.scale)
        shares, gaps = np.log1p(widths.max(axis=0).clip(0) / scale), []
        for left, width, share in zip(knots.T, widths.T, shares / shares.sum(), strict=False):
            steps = np.linspace(-1, 1, 3 + round(points * share))
            bend = np.maximum(np.arcsinh(width[:, None] / scale / 2) / 1.8, 1e-3)
            parts = (1 + np.tanh(bend * steps) / np.tanh(bend)) / 2
            inset = 1e-7 * self.problem.shocks
            gaps.append(left[:, None] + width[:, None] * parts.clip(inset, 1 - inset))
        # Without shocks, the last point of a gap is the first of the next.
        return np.hstack(
            gaps if self.problem.shocks else [*(g[:, :-1] for g in gaps), knots[:, -1:]]
        )

    def wave(self, component: str, time: float, points: int = 600) -> tuple[Floats, Floats]:
        (x,) = self.meshes([time], points)
        return x, getattr(self.motion, component)(x, time)

    def asymptotes(self) -> list[tuple[Floats, Floats]]:
        """The ends (t, x) of each asymptote, if the motion has a closed form.

        A collision that loses energy changes the speeds. So the incoming lines stop at the first
        such collision, and the outgoing ones start at the last.
        """
        course = self.course
        if not course.is_certified(course.start):
            return []
        limits, losses = self.motion.asymptotics(), []
        if self.problem.dissipation:
            losses = [each.time for way in (-1, 1) for each in course.collisions(way * math.inf)]
        elif self.problem.shocks and (first := self.motion.first_collision(self.stop)):
            losses = [first.time]
        spans = (self.start, min([self.stop, *losses])), (max([self.start, *losses]), self.stop)
        return [
            (ends, line.speed * ends + line.intercept)
            for ends, lines in zip(np.array(spans), (limits.past, limits.future), strict=True)
            for line in lines or ()
            if line.intercept is not None and ends[0] < ends[1]
        ]

    def characteristic_curves(self) -> Iterator[tuple[Floats, Floats]]:
        """Curves (ξ, t), evenly spaced in ln θ, that fill the window between the peakons."""
        times, count = self.times[::4], int(np.sum(~self.ghosts))
        power = self.course.closed_form("characteristics").train.equation.closed_form.power
        spacing = power * np.ptp(self.window) / float(self.problem.scale) / _CURVES_ACROSS
        levels = {}
        for k in range(count + 1):
            reached = [
                self._log_theta(self.times[at], k, x)
                for at in (0, len(self.times) // 2, -1)
                for x in self._gap_ends(at, count - k)
            ]
            number = np.clip(round(np.ptp(reached) / spacing), 3, _MOST_CURVES_IN_A_GAP)
            levels[k] = np.linspace(min(reached), max(reached), number)
        # Time is the outer loop, because the sums at one time serve every curve.
        rows = [
            np.concatenate([self.motion.characteristic(time, k, np.exp(levels[k])) for k in levels])
            for time in times
        ]
        for curve in np.transpose(rows):
            yield curve, times

    def _gap_ends(self, at: int, gap: int) -> tuple[float, float]:
        knots = [self.window[0], *self.positions[at, ~self.ghosts], self.window[1]]
        knots = [*np.clip(knots, *self.window)]
        inset = min(float(self.problem.scale) / 2, (knots[gap + 1] - knots[gap]) / 4)
        return knots[gap] + inset, knots[gap + 1] - inset

    def _log_theta(self, time: float, k: int, x: float) -> float:
        """Roughly which curve passes through x, by bisection: ξ is monotonic in θ."""
        low, high = -_LOG_THETA, _LOG_THETA
        first, last = self.motion.characteristic(time, k, np.exp([low, high]))
        while high - low > 0.05:
            middle = (low + high) / 2
            if (self.motion.characteristic(time, k, np.exp(middle)) < x) == (first < last):
                low = middle
            else:
                high = middle
        return low
