"""Cosines and sines of elements of an elementary field, by the addition formulas.

An angle is split into its terms. Each term is a whole multiple of a basic angle, whose cosine and
sine are generators. So sin 2x and sin x have the same generators, as have sin(x + y) and sin y.
"""

import math
from collections.abc import Callable, Mapping, Sequence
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

    def vanishes(self, place: int) -> bool:
        """Whether a factor that is linear in arctangents is shown to be zero.

        An angle is zero if its sine is and it lies between −π and π, or if its cosine is 1 and it
        lies between −2π and 2π.
        """
        field, terms = self._field, self._field.terms_of(place)
        counts = [
            int(term.constant)
            for term in terms
            if list(term.powers.values()) == [1] and min(term.powers) in field.arctangents
        ]
        if not counts:
            return False
        angle, signs = field.factor(place) / math.gcd(*counts), field.signs
        cosine, sine = self(angle)
        if not signs.established_zero(sine):
            return False
        reach = field.pi() * (2 if signs.established_zero(cosine - 1) else 1)
        gaps = (reach - angle, reach + angle)
        return all(signs.established(gap) == 1 and signs.established_nonzero(gap) for gap in gaps)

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
        if (turn := self._of_arctangent(term)) is not None:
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
        return self._combined(counts, self._turns)

    def _of_arctangent(self, term: RationalFunction) -> Turn | None:
        """A whole multiple of atan f, whose cosine is 1/√(1 + f²)."""
        field, count = self._field, term.constant
        if list(term.powers.values()) != [1] or min(term.powers) not in field.arctangents:
            return None
        if count.denominator > 1 or abs(count) > _LARGEST_MULTIPLE:
            return None
        tangent = field.arctangents[min(term.powers)]
        square = field.sum([tangent**2, field.one])
        field.signs.record(square, strict=True)
        if count % 2 == 0:  # twice the angle needs no root
            double = field.sum([field.one, -(tangent**2)]) / square, 2 * tangent / square
            return self._combined([count / 2], [double])
        cosine = field.root(square, Fraction(-1, 2))
        return self._combined([count], [(cosine, tangent * cosine)])

    def _combined(self, counts: Sequence[Fraction], turns: Sequence[Turn]) -> Turn:
        turn = (self._field.one, self._field.zero)
        for count, (cosine, sine) in zip(counts, turns, strict=True):
            for _ in range(abs(int(count))):
                turn = _add(turn, (cosine, sine if count > 0 else -sine))
        return turn


def _add(first: Turn, second: Turn) -> Turn:
    (a, b), (c, d) = first, second
    return a * c - b * d, a * d + b * c
