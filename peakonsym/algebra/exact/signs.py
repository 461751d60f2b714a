"""The signs of rational functions, established from the signs of their factors.

"Positive" here means positive off a set with no interior, so (x − y)² is positive. A sign is the
product of the signs of the factors with odd exponents. What is known is therefore a linear system
modulo 2, and a fact about a product is as useful as one about a factor.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from peakonsym.algebra.exact.rational import Field, RationalFunction, by_powers

_TEST_UP_TO = 20_000  # terms in a polynomial whose sign is sought from its coefficients
_STEPS = 5_000  # polynomials looked at in one such search


class EmptyCaseError(ArithmeticError):
    """The signs that were chosen or required contradict what is known."""


class Signs:
    """What is known in one case. `choices` are the signs to take where none can be established.

    `rule` gives further ways to tell the sign of a factor. Each step of `lessons` may add facts,
    and is taken only when all else has failed. Lessons say nothing of the generators in `plain`.
    """

    def __init__(
        self, field: Field, choices: Sequence[int], rule: Callable[[int], int | None]
    ) -> None:
        self.choices, self.chosen = list(choices), 0
        self.lessons: Iterator[None] = iter(())
        self.plain: set[Any] = set()
        self._field, self._rule = field, rule
        self._rows: dict[int, tuple[int, int]] = {}  # highest bit -> a set of factors, its sign
        self._sums: list[tuple[RationalFunction, Sequence[RationalFunction]]] = []
        self._tried: set[tuple[int, int, int]] = set()
        self._tested: set[tuple[int, frozenset[int]]] = set()

    def assume(self, positive: RationalFunction) -> None:
        """Record that a function is positive, unless it is zero."""
        mask, sign = self._reduce(positive)
        if mask:
            self._rows[mask.bit_length()] = (mask, sign)
        elif sign < 0:
            raise EmptyCaseError

    def note_sum(self, total: RationalFunction, terms: Sequence[RationalFunction]) -> None:
        """Remember a sum, which has the sign of its terms if they turn out to agree."""
        self._sums.append((total, [term for term in terms if term]))

    def known(self, function: RationalFunction) -> int | None:
        """The sign, if it follows from the facts so far."""
        if self._reduce(function)[0]:
            for place in _odd_places(function):
                self._learn(place)
        mask, sign = self._reduce(function)
        return None if mask else sign

    def established(self, function: RationalFunction) -> int | None:
        """The sign, if it follows from the facts and the lessons."""
        while (sign := self.known(function)) is None:
            inside = (
                name for at in _odd_places(function) for name in self._field.generators_in(at)
            )
            if self.plain.issuperset(inside) or next(self.lessons, True):
                break
        return sign

    def in_this_case(self, function: RationalFunction) -> int:
        """The sign, which is chosen if it cannot be established."""
        if (sign := self.established(function)) is None:
            self.choices += [1] * (self.chosen == len(self.choices))
            sign, self.chosen = self.choices[self.chosen], self.chosen + 1
            self.assume(sign * function)
        return sign

    def _reduce(self, function: RationalFunction) -> tuple[int, int]:
        mask = sum(1 << place for place in _odd_places(function))
        sign = (function.constant > 0) - (function.constant < 0)
        while row := self._rows.get(mask.bit_length()):
            mask, sign = mask ^ row[0], sign * row[1]
        return mask, sign

    def _learn(self, place: int) -> None:
        factor, state = self._field.factor(place), (place, len(self._rows), len(self._sums))
        if state in self._tried or not self._reduce(factor)[0]:
            return
        self._tried.add(state)
        positive = frozenset(
            at
            for at, name in enumerate(self._field.generators)
            if self._reduce(self._field.generator(name)) == (0, 1)
        )
        if _has_positive_terms(self._field.factors[place], positive):
            return self.assume(factor)
        for total, terms in list(self._sums):
            if total.powers.get(place, 0) % 2 and (sign := self._common_sign(terms)):
                self.assume(sign * total)
        if self._reduce(factor)[0] and (sign := self._rule(place)):
            self.assume(sign * factor)
        if self._reduce(factor)[0] and (place, positive) not in self._tested:
            self._tested.add((place, positive))
            if _never_negative(self._field.factors[place], positive, iter(range(_STEPS))):
                self.assume(factor)

    def _common_sign(self, terms: Sequence[RationalFunction]) -> int | None:
        sign = self.known(terms[0])
        return sign if sign and all(self.known(term) == sign for term in terms[1:]) else None


def _odd_places(function: RationalFunction) -> list[int]:
    return [place for place, count in function.powers.items() if count % 2]


def _has_positive_terms(polynomial: Any, positive: frozenset[int]) -> bool:
    others = [at for at, d in enumerate(polynomial.degrees()) if d > 0 and at not in positive]
    return all(constant > 0 for constant in polynomial.coeffs()) and not (
        others and any(degrees[at] % 2 for degrees in polynomial.monoms() for at in others)
    )


def _never_negative(polynomial: Any, positive: frozenset[int], steps: Iterator[int]) -> bool:
    """A sufficient test: drop square factors, then go by coefficients or by a discriminant."""
    if _has_positive_terms(polynomial, positive):
        return True
    if len(polynomial) > _TEST_UP_TO or next(steps, None) is None:
        return False
    unit, factors = polynomial.factor_squarefree()
    odd = math.prod((factor for factor, count in factors if count % 2), start=unit * polynomial**0)
    if odd.leading_coefficient() < 0 or odd.is_constant():
        return odd.leading_coefficient() > 0
    degree, variable = min((d, at) for at, d in enumerate(odd.degrees()) if d)
    parts = by_powers(odd, variable)

    def all_never_negative(polynomials: Any) -> bool:
        return all(_never_negative(part, positive, steps) for part in polynomials)

    if (variable in positive or not any(n % 2 for n in parts)) and all_never_negative(
        parts.values()
    ):
        return True
    return (degree, len(parts)) == (2, 3) and all_never_negative(
        [parts[2], parts[0], 4 * parts[0] * parts[2] - parts[1] ** 2]
    )
