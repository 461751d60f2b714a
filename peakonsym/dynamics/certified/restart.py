"""The spectral data with which Camassa–Holm peakons go on from a collision that loses energy.

At a collision the two sites act as one, across which ψ_x jumps by −(λ m + λ² v) ψ. Here m is the
limit of the sum of their amplitudes, and v, the limit of −m_k m_{k+1} (x_{k+1} − x_k), measures the
energy that is concentrated in the point. Dissipation multiplies v by a factor, and the transfer
matrices then give new eigenvalues and residues. With v = 0 there is one peakon less.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import accumulate
from typing import Any

from sympy import Expr

from peakonsym.algebra.any_ring.evaluate import Evaluator
from peakonsym.algebra.numeric.balls import (
    Ball,
    Imprecise,
    ball,
    current_precision,
    is_complex,
    matrix,
    midpoint,
    real,
    real_polynomial,
)
from peakonsym.algebra.numeric.roots import RootFinder
from peakonsym.dynamics.certified.snapshot import InitialValues, Snapshot, TrainFormulas, solve_for
from peakonsym.dynamics.certified.trajectory import Trajectory
from peakonsym.dynamics.spectrum.transfer import weyl_quotients
from peakonsym.equations.selection import make_train
from peakonsym.equations.symbols import delta


@dataclass
class Impact:
    """One collision of a trajectory, or two that a symmetry makes simultaneous.

    `levels` has the number of peakons to the right of each gap that closes. The sum δ_k^1 of such
    a level k has exactly one zero between the times `low` and `high`, and that is the collision.
    """

    trajectory: Trajectory
    levels: tuple[int, ...]
    low: Fraction
    high: Fraction
    _shrink: int = 2  # the number of bits that the next guess is hoped to gain

    def time(self) -> Ball:
        """The time, as sharp as the precision allows, by Abbott's quadratic interval refinement."""
        formula = delta(min(self.levels), 1)

        def value(time: Fraction) -> Ball:
            return self.trajectory.frame(time)(formula)

        below, above = value(self.low), value(self.high)
        while below * above < 0:
            width, rise = ball(self.high - self.low), above - below
            noise = 16 * below.rad().max(above.rad()) / abs(rise)
            if not noise < 0.125:
                break
            guess = ball(self.low) - width * below / rise
            margin = width * noise.max(real(2) ** -self._shrink)
            points = [midpoint(guess - margin), midpoint(guess + margin)]
            before = self.high - self.low
            for point in points:
                if self.low < point < self.high:
                    if (found := value(point)) * below > 0:
                        self.low, below = point, found
                    elif found * above > 0:
                        self.high, above = point, found
            if self.high - self.low == before:
                break
            caught = points[0] <= self.low and self.high <= points[1]
            gain = 2 * self._shrink if caught else self._shrink // 2
            self._shrink = max(2, min(gain, current_precision()))
        return ball(self.low).union(ball(self.high))


@dataclass(frozen=True)
class _Point:
    """Where one or more of the trajectory's sites are at the collision.

    `members` are their places from the left, ghosts included. `peakon` is the place among the
    peakons of the first peakon there, if there is one.
    """

    members: range
    peakon: int | None
    collides: bool


class Restart:
    """The source of the next trajectory: call it for the parameters at the current precision.

    `kept` multiplies the energy in each collision. `cancelled` is the level of a pair whose
    amplitudes are known to add up to exactly 0. `earlier` are the trajectories before this one.
    """

    is_ordered = True

    def __init__(
        self, impact: Impact, kept: Fraction, cancelled: int | None, earlier: Sequence[Trajectory]
    ) -> None:
        self._impact, self._kept, self._earlier = impact, kept, earlier
        self._old = old = impact.trajectory.formulas
        self._finder, self._evaluators = RootFinder(), dict[int, tuple[Ball, Evaluator]]()
        n, self._points = old.train.n, list[_Point]()
        while (first := self._points[-1].members.stop if self._points else 0) < len(old.order):
            peakon = old.order[first] if old.order[first] < n else None
            collides = peakon is not None and n - 1 - peakon in impact.levels
            last = old.order.index(old.order[first] + 1) if collides else first
            self._points.append(_Point(range(first, last + 1), peakon, collides))
        self._loud = [
            point
            for point in self._points
            if point.peakon is not None and (kept or n - 1 - point.peakon != cancelled)
        ]
        # For each of the old sites, ghosts included, the new site that it becomes part of.
        self.owners = [at for at, point in enumerate(self._points) for _ in point.members]
        if kept:
            self.owners, self.formulas = [*range(len(old.order))], old
        elif self._loud:
            counts = accumulate(point in self._loud for point in self._points)
            pairs = zip(self._points, counts, strict=True)
            levels = tuple(len(self._loud) - count for p, count in pairs if p not in self._loud)
            train = make_train(old.train.equation, len(self._loud))
            self.formulas = TrainFormulas(train, levels, old.scale)

    @property
    def leaves_a_wave(self) -> bool:
        return bool(self._loud)

    def time(self) -> Ball:
        return self._collision()[0]

    def positions(self) -> list[Ball]:
        """The distinct positions at the collision."""
        return [self._exponential(point).log() * ball(self._old.scale) for point in self._points]

    def amplitudes(self) -> list[Ball]:
        """The amplitude of each peakon at the collision, with a colliding pair's as one."""
        evaluate, old, amplitudes = self._collision()[1], self._old, []
        for point in self._loud:
            level = old.train.n - 1 - (point.peakon or 0)
            if point.collides:  # The tails on the two sides of the pair are finite.
                jump = old.tails(level + 1)[1] - old.tails(level - 1)[1]
                amplitudes.append(evaluate(jump) * self._exponential(point))
            else:
                amplitudes.append(evaluate(old.amplitudes[point.peakon or 0]))
        return amplitudes

    def __call__(self) -> InitialValues:
        time, train = self.time(), self.formulas.train
        origin, variable = self._exponential(self._loud[-1]).mid(), real_polynomial([0, 1])
        sites = [
            (self._exponential(point) / origin, variable * self._energy(point) + amplitude)
            for point, amplitude in zip(self._loud, self.amplitudes(), strict=True)
        ]
        ((top, bottom),) = weyl_quotients(train.equation, "u" * len(sites), sites, ball, variable)
        roots = self._finder(bottom.coeffs()[1:])
        if len(roots) != train.n or any(map(is_complex, roots)):
            raise Imprecise
        (measure,), top = train.measures, top + 0 * bottom
        values: dict[Expr, Any] = {}
        for node, (weight,), root in zip(measure.nodes, measure.weights, roots, strict=True):
            residue = origin * top(root) / bottom.derivative()(root)
            values |= {node: root, weight: residue * (-self.formulas.pace * time / root).exp()}
        values |= self._thetas(Snapshot(self.formulas, values, time))
        return InitialValues(values, {node: node for node in measure.nodes})

    def _collision(self) -> tuple[Ball, Evaluator]:
        """The time, and the value of any formula there."""
        if (bits := current_precision()) not in self._evaluators:
            for trajectory in self._earlier:  # in order, since each one needs the one before
                trajectory.parameters()
            time = self._impact.time()
            frame = self._impact.trajectory.frame(time)
            moment = cache(frame.measures()[0].moment)

            def leaf(atom: Expr) -> Ball:
                if atom.is_Symbol:
                    return frame(atom)
                sizes, labels, _ = self._old.arguments(atom)
                # Elimination would divide by the sum that vanishes, so pivot instead.
                is_past_zero = labels == (1,) and sizes[0] > min(self._impact.levels)
                if not is_past_zero and (value := frame(atom)).is_finite():
                    return value
                places = range(sizes[0])
                rows = [[moment(labels[0] + i + j) for j in places] for i in places]
                return matrix(rows, is_real=True).det()

            self._evaluators[bits] = time, Evaluator(real, leaf)
        return self._evaluators[bits]

    def _exponential(self, point: _Point) -> Ball:
        old = self._old
        return self._collision()[1]((old.positions + old.ghosts)[old.order[point.members[0]]])

    def _energy(self, point: _Point) -> Ball:
        """What is left of v. By Sylvester's identity the gap holds the factor (δ_k^1)², which
        cancels against the two amplitudes."""
        if not (point.collides and self._kept):
            return real(0)
        k = self._old.train.n - 1 - (point.peakon or 0)
        formula = -2 * delta(k, 0) * delta(k + 1, 0) / (delta(k - 1, 1) * delta(k + 1, 1))
        value = self._collision()[1](self._old.train.resolve(formula))
        return ball(self._kept) * value / self._exponential(point)

    def _thetas(self, frame: Snapshot) -> dict[Expr, Ball]:
        """Each ghost stays where it is. One inside a closing gap keeps its share of that gap."""
        new, thetas = self.formulas, {}
        quiet = [point for point in self._points if point not in self._loud]
        places = iter(map(self._exponential, quiet))
        for symbol, level, ghost in zip(new.thetas, new.levels, new.ghosts, strict=True):
            if self._kept and level in self._impact.levels:
                share = new.train.resolve(delta(level - 1, 2) / delta(level, 2))
                thetas[symbol] = self._collision()[1](symbol * share) / frame(share)
            else:
                thetas[symbol] = solve_for(ghost, next(places), _varying(frame, symbol))
        return thetas


def _varying(frame: Snapshot, symbol: Expr) -> Callable[[Ball], Evaluator]:
    return lambda value: frame.with_values({symbol: value})
