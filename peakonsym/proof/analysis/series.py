"""Truncated series in a variable s that tends to +∞, with a bound on what has been left out.

A term is a constant times exp(r s) s^p (ln s)^q. This one form serves a finite point, at the
distance 1/s, as well as long times. The exponents may be formulas, so two terms can be compared
only as far as the assumptions go.
"""

from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from peakonsym.algebra.any_ring.dominance import dominant
from peakonsym.algebra.exact.rational import RationalFunction
from peakonsym.expressions.trees import OutsideError
from peakonsym.language import limits
from peakonsym.proof.analysis.coefficients import key_of
from peakonsym.proof.analysis.knowledge import Knowledge, OpenSignError


class TooShortError(Exception):
    """The terms that were kept do not settle the question, though more terms might."""


@dataclass(frozen=True, eq=False)
class Growth:
    """exp(r s) s^p (ln s)^q, with the `exponents` r, p and q."""

    exponents: tuple[RationalFunction, ...]

    @cached_property
    def key(self) -> Hashable:
        return tuple(map(key_of, self.exponents))

    def __mul__(self, other: "Growth") -> "Growth":
        return Growth(tuple(a + b for a, b in zip(self.exponents, other.exponents, strict=True)))

    def __pow__(self, exponent: RationalFunction | int) -> "Growth":
        return Growth(tuple(each * exponent for each in self.exponents))


SeriesTerm = tuple[Growth, RationalFunction]


@dataclass(frozen=True)
class Truncated:
    """The sum of the terms, plus something that is O of the sum of the errors."""

    terms: Sequence[SeriesTerm] = ()
    errors: Sequence[Growth] = ()

    @property
    def growths(self) -> list[Growth]:
        return [*(growth for growth, _ in self.terms), *self.errors]


class SeriesRing:
    """Arithmetic that keeps a term only if fewer than `depth` others are known to outgrow it."""

    def __init__(self, knowledge: Knowledge, depth: int) -> None:
        self.knowledge, self.algebra, self.depth = knowledge, knowledge.algebra, depth
        self.unit = self.growth(0, 0, 0)
        self._signs: dict[Hashable, int | None] = {}

    def growth(self, *exponents: RationalFunction | int) -> Growth:
        return Growth(tuple(self.algebra.one * each for each in exponents))

    def constant(self, value: RationalFunction) -> Truncated:
        return Truncated([(self.unit, value)] * bool(value))

    def compare(self, first: Growth, second: Growth) -> int:
        """1 if the first outgrows the second, 0 if they are the same, and otherwise −1."""
        for one, other in zip(first.exponents, second.exponents, strict=True):
            if sign := self.sign(one - other):
                return sign
        return 0

    def sign(self, value: RationalFunction) -> int:
        if not value.powers:
            return (value.constant > 0) - (value.constant < 0)
        if (sign := self._signs.get(key := key_of(value))) is None:
            self._signs[key] = sign = self.knowledge.sign(self.algebra.tree(value))
        return sign

    def known_order(self, first: Growth, second: Growth) -> int | None:
        """As `compare`, but None where the assumptions leave it open."""
        with suppress(OpenSignError):
            return self.compare(first, second)
        return None

    def collected(self, terms: Iterable[SeriesTerm], errors: Iterable[Growth]) -> Truncated:
        """Add up like terms, and turn the terms beyond the depth into errors."""
        groups: dict[Hashable, tuple[Growth, list[RationalFunction]]] = {}
        for growth, coefficient in terms:
            groups.setdefault(growth.key, (growth, []))[1].append(coefficient)
        bounds = self._largest(errors)
        kept: list[SeriesTerm] = []
        for growth, parts in groups.values():
            if any(self.known_order(growth, error) in (-1, 0) for error in bounds):
                continue
            same = (at for at, (old, _) in enumerate(kept) if self.known_order(growth, old) == 0)
            if (at := next(same, None)) is not None:
                parts = [*parts, kept.pop(at)[1]]
            if total := self.algebra.sum(parts):
                kept.append((growth, total))
            if len(kept) > limits.SERIES_TERMS:
                raise OutsideError(f"an expansion is past the limit of {limits.SERIES_TERMS} terms")
        if len(kept) <= self.depth:
            return Truncated(kept, bounds)
        ranks = [sum(self.known_order(a, b) == -1 for b, _ in kept) for a, _ in kept]
        cut = [term[0] for term, rank in zip(kept, ranks, strict=True) if rank >= self.depth]
        kept = [term for term, rank in zip(kept, ranks, strict=True) if rank < self.depth]
        return Truncated(kept, self._largest([*bounds, *cut]))

    def _largest(self, errors: Iterable[Growth]) -> list[Growth]:
        kept: list[Growth] = []
        for new in {error.key: error for error in errors}.values():
            if not any(self.known_order(new, old) in (-1, 0) for old in kept):
                kept = [*(old for old in kept if self.known_order(new, old) != 1), new]
        return kept

    def add(self, parts: Sequence[Truncated]) -> Truncated:
        terms = (term for part in parts for term in part.terms)
        return self.collected(terms, (error for part in parts for error in part.errors))

    def multiply(self, first: Truncated, second: Truncated) -> Truncated:
        terms = ((a * b, p * q) for a, p in first.terms for b, q in second.terms)
        errors = [a * b for a in first.errors for b in self._largest(second.growths)]
        errors += [a * b for a in second.errors for b in self._largest(first.growths)]
        return self.collected(terms, errors)

    def power(self, base: Truncated, exponent: int) -> Truncated:
        """The exponent is positive."""
        if exponent == 1:
            return base
        half = self.power(self.multiply(base, base), exponent // 2)
        return self.multiply(half, base) if exponent % 2 else half

    def without_zeros(self, series: Truncated) -> Truncated:
        """The series without the terms whose coefficients the prover shows to be 0."""
        is_zero, tree = self.knowledge.is_zero, self.algebra.tree
        return Truncated([(g, c) for g, c in series.terms if not is_zero(tree(c))], series.errors)

    def leading(self, series: Truncated) -> tuple[SeriesTerm, Truncated] | None:
        """A term that is proved not to be 0 and to outgrow all else, and the rest. None for 0."""
        terms = list(series.terms)
        while terms:
            tops = dominant(terms, lambda a, b: self.known_order(a[0], b[0]))
            if not tops:
                terms = list(self.without_zeros(Truncated(terms)).terms)
                tops = terms and dominant(terms, lambda a, b: self.compare(a[0], b[0]))
                if not tops:
                    break
            terms = [term for term in terms if all(term is not top for top in tops)]
            growth, coefficient = tops[0][0], self.algebra.sum(part for _, part in tops)
            if not self.knowledge.vanishes(self.algebra.tree(coefficient)):
                self.require_below(series.errors, growth)
                return (growth, coefficient), Truncated(terms, series.errors)
        if series.errors:
            raise TooShortError
        return None

    def require_below(self, errors: Sequence[Growth], growth: Growth) -> None:
        """At the first depths, a comparison that is open may be made needless by more terms."""
        compare = self.known_order if self.depth < 2 else self.compare
        if any(compare(error, growth) != -1 for error in errors):
            raise TooShortError

    def at_small(self, coefficients: Iterable[RationalFunction], small: Truncated) -> Truncated:
        """A Taylor series at something that tends to 0, with Taylor's bound on the remainder."""
        parts, raised = [], self.constant(self.algebra.one)
        for _, coefficient in zip(range(self.depth), coefficients, strict=False):
            parts.append(self.multiply(self.constant(coefficient), raised))
            raised = self.multiply(raised, small)
            if not raised.growths:
                break
        return self.add([*parts, Truncated((), raised.growths)])
