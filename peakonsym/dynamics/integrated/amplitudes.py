"""Any peakon ODEs, just as they are derived: in the positions and the amplitudes."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from itertools import islice, pairwise

import numpy as np
import sympy
from sympy import Expr

from peakonsym.dynamics.integrated.chart import Chart, Event, IntegratorStep, Vector, zero_of
from peakonsym.equations.symbols import m, u, u_x, v, v_x
from peakonsym.pde.momenta import MEAN

_TINY = 1e-250  # Amplitudes keep their relative accuracy down to this size.


class Amplitudes(Chart):
    """A collision ends the run. If the velocity is continuous across a site, then the amplitudes
    blow up there, and otherwise a gap passes through 0."""

    def __init__(
        self,
        rates: Mapping[str, tuple[Expr, ...]],
        layout: str,
        ghosts: Sequence[bool],
        period: float | None,
        direction: int,
    ) -> None:
        super().__init__(ghosts, period, direction)
        self._members = {name: np.array([*layout]) == name for name in rates}
        arguments = (MEAN, m, u, u_x, v, v_x)[: 2 + 2 * len(rates)]
        self._rules = [sympy.lambdify(arguments, list(site), "math") for site in rates.values()]
        velocity, *others = {site[0] for site in rates.values()}
        self._is_continuous = not others and velocity.free_symbols <= {u, v, MEAN}
        # After each step: the time, the shortest time m/m' in which an amplitude grows, the gaps.
        self._history: list[tuple[float, float, Vector]] = []
        self._usual = np.inf

    def describe(self, gaps: Vector, m: Vector, s: Vector) -> list[Vector]:
        return [m]

    def rates(self, state: Vector) -> Vector:
        amplitudes, waves = state[self.head :], self._waves(state)
        result = np.empty((2, self.n), state.dtype)
        mean = 2 * amplitudes.sum() / (self.period or 1)
        result[0], result[1] = self._rules[0](mean, amplitudes, *waves)
        if len(self._rules) > 1:
            for row, rate in zip(result, self._rules[1](mean, amplitudes, *waves), strict=True):
                np.copyto(row, rate, where=self._members["v"])
        return self.moved(*result)

    def sizes(self, state: Vector) -> Vector:
        return np.full(self.n, _TINY)

    def limits(self, state: Vector, component: str = "u") -> tuple[Vector, Vector, Vector, Vector]:
        at = 2 * [*self._members].index(component)
        height, slope = self._waves(state)[at : at + 2]
        own = state[self.head :] * self._members[component]
        return height, height, slope + own, slope - own

    def amplitudes(self, state: Vector) -> tuple[Vector, Vector]:
        return state[self.head :], np.zeros(self.n)

    def constants(self, state: Vector) -> list[Vector]:
        candidates = self._candidates(state)
        return [candidates[at] for at in self._conserved]

    def watch(self, step: IntegratorStep) -> Event | None:
        closed = np.flatnonzero(self.gaps(step.state) < 0)
        if self._is_continuous or not closed.size:
            return self._blow_up(step)
        times = {at: zero_of(partial(self._overlap, at), step) for at in map(int, closed)}
        first = min(times.values())
        met = (at for at, time in times.items() if time <= first * (1 + 1e-11))
        return Event(first, tuple(self.named(at, self.next[at]) for at in met))

    def _overlap(self, at: int, state: Vector) -> float:
        return float(-self.gaps(state)[at])

    def _waves(self, state: Vector) -> list[Vector]:
        """u and u_x at each site, and then v and v_x."""
        gaps, waves = self.gaps(state), []
        for members in self._members.values():
            own = state[self.head :] * members
            left, right = self.tails(gaps, own, own)
            waves += [left + right + own, right - left]
        return waves

    def _candidates(self, state: Vector) -> list[Vector]:
        """The terms of ∫ m and ∫ m u, and of their like with two components."""
        amplitudes, heights = state[self.head :], self._waves(state)[::2]
        parts = [amplitudes * members for members in self._members.values()]
        return [*parts, *(part * height for part in parts for height in heights)]

    @cached_property
    def _conserved(self) -> list[int]:
        """The candidates whose derivative vanishes at a generic state, found by a complex step."""
        state = np.random.default_rng(0).uniform(0.5, 1.5, self.head + self.n)
        nudged = self._candidates(state + 1e-30j * self.rates(state))
        return [at for at, t in enumerate(nudged) if abs(t.imag.sum()) <= 1e-13 * abs(t.imag).sum()]

    def _blow_up(self, step: IntegratorStep) -> Event | None:
        """An amplitude that grows like a power of 1/(t_c − t) has an m/m' that falls linearly to 0.

        So t_c is found by extrapolation, and a second one from earlier steps shows the error. The
        run stops when that is negligible, or when rounding errors have made the steps too short to
        get any closer.
        """
        peakons, gaps = self.head + self.peakons, self.gaps(step.state)
        growth = np.zeros(self.n)
        growth[self.peakons] = step.rate[peakons] / step.state[peakons]
        left = 1 / growth.max() if growth.max() > 0 else np.inf
        if not self._history:
            self._usual = min(left, 1 / np.abs(np.cumsum(step.rate[: self.n])).max())
        self._history.append((step.stop, left, gaps))
        if not left < 1e-3 * self._usual:
            return None
        earlier = [
            entry
            for factor in (2, 5, 12)
            for entry in islice((e for e in reversed(self._history) if e[1] > factor * left), 1)
        ]
        if len({then for then, *_ in earlier}) < 3:
            return None
        near, far = (
            _time_to_zero([(0, left), *((then - step.stop, longer) for then, longer, _ in pair)])
            for pair in pairwise(earlier)
        )
        settled = abs(near - far) < 1e-13 * step.stop and left < 1e-8 * self._usual
        stalled = step.stop - step.start < max(1e-3 * left, 1e-14 * step.stop)
        if not (settled or stalled) or not abs(near - far) < 0.1 * near:
            return None
        sites = tuple(
            self.named(one, two)
            for one, two, between in self.neighbours()
            if max(growth[one], growth[two]) * left > 0.05
            and gaps[between].sum() < max(1e-9, 0.95 * earlier[1][2][between].sum())
        )
        return Event(step.stop + near, sites, abs(near - far))


def _time_to_zero(samples: Sequence[tuple[float, float]]) -> float:
    """When a quantity reaches 0, by Lagrange's formula for the time as a function of it."""
    values = [value for _, value in samples]
    return sum(
        time * math.prod(other / (other - value) for other in values if other != value)
        for time, value in samples
    )
