"""The numbers behind a figure: the sites over time, and meshes that follow the peaks."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from peakonsym._errors import InputError
from peakonsym.dynamics.motion import Floats, Motion
from peakonsym.equations import find_equation

_MARGIN = 5.0  # a peakon has fallen below 1% of its height this far from its peak
_CURVE_TIMES = 401
_CURVES_ACROSS = 28
_MOST_CURVES_IN_A_GAP = 60
_LOG_THETA = 700.0  # θ must be a float


@dataclass(frozen=True)
class Scene:
    """A motion from `start` to `stop`. `marks` are the times of the snapshots."""

    motion: Motion
    start: float
    stop: float
    marks: tuple[float, ...]
    characteristics: bool = False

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
    def ghosts(self) -> NDArray[np.bool_]:
        """Whether each site is a ghostpeakon."""
        return np.all(self.amplitudes == 0, axis=0)

    @cached_property
    def window(self) -> tuple[float, float]:
        low, high = self.positions.min() - _MARGIN, self.positions.max() + _MARGIN
        if not high - low < 1e12:
            raise InputError("the sites travel too far to be drawn: choose a shorter time")
        return low, high

    @property
    def components(self) -> str:
        return find_equation(self.motion.equation).components

    def mesh(self, time: float, per_gap: int) -> Floats:
        """Points across the window, densest at the sites and with each site among them.

        A site has the same index at every time, so on a surface the peaks are mesh lines.
        """
        knots = [self.window[0], *self.motion.positions(time), self.window[1]]
        steps = np.linspace(-1, 1, per_gap, endpoint=False)
        gaps = []
        for left, right in pairwise(knots):
            bend = max(np.arcsinh((right - left) / 2) / 1.5, 1e-3)
            gaps.append(left + (right - left) * (1 + np.tanh(bend * steps) / np.tanh(bend)) / 2)
        return np.concatenate([*gaps, knots[-1:]])

    def wave(self, component: str, time: float, per_gap: int = 80) -> tuple[Floats, Floats]:
        x = self.mesh(time, per_gap)
        return x, getattr(self.motion, component)(x, time)

    def characteristic_curves(self) -> Iterator[tuple[Floats, Floats]]:
        """Curves (ξ, t), evenly spaced in ln θ, that fill the window between the peakons."""
        times, count = self.times[::4], int(np.sum(~self.ghosts))
        power = find_equation(self.motion.equation).closed_form.power
        spacing = power * (self.window[1] - self.window[0]) / _CURVES_ACROSS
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
        inset = min(0.5, (knots[gap + 1] - knots[gap]) / 4)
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
