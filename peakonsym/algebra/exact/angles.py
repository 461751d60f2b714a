"""Cosines and sines of elements of an elementary field, by the addition formulas.

An angle is split into its terms. Each term is a whole multiple of a basic angle, whose cosine and
sine are generators. So sin 2x and sin x have the same generators, as have sin(x + y) and sin y.
"""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction

from peakonsym.algebra.exact.elementary import ElementaryField
from peakonsym.algebra.exact.rational import RationalFunction

_LARGEST_MULTIPLE = 60  # angles in a ratio of larger integers are treated as unrelated
_FEW_TERMS = 8  # a longer angle is not split

Turn = tuple[RationalFunction, RationalFunction]  # a cosine and a sine


class FinerAnglesError(Exception):
    """An angle is a fraction of a basic one. Start again with these `divisors`."""

    def __init__(self, divisors: Mapping[int, int]) -> None:
        super().__init__(divisors)
        self.divisors = divisors


class Angles:
    """The n-th basic angle is the term that called for it, divided by `divisors[n]` if given.

    `of_pi` gives the cosine and sine of a rational multiple of π, if it knows them.
    """

    def __init__(
        self,
        field: ElementaryField,
        divisors: Mapping[int, int],
        of_pi: Callable[[Fraction], Turn | None],
    ) -> None:
        self._field, self._divisors, self._of_pi = field, divisors, of_pi
        self._basic: list[RationalFunction] = []
        self._turns: list[Turn] = []
        self._known: dict[tuple[Fraction, frozenset[tuple[int, int]]], Turn] = {}

    def __call__(self, angle: RationalFunction) -> Turn:
        key = (angle.constant, frozenset(angle.powers.items()))
        if key not in self._known:
            turn = (self._field.one, self._field.zero)
            for term in self._terms(angle):
                turn = _add(turn, self._of_term(term))
            self._known[key] = turn
            self._field.angles.append((angle, *turn))
        return self._known[key]

    def _terms(self, angle: RationalFunction) -> list[RationalFunction]:
        field = self._field
        top = field.expand(angle.powers)
        if not angle or len(top) > _FEW_TERMS:
            return [angle] * bool(angle)
        bottom = {place: count for place, count in angle.powers.items() if count < 0}
        scale = RationalFunction(field, angle.constant, bottom)
        return [scale * field.unreduced(field.ring.from_dict(dict([t]))) for t in top.terms()]

    def _of_term(self, term: RationalFunction) -> Turn:
        if term.powers == {self._field.pi_place: 1} and (turn := self._of_pi(term.constant)):
            return turn
        counts = self._field.combination(term, self._basic)
        sizes = (abs(part) for count in counts or () for part in count.as_integer_ratio())
        if counts is None or max(sizes) > _LARGEST_MULTIPLE:
            divisor = self._divisors.get(len(self._basic), 1)
            counts = [*[Fraction(0)] * len(self._basic), Fraction(divisor)]
            self._basic.append(term / divisor)
            self._turns.append(self._field.new_angle(term / divisor))
        finer = {at: self._divisors.get(at, 1) * n.denominator for at, n in enumerate(counts)}
        if math.lcm(*(n.denominator for n in counts)) > 1:
            raise FinerAnglesError({**self._divisors, **finer})
        turn = (self._field.one, self._field.zero)
        for count, (cosine, sine) in zip(counts, self._turns, strict=True):
            for _ in range(abs(int(count))):
                turn = _add(turn, (cosine, sine if count > 0 else -sine))
        return turn


def _add(first: Turn, second: Turn) -> Turn:
    (a, b), (c, d) = first, second
    return a * c - b * d, a * d + b * c
