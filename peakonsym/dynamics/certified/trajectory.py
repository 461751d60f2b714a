"""The closed form at any one time, to any number of digits. It does not look for collisions."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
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
    sign,
)
from peakonsym.dynamics.certified.precision import Ladder
from peakonsym.dynamics.certified.snapshot import Formulas, Parameters, Snapshot
from peakonsym.dynamics.inputs.numbers import exact_text
from peakonsym.equations.symbols import theta

# Where two sites agree to this many bits and their amplitudes are unbounded, they are colliding.
_INSTANT_BITS = 2**15


class Source(Protocol):
    formulas: Formulas
    is_ordered: bool  # whether the sites are known to be in order at t = 0

    def __call__(self) -> Parameters: ...


class Trajectory:
    """Methods that take `digits` choose the precision. The others use the current one."""

    def __init__(self, source: Source) -> None:
        self._source, self.formulas, self.train = source, source.formulas, source.formulas.train
        self._parameters: dict[int, Parameters | None] = {}
        self.is_ordered, self._ladder = source.is_ordered, Ladder()
        self._characteristic = cache(self.formulas.characteristic)

    def parameters(self) -> Parameters:
        if (bits := current_precision()) not in self._parameters:
            try:
                self._parameters[bits] = self._source()
            except Imprecise:
                self._parameters[bits] = None
        if (parameters := self._parameters[bits]) is None:
            raise Imprecise
        return parameters

    def frame(self, time: Fraction) -> Snapshot:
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
            x, m = self._physical(frame)
            x += [frame(ghost).real.log() / self.formulas.power for ghost in self.formulas.ghosts]
            m += [real(0)] * len(self.formulas.ghosts)
            return (
                [require(x[at], digits) for at in self.formulas.order],
                [
                    require(m[at], digits, 0) if m[at].is_finite() else m[at]
                    for at in self.formulas.order
                ],
            )

        return self._ladder(compute, f"{digits} digits at t = {exact_text(time)}")

    def waves(
        self, time: Fraction, points: Sequence[Fraction | float], digits: int
    ) -> list[list[Ball]]:
        """Each component at each point. A float stands for the decimal that Python prints."""

        def compute() -> list[list[Ball]]:
            frame = self.frame(time)
            x, m = self._physical(frame)
            waves = [
                self._wave(frame, x, m, name, digits) for name in self.train.equation.components
            ]
            places = [real(repr(p)) if isinstance(p, float) else ball(p) for p in points]
            return [[require(wave(place), digits) for place in places] for wave in waves]

        return self._ladder(compute, f"{digits} digits of the wave at t = {exact_text(time)}")

    def characteristic(self, time: Fraction, level: int, value: Fraction, digits: int) -> Ball:
        """Antipeakons can make two sums differ in sign. Then −θ gives a curve between sites."""

        def compute() -> Ball:
            frame, formula = self.frame(time), self._characteristic(level)
            top, bottom = sympy.fraction(formula)
            part = bottom if level else top
            start, slope = (frame(f).real for f in (part.xreplace({theta: 0}), part.diff(theta)))
            evaluate = frame.with_values({theta: sign(start * slope) * ball(value)})
            return require(evaluate(formula).real.log() / self.formulas.power, digits)

        return self._ladder(compute, f"the characteristic at t = {exact_text(time)}")

    def _physical(self, frame: Snapshot) -> tuple[list[Ball], list[Ball]]:
        (positions, amplitudes), power = self.coordinates(frame), self.formulas.power
        x = [position.log() / power for position in positions]
        m = [
            value * ((power - 1) * place).exp() for place, value in zip(x, amplitudes, strict=True)
        ]
        if any(old.is_finite() != new.is_finite() for old, new in zip(amplitudes, m, strict=True)):
            raise Imprecise
        return x, m

    def _wave(
        self, frame: Snapshot, x: list[Ball], m: list[Ball], component: str, digits: int
    ) -> Callable[[Ball], Ball]:
        """Between two sites the wave is left e^−x + right e^x."""
        own = [
            a if letter == component else 0 for a, letter in zip(m, self.train.layout, strict=True)
        ]
        scales = [require(place, digits).exp() for place in x]
        pairs = [*zip(own, scales, strict=True)]
        lefts = [*accumulate((a * scale for a, scale in pairs), initial=real(0))]
        rights = [*accumulate((a / scale for a, scale in pairs[::-1]), initial=real(0))][::-1]
        vanishing = set()
        if not lefts[-1].is_finite():  # At a collision the sums are ∞ − ∞, but they telescope.
            for at in range(len(lefts)):
                lefts[at], rights[at] = (frame(f).real for f in self.formulas.tails(len(x) - at))
            vanishing = {at + 1 for at, (a, b) in enumerate(pairwise(x)) if a.overlaps(b)}
        lowers = [*accumulate((place.lower() for place in x), max)]
        uppers = [*accumulate((place.upper() for place in x[::-1]), min)][::-1]

        def wave(point: Ball) -> Ball:
            scale = point.exp()
            possible = range(bisect_left(uppers, point), bisect_right(lowers, point) + 1)
            values = (
                lefts[at] / scale + rights[at] * scale for at in possible if at not in vanishing
            )
            return reduce(real.union, values)

        return wave
