"""What the choices of unknowns for an integration have in common.

Lengths and times are in units of the length scale. A state is one vector: the position of the first
site, then the gaps between neighbours, then the unknowns that describe the wave. The gaps are
unknowns of their own so that a narrow one keeps its digits, however far the sites have travelled.
With a period, the last gap runs from the last site to the next copy of the first.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from peakonsym.dynamics.course import carriers

Vector = NDArray[Any]
_ENDLESS = 1e6  # On the line, a last gap this long acts as an infinite one.


@dataclass(frozen=True)
class IntegratorStep:
    """One step of the integrator. The times are counted from the start, in its direction."""

    start: float
    stop: float
    state: Vector  # at `stop`
    rate: Vector  # likewise
    path: Callable[[float], Vector]


@dataclass(frozen=True)
class Event:
    """A collision, at a time that is known to within `error`.

    `sequel` says in words what follows, and `successor` has the chart and state to go on with. If
    the collision lies beyond the last step, `approach` gives the states in between, if it can.
    """

    time: float
    sites: tuple[tuple[int, int], ...]
    error: float = 0.0
    sequel: str = ""
    successor: tuple["Chart", Vector] | None = None
    approach: Callable[[float], Vector] | None = None


class Chart(ABC):
    """A choice of unknowns, with their ODEs, for one run in one direction of time.

    `ghosts` says which of the initial sites are ghostpeakons. `owners` gives the present site
    that each initial one is part of, and `turns` the number of periods that it is ahead of that.
    """

    height = 0.0  # Values of the wave have errors in proportion to this, however small they are.

    def __init__(self, ghosts: Sequence[bool], period: float | None, direction: int) -> None:
        self.ghosts, self.period, self.direction = np.array(ghosts), period, direction
        self.regroup(np.arange(len(ghosts)), np.zeros(len(ghosts)))

    def regroup(self, owners: Vector, turns: Vector) -> None:
        self.owners, self.turns, self.n = owners, turns, int(owners.max()) + 1
        self.carriers = np.array(carriers(owners.tolist(), self.ghosts.tolist()))
        self.peakons = np.flatnonzero(~self.ghosts[self.carriers])
        self.head = self.n + (self.period is not None)  # the first position and the gaps
        site, step = np.ogrid[: self.n, : self.n]
        self.next, self.previous = (site[:, 0] + 1) % self.n, (site[:, 0] - 1) % self.n
        self._leftward, self._rightward = (site - 1 - step) % self.n, (site + 1 + step) % self.n
        self._crossed = np.array([self._leftward, (site + step) % self.n])

    @abstractmethod
    def describe(self, gaps: Vector, m: Vector, s: Vector) -> list[Vector]:
        """The unknowns of the wave, from arrays of balls: the gaps, amplitudes and shock strengths.

        A chart is given its initial data this way before it is used.
        """

    @abstractmethod
    def rates(self, state: Vector) -> Vector:
        """The derivative of a state, forward in time."""

    @abstractmethod
    def sizes(self, state: Vector) -> Vector:
        """For each unknown of the wave, the size below which its absolute error counts."""

    @abstractmethod
    def limits(self, state: Vector, component: str = "u") -> tuple[Vector, Vector, Vector, Vector]:
        """The wave just left and just right of each site, and then its slope likewise."""

    @abstractmethod
    def amplitudes(self, state: Vector) -> tuple[Vector, Vector]:
        """The amplitudes and the shock strengths of the present sites."""

    @abstractmethod
    def constants(self, state: Vector) -> list[Vector]:
        """The terms of each constant of motion that is known."""

    @abstractmethod
    def watch(self, step: IntegratorStep) -> Event | None:
        """The collision that the step has passed, or that it has all but reached."""

    def sensitivity(self, amplitudes: Vector) -> Vector:
        """The sizes to which the errors of these amplitudes are proportional."""
        return np.abs(amplitudes)

    def longest_step(self, state: Vector, rate: Vector) -> float:
        return np.inf

    def obstacle(self, state: Vector) -> str:
        """Why the run should not go on from this state, if there is a reason."""
        return ""

    def gaps(self, state: Vector) -> Vector:
        """The gap to the right of each site."""
        gaps = state[1 : self.head]
        return (
            gaps if self.period is not None else np.concatenate([gaps, [state[0] * 0 + _ENDLESS]])
        )

    def positions(self, state: Vector) -> Vector:
        return np.maximum.accumulate(np.cumsum(state[: self.n]))

    def moved(self, velocities: Vector, *rest: Vector) -> Vector:
        """The derivative of a state, from the sites' velocities and the other derivatives."""
        opening = (velocities[self.next] - velocities)[: self.head - 1]
        return np.concatenate([velocities[:1], opening, *rest])

    def tails(self, gaps: Vector, rightward: Vector, leftward: Vector) -> tuple[Vector, Vector]:
        """What reaches each site from the left and from the right, if every site sends out these
        amounts and they decay like exp(−distance). A site's own copies in other periods count."""
        from_left, from_right = np.exp((-gaps)[self._crossed].cumsum(axis=2))
        copies = 1 if self.period is None else -1 / np.expm1(-gaps.sum())
        return (
            (from_left * rightward[self._leftward]).sum(axis=1) * copies,
            (from_right * leftward[self._rightward]).sum(axis=1) * copies,
        )

    def columns(self, state: Vector) -> Vector:
        """Three rows, with the position, amplitude and shock strength of each initial site."""
        rows = np.zeros((3, len(self.owners)))
        rows[0] = self.positions(state)[self.owners] + self.turns * (self.period or 0)
        rows[1:, self.carriers] = self.amplitudes(state)
        return np.where([[False], [True], [True]] & self.ghosts, 0, rows)

    def sampled(
        self, state: Vector, points: Vector, blur: Vector, component: str, slope: bool
    ) -> tuple[Vector, Vector]:
        """The wave or its slope at some points, and the sizes to which their errors are related."""
        limits = self.limits(state, component)[2 * slope :][:2]
        sizes = [*(np.abs(limits) + self.height)]
        return self._wave(state, points, blur, limits), self._wave(state, points, blur, sizes)

    def _wave(
        self, state: Vector, points: Vector, blur: Vector, limits: Sequence[Vector]
    ) -> Vector:
        """The function with these limits at the sites that is A exp(x) + B exp(−x) between them.

        A point within `blur` of a site gets the average of the two sides.
        """
        (before, after), x = limits, self.positions(state)
        if self.period is None:
            knots = np.array([-np.inf, *x, np.inf])
        else:
            knots = np.array([x[-1] - self.period, *x, x[0] + self.period, np.inf])
            points = x[0] + (points - x[0]) % self.period
        sides = []
        for side in (-1, 1):
            gap = np.searchsorted(knots, points + side * blur) - 1
            a, b = np.maximum(points - knots[gap], 0), np.maximum(knots[gap + 1] - points, 0)
            left, right = after[(gap - 1) % self.n], before[gap % self.n]
            total = left * np.exp(-a) * np.expm1(-2 * b) + right * np.exp(-b) * np.expm1(-2 * a)
            sides.append(total / np.expm1(-2 * (a + b)))
        return (sides[0] + sides[1]) / 2

    def neighbours(self) -> list[tuple[int, int, Vector]]:
        """Each two neighbouring peakons, and the gaps between them: ghosts may lie there."""
        ring = [*self.peakons, *[self.peakons[0] + self.n] * (self.period is not None)]
        pairs = pairwise(ring if len(self.peakons) > 1 else ())
        return [(left, right % self.n, np.arange(left, right) % self.n) for left, right in pairs]

    def named(self, left: int, right: int) -> tuple[int, int]:
        """The numbers by which the user knows two of the present sites."""
        return int(self.carriers[left]) + 1, int(self.carriers[right]) + 1


def zero_of(function: Callable[[Vector], float], step: IntegratorStep) -> float:
    """The time within a step at which a function of the state, which ends positive, reaches 0."""
    from scipy.optimize import brentq

    if function(step.path(step.start)) >= 0:
        return step.start
    if function(step.path(step.stop)) <= 0:
        return step.stop
    return float(
        brentq(lambda t: function(step.path(t)), step.start, step.stop, xtol=1e-300, disp=False)
    )
