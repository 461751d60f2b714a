"""The closed form at any one time, to any number of digits. It does not look for collisions."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from fractions import Fraction
from functools import cache, reduce
from itertools import accumulate, pairwise
from typing import Protocol

import sympy

from peakonsym.algebra.numeric.balls import (
    Ball,
    Imprecise,
    ball,
    current_precision,
    real,
    require,
    rounded,
    sign,
)
from peakonsym.dynamics.certified.precision import Ladder
from peakonsym.dynamics.certified.snapshot import InitialValues, Snapshot, TrainFormulas
from peakonsym.dynamics.inputs.numbers import exact_text
from peakonsym.dynamics.problem import Points
from peakonsym.equations.odes import LEFT, RIGHT, tails
from peakonsym.equations.symbols import theta

# Where two sites agree to this many bits and their amplitudes are unbounded, they are colliding.
_INSTANT_BITS = 2**15


class ParameterSource(Protocol):
    """Where a trajectory's parameters come from. Call it for them at the current precision."""

    formulas: TrainFormulas
    is_ordered: bool  # whether the sites are known to be in order at t = 0

    def __call__(self) -> InitialValues: ...


class Trajectory:
    """Methods that take `digits` raise the precision until they have that many.

    The other methods work at the current precision, and raise Imprecise if it is too low.
    """

    def __init__(self, source: ParameterSource) -> None:
        self._source, self.formulas, self.train = source, source.formulas, source.formulas.train
        self._parameters: dict[int, InitialValues | None] = {}
        self.is_ordered, self._ladder = source.is_ordered, Ladder()
        self._characteristic = cache(self.formulas.characteristic)

    def parameters(self) -> InitialValues:
        if (bits := current_precision()) not in self._parameters:
            try:
                self._parameters[bits] = self._source()
            except Imprecise:
                self._parameters[bits] = None
        if (parameters := self._parameters[bits]) is None:
            raise Imprecise
        return parameters

    def frame(self, time: Fraction | Ball) -> Snapshot:
        return Snapshot(self.formulas, self.parameters().values, time)

    def coordinates(self, frame: Snapshot) -> tuple[list[Ball], list[Ball]]:
        """X and M of the train's sites. An M is finite, unless its site is colliding right now."""
        positions = [frame(formula).real for formula in self.formulas.positions]
        amplitudes = [frame(formula).real for formula in self.formulas.amplitudes]
        ratios = enumerate(right / left - 1 for left, right in pairwise(positions))
        meeting = {at for at, gap in ratios if abs(gap) < real(2) ** -_INSTANT_BITS}
        for at, amplitude in enumerate(amplitudes):
            if not (amplitude.is_finite() or meeting & {at - 1, at}):
                raise Imprecise
        return positions, amplitudes

    def sites(self, time: Fraction, digits: int) -> tuple[list[Ball], list[Ball]]:
        """x and m from left to right, ghosts included. Each m has that many significant digits."""

        def compute() -> tuple[list[Ball], list[Ball]]:
            frame = self.frame(time)
            x, m = self.physical(frame)
            x += [self.formulas.place(frame(ghost)) for ghost in self.formulas.ghosts]
            m += [real(0)] * len(self.formulas.ghosts)
            return (
                [require(x[at], digits) for at in self.formulas.order],
                [
                    require(m[at], digits, 0) if m[at].is_finite() else m[at]
                    for at in self.formulas.order
                ],
            )

        return self._ladder(compute, f"{digits} digits at t = {exact_text(time)}")

    def wave(
        self, time: Fraction, points: Points, digits: int, component: str, slope: bool
    ) -> list[Ball]:
        """A component or its slope. A float stands for the decimal that Python prints for it."""

        def compute() -> list[Ball]:
            wave = self._wave(self.frame(time), component, slope, digits)
            places = [real(repr(p)) if isinstance(p, float) else ball(p) for p in points]
            return [require(wave(place), digits) for place in places]

        return self._ladder(compute, f"{digits} digits of the wave at t = {exact_text(time)}")

    def characteristic(self, time: Fraction, level: int, value: Fraction, digits: int) -> Ball:
        """The curve with `level` peakons to its right that θ = `value` selects.

        With antipeakons, the two sums that θ mixes can differ in sign. The curve then lies between
        its sites for negative θ, so −`value` is used.
        """

        def compute() -> Ball:
            frame, formula = self.frame(time), self._characteristic(level)
            top, bottom = sympy.fraction(formula)
            part = bottom if level else top
            start, slope = (frame(f).real for f in (part.xreplace({theta: 0}), part.diff(theta)))
            evaluate = frame.with_values({theta: sign(start * slope) * ball(value)})
            return require(self.formulas.place(evaluate(formula)), digits)

        return self._ladder(compute, f"the characteristic at t = {exact_text(time)}")

    def physical(self, frame: Snapshot) -> tuple[list[Ball], list[Ball]]:
        """x and m of the train's sites."""
        (positions, amplitudes), power = self.coordinates(frame), self.formulas.power
        pairs = zip(positions, amplitudes, strict=True)
        m = [value * place.root(power) ** (power - 1) for place, value in pairs]
        if any(old.is_finite() != new.is_finite() for old, new in zip(amplitudes, m, strict=True)):
            raise Imprecise
        return [*map(self.formulas.place, positions)], m

    def _wave(
        self, frame: Snapshot, component: str, slope: bool, digits: int
    ) -> Callable[[Ball], Ball]:
        """Between two sites the wave is left e^(−x/α) + right e^(x/α), in terms of its tails."""
        (x, m), layout, unit = self.physical(frame), self.train.layout, ball(self.formulas.scale)
        pairs = [(a, (require(place, digits) / unit).exp()) for a, place in zip(m, x, strict=True)]
        lefts, rights = (
            [gap[side[component]] for gap in tails(side, layout, parts, real(0))]
            for side, parts in (
                (LEFT, [a * e for a, e in pairs]),
                (RIGHT, [a / e for a, e in pairs]),
            )
        )
        vanishing = set()
        if not lefts[-1].is_finite():  # At a collision the sums are ∞ − ∞, but they telescope.
            for at in range(len(lefts)):
                lefts[at], rights[at] = (frame(f).real for f in self.formulas.tails(len(x) - at))
            vanishing = {at + 1 for at, (a, b) in enumerate(pairwise(x)) if a.overlaps(b)}
        lowers = [*accumulate((place.lower() for place in x), max)]
        uppers = [*accumulate((place.upper() for place in x[::-1]), min)][::-1]
        peaks = [*map(rounded, x)]

        def in_gap(at: int, growth: Ball) -> Ball:
            left, right = lefts[at] / growth, rights[at] * growth
            return (right - left) / unit if slope else left + right

        def wave(point: Ball) -> Ball:
            growth = (point / unit).exp()
            if slope:  # The slope jumps, so a point that rounds to a site counts as that site.
                near = rounded(point)
                gaps = bisect_left(peaks, near), bisect_right(peaks, near)
                return sum(in_gap(at, growth) for at in gaps) / 2
            possible = range(bisect_left(uppers, point), bisect_right(lowers, point) + 1)
            return reduce(
                real.union, (in_gap(at, growth) for at in possible if at not in vanishing)
            )

        return wave
