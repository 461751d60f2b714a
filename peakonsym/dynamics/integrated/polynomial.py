"""Waves that are piecewise linear, for m = ±u_xx, or piecewise parabolic, for m = μ(u) − u_xx."""

from collections.abc import Sequence

import numpy as np

from peakonsym.dynamics.integrated.amplitudes import Amplitudes
from peakonsym.dynamics.integrated.chart import Vector
from peakonsym.dynamics.problem import Problem
from peakonsym.dynamics.superposition import polynomial_wave


class PolynomialWaves(Amplitudes):
    """The unknowns are the positions and amplitudes, as for peakons. Only the wave differs."""

    def __init__(
        self, problem: Problem, ghosts: Sequence[bool], period: float | None, direction: int
    ) -> None:
        super().__init__(problem.rates, "u" * len(ghosts), ghosts, period, direction)
        self._momentum = problem.momentum
        self._sides = np.sign(np.subtract.outer(np.arange(self.n), np.arange(self.n)))

    def sampled(
        self, state: Vector, points: Vector, blur: Vector, component: str, slope: bool
    ) -> tuple[Vector, Vector]:
        offsets = points[:, None] - self.positions(state)
        if self.period is not None:
            offsets -= self.period * np.round(offsets / self.period)
        sides = np.where(np.abs(offsets) <= blur[:, None], 0, np.sign(offsets))
        shapes = polynomial_wave(self._momentum, offsets, sides, self.period)[slope]
        amplitudes = state[self.head :]
        return shapes @ amplitudes, (1 + np.abs(shapes)) @ np.abs(amplitudes)

    def _waves(self, state: Vector) -> list[Vector]:
        places = np.concatenate([[0], np.cumsum(state[1 : self.n])])
        offsets = np.subtract.outer(places, places)
        shapes = polynomial_wave(self._momentum, offsets, self._sides, self.period)
        return [shape @ state[self.head :] for shape in shapes]
