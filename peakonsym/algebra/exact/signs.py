"""The signs of rational functions, established from the signs of their factors.

A sign is the product of the signs of the factors with odd exponents. What is known is therefore a
linear system modulo 2, and a fact about a product is as useful as one about a factor.

A factor can be zero, even on a whole interval: with a root among the generators, a polynomial such
as √((p − 1)²) − p + 1 is. Then h² g ≥ 0 says nothing about g. So a factor is cancelled only if it
is known not to be zero, or if the function whose sign is sought has that factor too. Accordingly,
"f has the sign 1" means f ≥ 0, and whether f can be zero is a separate question.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Protocol

from peakonsym.algebra.exact.certificates import (
    Comparison,
    Fact,
    Orthant,
    certify,
    has_positive_terms,
)
from peakonsym.algebra.exact.rational import Field, RationalFunction

_FEW_TERMS = 40  # a longer factor is compared with the hypotheses only as a last resort
_MOST_TERMS = 2_000  # a longer hypothesis is used only as it stands
_MOST_RELATED = 8

Hypothesis = tuple[RationalFunction, Comparison]
_Rows = dict[int, tuple[int, int]]  # the highest bit -> a set of factors as bits, and its sign


class EmptyCaseError(ArithmeticError):
    """The signs that were chosen or required contradict what is known."""


class Rules(Protocol):
    """What follows from the meaning of the generators. Factors are given by their places."""

    def equivalent(self, place: int) -> RationalFunction | None:
        """A function that has the factor's sign at each point, and is zero where it is."""

    def learn(self, place: int) -> None:
        """Record whatever else can be told about the factor's sign."""

    def bounds(self, place: int) -> Iterable[Hypothesis]:
        """Inequalities and equations that the factor's generators obey."""


class Signs:
    """What is known in one case. `choices` says which way to go where the cases part.

    Each step of `lessons` may add facts, and is taken only when quicker ways have failed. Lessons
    say nothing of the generators in `plain`. A polynomial in the generators of `generic` is taken
    not to be zero, so the caller must account for the points where it is.
    """

    def __init__(self, field: Field, choices: Sequence[int], rules: Rules) -> None:
        self.choices, self.chosen = list(choices), 0
        self.lessons: Iterator[None] = iter(())
        self.plain: set[Any] = set()
        self.generic: set[Any] = set()
        self._field, self._rules = field, rules
        self._rows: _Rows = {}  # the facts in which no factor can be zero
        self._weak: list[RationalFunction] = []  # the other functions that are not negative
        self._nonzero: set[int] = set()
        self._zeros: set[int] = set()
        self._classified: set[int] = set()
        self._hypotheses: list[Hypothesis] = []
        self._sums: list[tuple[RationalFunction, Sequence[RationalFunction]]] = []
        self._tried: set[tuple[Any, ...]] = set()
        self._open: set[tuple[int, bool]] = set()
        self._is_thorough = self._in_lesson = False

    def record(self, function: RationalFunction, strict: bool = False) -> None:
        """Note that a function is positive, or without `strict`, that it is not negative."""
        if strict:
            self.record_nonzero(function)
        if function and self._doubtful(function):
            # A fact that is noted twice would count as progress, and the search would never end.
            same = (fact for fact in self._weak if fact.powers == function.powers)
            if not any(fact.constant * function.constant > 0 for fact in same):
                self._weak.append(function)
        elif function and not _insert(self._rows, function):
            raise EmptyCaseError

    def record_nonzero(self, function: RationalFunction) -> None:
        if not function or not self._zeros.isdisjoint(function.powers):
            raise EmptyCaseError
        if doubtful := self._doubtful(function):
            self._nonzero |= doubtful
            weak, self._weak = self._weak, []
            for fact in weak:
                self.record(fact)

    def assume(self, function: RationalFunction, strict: bool = False) -> None:
        """Record a hypothesis, from which certificates may then derive other signs."""
        self.record(function, strict)
        self._hypotheses.append((function, ">" if strict else ">="))
        if sum(len(self._field.factors[place]) for place in function.powers) > _FEW_TERMS:
            return
        swapped = self._field.number(function.constant)
        for place, count in function.powers.items():
            other = self._rules.equivalent(place) if len(self._field.factors[place]) > 1 else None
            swapped *= (other or self._field.factor(place)) ** count
        if swapped.powers != function.powers:
            self.record(swapped, strict)
            self._hypotheses.append((swapped, ">" if strict else ">="))

    def note_sum(self, total: RationalFunction, terms: Sequence[RationalFunction]) -> None:
        """Remember a sum, which has the sign of its terms if they turn out to agree."""
        self._sums.append((total, [term for term in terms if term]))

    def known(self, function: RationalFunction) -> int | None:
        """A sign s with s·f ≥ 0, if one follows from the facts so far. It is 0 only for 0."""
        if self._lookup(function) is None:
            for place in _odd_places(function):
                if self._lookup(self._field.factor(place)) is None:
                    self._learn(place, strict=False)
        return self._lookup(function)

    def known_nonzero(self, function: RationalFunction) -> bool:
        """Whether it follows from the facts so far that the function is nowhere zero."""
        for place in sorted(self._doubtful(function)):
            if place not in self._nonzero:
                self._learn(place, strict=True)
        return bool(function) and not self._doubtful(function)

    def established(self, function: RationalFunction) -> int | None:
        """The sign, if it follows from the facts, the lessons or a longer search."""
        for _ in self._efforts(function):
            if (sign := self.known(function)) is not None:
                return sign
        return self._as_a_whole(function)

    def established_nonzero(self, function: RationalFunction) -> bool:
        return any(self.known_nonzero(function) for _ in self._efforts(function, with_zeros=True))

    def established_zero(self, function: RationalFunction) -> bool:
        """Whether the hypotheses force a factor to vanish, as p ≤ q and q ≤ p do."""
        if not function or all(comparison == ">" for _, comparison in self._hypotheses):
            return not function
        if ("zero", *function.powers) in self._tried:
            return False
        self._tried.add(key := ("zero", *function.powers))  # the bounds may ask the same again
        places = (place for place in sorted(self._doubtful(function)) if function.powers[place] > 0)
        is_zero = any(map(self._vanishes, places))
        self._tried.remove(key)
        return is_zero

    def in_this_case(self, function: RationalFunction) -> int:
        """A sign s with s·f ≥ 0, which is chosen if it cannot be established."""
        if (sign := self.established(function)) is not None:
            return sign
        for place in _odd_places(function):
            factor = self._field.factor(place)
            if not self.known_nonzero(factor) and self.known(factor) is None:
                self.assume(self._choose() * factor)
        rest = self._unsigned_part(function)
        if self._lookup(rest) is None:
            self.assume(self._choose() * rest)
        sign = self._lookup(function)
        assert sign is not None
        return sign

    def is_zero_in_this_case(self, function: RationalFunction) -> bool:
        """Split off, for each factor that might be zero, the case in which it is."""
        if self.established_nonzero(function):
            return False
        if self.established_zero(function):
            return True
        for place in sorted(self._doubtful(function)):
            if self._choose() < 0:
                self._zeros.add(place)
                self._hypotheses.append((self._field.factor(place), "="))
                self.record(self._field.factor(place))
                return True
            self.record_nonzero(self._field.factor(place))
        return False

    def _choose(self) -> int:
        self.choices += [1] * (self.chosen == len(self.choices))
        self.chosen += 1
        return self.choices[self.chosen - 1]

    def _efforts(self, function: RationalFunction, with_zeros: bool = False) -> Iterator[None]:
        """Pause with the facts as they are, after each lesson, and then in the thorough mode."""
        yield
        inside = {name for place in function.powers for name in self._field.generators_in(place)}
        if self._in_lesson:
            return
        while not inside <= self.plain:
            self._in_lesson = True
            is_over, self._in_lesson = next(self.lessons, True), False
            if is_over:
                break
            yield
        with self._mode(thorough=True):
            self.known(function)
            if with_zeros:
                self.known_nonzero(function)
        yield

    @contextmanager
    def _mode(self, thorough: bool) -> Iterator[None]:
        before, self._is_thorough = self._is_thorough, thorough
        try:
            yield
        finally:
            self._is_thorough = before

    def _doubtful(self, function: RationalFunction) -> set[int]:
        """The factors that are not known to be nonzero."""
        for place in function.powers.keys() - self._classified:
            self._classified.add(place)
            if self.generic.issuperset(self._field.generators_in(place)):
                self._nonzero.add(place)
        return function.powers.keys() - self._nonzero

    def _lookup(self, function: RationalFunction) -> int | None:
        """Wherever the function is not zero, neither are its factors, so they may be cancelled."""
        rows = self._rows
        if doubtful := self._doubtful(function):
            rows = dict(rows)
            for fact in self._weak:
                if fact.powers.keys() - self._nonzero <= doubtful:
                    _insert(rows, fact)
        mask, sign = _reduce(rows, function)
        return None if mask else sign

    def _unsigned_part(self, function: RationalFunction) -> RationalFunction:
        """The product of the factors of odd exponent whose own signs are not known."""
        factor = self._field.factor
        places = [at for at in _odd_places(function) if self._lookup(factor(at)) is None]
        return RationalFunction(self._field, self._field.one.constant, dict.fromkeys(places, 1))

    def _learn(self, place: int, strict: bool) -> None:
        """Seek the sign of a factor, or with `strict`, a reason why it is not zero."""
        factor = self._field.factor(place)
        sizes = (len(self._rows), len(self._weak), len(self._nonzero), len(self._sums))
        state = (place, strict, self._is_thorough, len(self._hypotheses), *sizes)
        if state in self._tried or (place, strict) in self._open:
            return
        self._tried.add(state)
        self._open.add((place, strict))
        try:
            ways = (self._by_terms, self._by_sums, self._by_partners, self._by_rules)
            for way in (*ways, self._by_certificate):
                way(place, strict)
                if place in self._nonzero if strict else self._lookup(factor) is not None:
                    break
        finally:
            self._open.remove((place, strict))

    def _by_terms(self, place: int, strict: bool) -> None:
        polynomial, orthant = self._field.factors[place], self._orthant()
        if has_positive_terms(polynomial, orthant):
            self.record(self._field.factor(place), has_positive_terms(polynomial, orthant, True))

    def _by_sums(self, place: int, strict: bool) -> None:
        for total, terms in list(self._sums):
            count = total.powers.get(place, 0)
            if not (count if strict else count % 2) or not (sign := self.known(terms[0])):
                continue
            if all(self.known(term) == sign for term in terms[1:]):
                self.record(sign * total, any(map(self.known_nonzero, terms)))

    def _by_partners(self, place: int, strict: bool) -> None:
        """A hypothesis gives the sign of one factor once the others are understood."""
        for function, _ in list(self._hypotheses):
            for other in function.powers if place in function.powers else ():
                if other != place and self.known(self._field.factor(other)):
                    self.known_nonzero(self._field.factor(other))

    def _by_rules(self, place: int, strict: bool) -> None:
        factor = self._field.factor(place)
        if other := self._rules.equivalent(place):
            if self.known_nonzero(other):
                self.record_nonzero(factor)
            elif place in self._nonzero:
                self.record_nonzero(other)
            sign = self.known(other)
            if sign or self._lookup(factor * other) is None:
                self.record(factor * (sign or other))
        elif other is None:
            self._rules.learn(place)

    def _by_certificate(self, place: int, strict: bool) -> None:
        factor, thorough = self._field.factor(place), self._is_thorough
        is_short = len(self._field.factors[place]) <= _FEW_TERMS
        hypotheses = self._hypotheses_for([place], thorough) if thorough or is_short else []
        orthant, facts = self._orthant(), self._facts(hypotheses)
        inside = frozenset(at for at, d in enumerate(self._field.factors[place].degrees()) if d)
        comparisons = tuple(fact.comparison for fact in facts)
        signed = (orthant.weak & inside, orthant.strict & inside)
        state = (place, strict, thorough, comparisons, signed)
        if state in self._tried:
            return
        self._tried.add(state)
        polynomial, own = self._field.factors[place], self._lookup(factor)
        for sign in (own,) if own else (1, -1) if facts else (1,):
            if certify(sign * polynomial, orthant, facts, strict=strict, thorough=thorough):
                return self.record(sign * factor, strict)

    def _as_a_whole(self, function: RationalFunction) -> int | None:
        """A product can have a sign although its factors have none."""
        rest = self._unsigned_part(function)
        lengths = [len(self._field.factors[place]) for place in rest.powers]
        if self._hypotheses and len(lengths) > 1 and math.prod(lengths) <= _FEW_TERMS:
            facts = self._facts(self._hypotheses_for(rest.powers, thorough=True))
            polynomial, orthant = self._field.expand(rest.powers), self._orthant()
            for sign in (1, -1):
                if certify(sign * polynomial, orthant, facts, strict=False, thorough=False):
                    self.record(sign * rest)
                    break
        return self._lookup(function)

    def _vanishes(self, place: int) -> bool:
        facts = self._facts(self._hypotheses_for([place], thorough=True))
        polynomial, orthant = self._field.factors[place], self._orthant()
        return all(
            certify(sign * polynomial, orthant, facts, strict=False, thorough=False)
            for sign in (1, -1)
        )

    def _hypotheses_for(self, places: Iterable[int], thorough: bool) -> list[Hypothesis]:
        """If thorough, add what is known of the generators, also of those in related hypotheses."""
        if not thorough:
            return list(self._hypotheses)
        inside = {name for place in places for name in self._field.generators_in(place)}
        stated = (place for function, _ in self._hypotheses for place in function.powers)
        related = [at for at in stated if inside.intersection(self._field.generators_in(at))]
        chosen = dict.fromkeys([*places, *related[:_MOST_RELATED]])
        with self._mode(thorough=False):
            bounds = [bound for place in chosen for bound in self._rules.bounds(place)]
        return [*self._hypotheses, *bounds]

    def _facts(self, hypotheses: Iterable[Hypothesis]) -> list[Fact]:
        """Hypotheses as polynomials. A factor of known sign that is never zero is a fact apart."""
        field, facts = self._field, []
        signed: dict[int, int] = {}
        for function, comparison in hypotheses:
            doubtful, sign, rest = self._doubtful(function), 1 if function.constant > 0 else -1, {}
            for place, count in function.powers.items():
                if place in doubtful:
                    rest[place] = 2 - count % 2
                elif own := self._lookup(field.factor(place)):
                    signed[place], sign = own, sign * own ** (count % 2)
                elif count % 2:
                    rest[place] = 1
            if rest and sum(len(field.factors[place]) for place in rest) <= _MOST_TERMS:
                is_strict = comparison == ">=" and not doubtful
                facts.append(Fact(sign * field.expand(rest), ">" if is_strict else comparison))
        facts += [
            Fact(sign * field.factors[place], ">")
            for place, sign in signed.items()
            if len(field.factors[place]) <= _MOST_TERMS
        ]
        return [fact for at, fact in enumerate(facts) if fact not in facts[:at]]

    def _orthant(self) -> Orthant:
        generators = [*map(self._field.generator, self._field.generators)]
        weak = frozenset(at for at, one in enumerate(generators) if self._lookup(one) == 1)
        return Orthant(weak, frozenset(at for at in weak if not self._doubtful(generators[at])))


def _odd_places(function: RationalFunction) -> list[int]:
    return [place for place, count in function.powers.items() if count % 2]


def _reduce(rows: _Rows, function: RationalFunction) -> tuple[int, int]:
    mask = sum(1 << place for place in _odd_places(function))
    sign = (function.constant > 0) - (function.constant < 0)
    while row := rows.get(mask.bit_length()):
        mask, sign = mask ^ row[0], sign * row[1]
    return mask, sign


def _insert(rows: _Rows, positive: RationalFunction) -> bool:
    """Add a fact to a linear system, and say whether the two are consistent."""
    mask, sign = _reduce(rows, positive)
    if mask:
        rows[mask.bit_length()] = (mask, sign)
    return bool(mask) or sign > 0
