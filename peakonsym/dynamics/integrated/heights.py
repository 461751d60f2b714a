"""The ODEs of CH and DP peakons in the heights of the wave, which stay finite at a collision.

Both equations can be written u_t + u u_x + P_x = 0, where P − P_xx is u² + u_x²/2 for CH and 3u²/2
for DP. Between two sites, u is fixed by its values at the ends. If their mean is ū, half their
difference is δ, and T = tanh(gap/2), then the slope at the ends is δ/T ∓ ū T, and each gap's share
of P is elementary. So these are the peakon ODEs in other unknowns. For CH that choice goes back to
Holden and Raynaud.
"""

import copy
from collections.abc import Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from peakonsym.dynamics.integrated.chart import Chart, Event, IntegratorStep, Vector, zero_of
from peakonsym.dynamics.problem import CONSERVATIVE, Problem

SHOCK = "they go on as one shockpeakon"
_LAST_STRETCH = 1e-7  # The last gap this short before a shock is crossed in a straight line.
_HIGHEST_SHOCK = 500


class _Heights(Chart):
    """The unknowns are u at each site, and then one more number for each site or gap."""

    def __init__(
        self, problem: Problem, ghosts: Sequence[bool], period: float | None, direction: int
    ) -> None:
        super().__init__(ghosts, period, direction)
        self._problem = problem

    def sensitivity(self, amplitudes: Vector) -> Vector:
        """Amplitudes come from differences of heights, and near a collision they grow like
        1/(t − t_c), so that an error in t_c is multiplied by their square."""
        sizes = np.abs(amplitudes)
        return np.where(sizes > 0, self.height + sizes * sizes / self.height, 0)

    def _heights(self, gaps: Vector, m: Vector, s: Vector) -> Vector:
        heights = sum(self.tails(gaps, m - s, m + s), m)
        self.height = max(abs(float(height)) for height in (*heights, *s))
        return heights

    def _split(self, state: Vector) -> tuple[Vector, Vector, Vector]:
        return self.gaps(state), state[self.head : -self.n], state[-self.n :]

    def _pressure(self, gaps: Vector, at_right_end: Vector, at_left_end: Vector) -> Vector:
        """P and P_x at each site, from what each gap adds to P at its two ends."""
        arriving = at_right_end[self.previous]
        left, right = self.tails(gaps, arriving, at_left_end)
        left, right = left + arriving, right + at_left_end
        return np.array([left + right, right - left])

    def _slopes(self, tanh: Vector, mean: Vector, incline: Vector) -> tuple[Vector, Vector]:
        """The slope just left and just right of each site, where `incline` is δ/T."""
        return (incline + mean * tanh)[self.previous], incline - mean * tanh

    def _merged(self, state: Vector, closed: Vector) -> tuple["_Heights", Vector, Vector, Vector]:
        """The chart in which the closed gaps are gone, and the first part of its state.

        With them come the old sites at the left and the right end of each new site.
        """
        last = np.flatnonzero(~closed)
        first = self.next[np.roll(last, 1)]
        owners = np.searchsorted(last, np.arange(self.n))  # past the end for those that wrap around
        chart = copy.copy(self)
        chart.regroup(
            owners[self.owners] % len(last), self.turns + owners[self.owners] // len(last)
        )
        return chart, np.array([state[0], *self.gaps(state)[last]][: chart.head]), first, last


class Energies(_Heights):
    """CH. The last unknowns are the energies ∫ (u² + u_x²) dx of the gaps.

    A gap that closes keeps its energy, and opens again: that is the conservative continuation.
    """

    _watching = True

    def describe(self, gaps: Vector, m: Vector, s: Vector) -> list[Vector]:
        heights = self._heights(gaps, m, s)
        tanh, (mean, half) = np.tanh(gaps / 2), self._ends(heights)
        return [heights, 2 * mean * mean * tanh + 2 * half * half / tanh]

    def rates(self, state: Vector) -> Vector:
        gaps, heights, energies = self._split(state)
        tanh, (mean, half) = np.tanh(gaps / 2), self._ends(heights)
        square, bulk = tanh * tanh, mean * mean * tanh
        # The heights fix the energy of a wide gap. Using that there stops errors from building up.
        even = (1 - square) * (energies / 2 + bulk) + square * bulk + tanh * half * half
        odd, weight = 2 * mean * half * square, 0.5 / (1 + tanh)
        pressure, slope = self._pressure(gaps, weight * (even + odd), weight * (even - odd))
        flux = heights * (heights * heights - 2 * pressure)
        return self.moved(heights, -slope, flux[self.next] - flux)

    def sizes(self, state: Vector) -> Vector:
        return np.repeat([self.height, self.height**2], self.n) / 10

    def limits(self, state: Vector, component: str = "u") -> tuple[Vector, Vector, Vector, Vector]:
        gaps, heights, energies = self._split(state)
        tanh, (mean, half) = np.tanh(gaps / 2), self._ends(heights)
        steep = energies - 2 * mean * mean * tanh  # which is 2 δ²/T
        incline = np.where(steep > 20 * tanh * energies.sum(), steep / (2 * half), half / tanh)
        return heights, heights, *self._slopes(tanh, mean, incline)

    def amplitudes(self, state: Vector) -> tuple[Vector, Vector]:
        *_, before, after = self.limits(state)
        return (before - after) / 2, np.zeros(self.n)

    def constants(self, state: Vector) -> list[Vector]:
        """∫ u, which a collision leaves as it is even if it loses energy."""
        gaps, heights, _ = self._split(state)
        return [np.concatenate([heights, heights[self.next]]) * np.tile(np.tanh(gaps / 2), 2)]

    def watch(self, step: IntegratorStep) -> Event | None:
        """A collision is a minimum of a gap at which the gap is 0."""
        found = []
        before = step.path(step.start) if self._watching else step.state
        for one, two, between in self.neighbours() if self._watching else ():
            opening = partial(self._opening, one, two)
            if opening(before) < 0 <= opening(step.state):
                gaps, heights, energies = self._split(step.path(time := zero_of(opening, step)))
                if (gap := gaps[between].sum()) < 1e-6 and (
                    2 * heights[one] ** 2 * gap < energies[between].sum()
                ):
                    found.append((time, self.named(one, two), between))
        if not found:
            return None
        first = min(time for time, *_ in found)
        found = [entry for entry in found if entry[0] <= first * (1 + 1e-11)]
        closed = np.isin(np.arange(self.n), np.concatenate([between for *_, between in found]))
        sites = tuple(pair for _, pair, _ in found)
        return Event(first, sites, 0.0, *self._after(step.path(first), closed))

    def _after(self, state: Vector, closed: Vector) -> tuple[str, tuple[Chart, Vector] | None]:
        """What follows a collision, in words and as the chart and state to go on with."""
        if not self._problem.dissipation:
            self._watching = False
            return CONSERVATIVE, (self, state)
        kept, sequel = self._problem.energy_kept(self.direction), self._problem.sequel
        if kept is None:
            return "", None
        gaps, heights, energies = self._split(state)
        if not kept:
            chart, head, _, last = self._merged(state, closed)
            return sequel(1), (chart, np.concatenate([head, heights[last], energies[last]]))
        for at in [*np.flatnonzero(closed)] * 2:  # twice, to go round the period's end
            gaps[at], heights[self.next[at]] = 0, heights[at]
        energies[closed] *= float(kept)
        return sequel(self.direction), (self, state)

    def _ends(self, heights: Vector) -> tuple[Vector, Vector]:
        """ū and δ for each gap."""
        following = heights[self.next]
        return (following + heights) / 2, (following - heights) / 2

    def _opening(self, one: int, two: int, state: Vector) -> float:
        return float(self.direction * (state[self.head + two] - state[self.head + one]))


class Shocks(_Heights):
    """DP, on the line or with a period. The last unknowns are the shock strengths.

    At a site u jumps from its height plus s to its height minus s. Sites that meet become one,
    across which u jumps from what it was to their left to what it was to their right.
    """

    def describe(self, gaps: Vector, m: Vector, s: Vector) -> list[Vector]:
        return [self._heights(gaps, m, s), s]

    def rates(self, state: Vector) -> Vector:
        gaps, heights, s = self._split(state)
        tanh, (mean, half) = np.tanh(gaps / 2), self._ends(heights, s)
        weight, bulk = tanh / (2 + 2 * tanh), 3 * mean * mean * (1 - tanh * tanh)
        shares = (weight * (bulk + (mean * tanh + side * half) ** 2) for side in (1, -1))
        _, slope = self._pressure(gaps, *shares)
        before, after = self._slopes(tanh, mean, half / tanh)
        return self.moved(heights, s * (after - before) / 2 - slope, -s * (after + before) / 2)

    def sizes(self, state: Vector) -> Vector:
        return np.full(2 * self.n, np.abs(state[self.head :]).max() / 10)

    def limits(self, state: Vector, component: str = "u") -> tuple[Vector, Vector, Vector, Vector]:
        gaps, heights, s = self._split(state)
        tanh, (mean, half) = np.tanh(gaps / 2), self._ends(heights, s)
        return heights + s, heights - s, *self._slopes(tanh, mean, half / tanh)

    def amplitudes(self, state: Vector) -> tuple[Vector, Vector]:
        *_, before, after = self.limits(state)
        return (before - after) / 2, state[-self.n :]

    def constants(self, state: Vector) -> list[Vector]:
        """∫ u, which shocks leave as it is."""
        gaps, heights, s = self._split(state)
        ends = np.concatenate([heights - s, (heights + s)[self.next]])
        return [ends * np.tile(np.tanh(gaps / 2), 2)]

    def longest_step(self, state: Vector, rate: Vector) -> float:
        """The ODEs divide by the gaps, so no step may cross a collision."""
        return 0.7 * float(self._times_left(state, rate).min())

    def obstacle(self, state: Vector) -> str:
        """Backward in time a shock grows like 1/(t − t_c), and rounding then stalls the steps."""
        if self.direction < 0 and state[-self.n :].max() > _HIGHEST_SHOCK * self.height:
            return f"a shock is {_HIGHEST_SHOCK} times as high as the initial wave, and growing"
        return ""

    def watch(self, step: IntegratorStep) -> Event | None:
        left = self._times_left(step.state, step.rate)
        stretch = max(_LAST_STRETCH / np.abs(step.state[self.head :]).max(), 1e-13 * step.stop)
        if not left.min() < stretch:
            return None

        def approach(time: float) -> Vector:
            return step.state + (time - step.stop) * step.rate

        state = step.state + left.min() * step.rate
        chart, head, first, last = self._merged(state, left < left.min() + stretch / 1000)
        _, heights, s = self._split(state)
        before, after = (heights + s)[first], (heights - s)[last]
        merged = np.concatenate([head, (before + after) / 2, (before - after) / 2])
        sites = []
        for one, two in zip(first, last, strict=True):
            members = [at % self.n for at in range(one, two + 1 + self.n * (two < one))]
            peakons = [at for at in members if at in self.peakons]
            sites += [self.named(*pair) for pair in pairwise(peakons if peakons[1:] else members)]
        goes_on = self._problem.shocks and self.direction > 0
        successor = (chart, merged) if goes_on else None
        time = step.stop + left.min()
        return Event(time, tuple(sites), 0.0, SHOCK * goes_on, successor, approach)

    def _ends(self, heights: Vector, s: Vector) -> tuple[Vector, Vector]:
        """ū and δ for each gap."""
        start, end = heights - s, (heights + s)[self.next]
        return (end + start) / 2, (end - start) / 2

    def _times_left(self, state: Vector, rate: Vector) -> Vector:
        """The time in which each gap would close at its present rate."""
        closing = np.zeros(self.n)
        closing[: self.head - 1] = -rate[1 : self.head]
        return np.where(closing > 0, np.maximum(self.gaps(state), 0) / closing, np.inf)
