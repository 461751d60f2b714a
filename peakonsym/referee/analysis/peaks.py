"""Distributions, by evaluating a formula on both sides of a peak at once.

At a peak, a value is an ordinary germ plus germs times δ, δ′, ..., each of which is an `Increment`
of its own. So sums and products need no further rule. A derivative adds the jump times δ, and
averages the factor of each δ over the two sides, as in (6.9) of the survey.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cmp_to_key
from typing import Any

from peakonsym.algebra.numeric.balls import rational
from peakonsym.language.syntax import Name, Node
from peakonsym.referee.analysis.nearby import entrywise
from peakonsym.referee.analysis.variables import SIDE, Running
from peakonsym.referee.checks import shown
from peakonsym.referee.frames import Frame, Nudge, Work
from peakonsym.referee.functions import HALF, divide, reciprocal
from peakonsym.referee.indices import Letters
from peakonsym.referee.matrices import Value
from peakonsym.referee.meaning import Valuation
from peakonsym.referee.taylor import (
    BeyondError,
    Germ,
    Increment,
    Scalar,
    UndefinedError,
    derivative,
    mask_of,
    number_of,
    sign_of,
    total,
    without,
)

NO_DELTA = Germ(0)  # stands among the corners for a `dirac` away from its point
_DELTAS = 8  # δ and its derivatives


@dataclass(eq=False)
class Crest:
    """One peak. `step` is in the variable, and `distances` has germs of the distance from it."""

    step: Increment
    deltas: list[Increment]
    distances: list[Scalar] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.mask = sum(delta.mask for delta in self.deltas)
        self.sides = [Flank(SIDE, lambda value, _: value, False, self, sign) for sign in (-1, 1)]

    def slope_through(self, inner: Scalar) -> Scalar | None:
        """The slope of an argument of abs, sign or dirac, if it passes through 0 at this peak."""
        if abs(number_of(inner)) > 0 or (slope := _linear_slope(inner, self.step)) is None:
            return None
        self.distances.append(divide(inner, slope))
        return slope

    def factors(self, left: Scalar, right: Scalar) -> list[Scalar]:
        """The factor of each δ^(n), averaged over the two sides."""
        first = self.deltas[0].mask
        if any(isinstance(f, Germ) and abs(f.at((first, first))) > 0 for f in (left, right)):
            raise BeyondError("it has a product of two deltas")
        mean = HALF * (left + right)
        return [without(derivative(mean, delta), self.mask) for delta in self.deltas]

    def weights(self, left: Scalar, right: Scalar) -> list[Scalar]:
        """The same distribution with constant factors, by f δ′ = f(0) δ′ − f′(0) δ and so on."""
        terms: list[list[Scalar]] = [[] for _ in self.deltas]
        for n, factor in enumerate(self.factors(left, right)):
            for k in range(n + 1):
                terms[n - k].append((-1) ** k * math.comb(n, k) * without(factor, self.step.mask))
                factor = derivative(factor, self.step) if k < n else 0
        return [*map(total, terms)]

    def differentiated(self, left: Scalar, right: Scalar, sign: int, step: Increment) -> Scalar:
        live = mask_of(left) | mask_of(right)
        regular = [without(f, self.mask) for f in (left, right)]
        result, factors = derivative(regular[sign > 0], step), self.factors(left, right)
        if mask_of(factors[-1]):
            raise BeyondError("it has too high a derivative of a delta")
        # The distance that was worked out in this frame is the one that shares the most steps.
        moving = [each for each in self.distances if mask_of(each) & step.mask & live]
        distance = max(moving, key=lambda each: (mask_of(each) & live).bit_count(), default=0)
        speed = derivative(without(distance, ~live), step)
        lower = [regular[1] - regular[0], *factors]
        for delta, factor, before in zip(self.deltas, factors, lower, strict=False):
            result += (derivative(factor, step) + before * speed) * delta
        return result


@dataclass(frozen=True, eq=False)
class Flank(Nudge):
    """Marks a frame as lying on the left (−1) or the right (1) of a peak."""

    crest: Any = None
    sign: int = 0


def flank_of(frame: Frame) -> Flank | None:
    return next((nudge for nudge in frame.nudges if isinstance(nudge, Flank)), None)


def one_sided_sign(flank: Flank, inner: Scalar) -> Scalar | None:
    """The sign of an argument beside the peak, or None if it does not vanish there."""
    if (slope := flank.crest.slope_through(inner)) is None:
        return None
    return Germ(flank.sign * sign_of(number_of(slope)), mask_of(inner))


def dirac(valuation: Valuation, given: Sequence[Node], letters: Letters) -> Scalar:
    inner, flank = valuation.scalar(given[0], letters), flank_of(valuation.frame)
    if flank and (slope := flank.crest.slope_through(inner)) is not None:
        size = Germ(sign_of(number_of(slope)), mask_of(inner)) * slope
        return flank.crest.deltas[0] * reciprocal(size)
    if sign_of(number_of(inner)) == 0:
        raise UndefinedError("a delta has no value at its own point")
    if isinstance(inner, Germ):
        valuation.corners.append((given[0], inner, NO_DELTA))
    return 0


def slope_at_peak(
    valuation: Valuation, flank: Flank, step: Increment, frame: Frame, work: Work
) -> Value:
    """A derivative in the sense of distributions, as seen from one side."""
    values = []
    for side in flank.crest.sides:
        nudges = tuple(side if nudge is flank else nudge for nudge in frame.nudges)
        values.append(valuation.within(valuation.frame_at(frame.t, frame.x, nudges), work))
    return entrywise(lambda *both: flank.crest.differentiated(*both, flank.sign, step), values)


def _linear_slope(inner: Scalar, step: Increment) -> Scalar | None:
    if not abs(number_of(slope := derivative(inner, step))) > 0:
        return None
    if abs(number_of(derivative(slope, step))) > 0:
        raise BeyondError("an argument of abs, sign or dirac is not linear in the variable")
    return slope


def breakpoints(f: Running, low: Scalar | None, high: Scalar | None) -> list[Scalar]:
    """The points between two ends at which f may have a kink, in order. None is no end."""
    found: list[Scalar] = []
    for _ in range(2):  # a kink may hide inside another one
        for start, end in zip([low, *found], [*found, high], strict=True):
            probe, step = _between(start, end), f.valuation.step()
            f(probe + step)
            for inner in f.corners:
                if (slope := _linear_slope(inner, step)) is not None:
                    point = without(probe + step - divide(inner, slope), step.mask)
                    is_new = all(abs(number_of(point - other)) > 0 for other in found)
                    if is_new and _is_before(low, point) and _is_before(point, high):
                        found = [*found, point]
        found.sort(key=cmp_to_key(_compared))
    return found


def _compared(one: Scalar, other: Scalar) -> int:
    return sign_of(number_of(one - other))


def _is_before(one: Scalar | None, other: Scalar | None) -> bool:
    return one is None or other is None or bool(number_of(other - one) > 0)


def _between(low: Scalar | None, high: Scalar | None) -> Germ:
    """A point of the gap that is unlikely to be special."""
    share = rational(401, 1009)
    if low is None or high is None:
        end = 0 if low is None and high is None else number_of(high if low is None else low)
        return Germ(end + (-share if low is None else share))
    return Germ(number_of(low) + share * number_of(high - low))


def on_both_sides(f: Running, point: Scalar) -> tuple[Crest, list[Any]]:
    crest = Crest(f.valuation.step(), [f.valuation.step() for _ in range(_DELTAS)])
    place = point + crest.step
    return crest, [f(place, side) for side in crest.sides]


def weights_of_sides(
    valuation: Valuation, sides: Callable[[Letters], Any], letters: Letters
) -> list[tuple[str, Scalar, Scalar]]:
    """What two sides that are equal as distributions in x must have in common at the peaks."""
    f, pairs = Running(valuation, Name("x"), sides, letters), []
    for point in breakpoints(f, None, None):
        crest, (before, after) = on_both_sides(f, point)
        for (entry, *one), (_, *other) in zip(before, after, strict=True):
            left, right = map(crest.weights, one, other)
            for n, weights in enumerate(zip(left, right, strict=True)):
                name = f"the weight of δ{'′' * n} at x {shown(number_of(point), 0, exact_bits=0)}"
                pairs.append((f"{entry} {name}".strip(), *weights))
    return pairs
