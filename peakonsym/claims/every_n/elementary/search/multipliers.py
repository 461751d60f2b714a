"""Find how much of some vanishing terms to subtract from a gap, by polynomial division."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

from sympy import QQ, Symbol
from sympy.polys.fields import FracField
from sympy.polys.rings import PolyRing

from peakonsym.claims.every_n.elementary.rules.arguments import Division
from peakonsym.claims.every_n.elementary.terms import trees
from peakonsym.claims.every_n.elementary.terms.integers import unknown
from peakonsym.claims.every_n.elementary.terms.trees import Tree

_LARGEST = 3000  # operations in all the terms together
_MOST_MONOMIALS = 20_000
_ORDER = ("sum", "prod", "rate", "recursion", "folded")


class _TooLong(Exception):
    pass


def multipliers(gap: Tree, zeros: Sequence[Tree]) -> Iterator[Division]:
    """Polynomial multipliers first, then those that divide by other terms, and last none.

    Beside folded names, it is first tried to remove only the sums, which their prover cannot take.
    """
    tried = [none := Division([trees.ZERO] * len(zeros), gap)]
    of_sums = [zero if _has(zero, ("sum", "prod")) else trees.ZERO for zero in zeros]
    trials = [(of_sums, False)] * _has(gap, ("folded",)) + [(zeros, False), (zeros, True)]
    for divisors, divides in trials if sum(at.size for at in (gap, *zeros)) <= _LARGEST else ():
        with suppress(_TooLong, ZeroDivisionError):
            found = _divided(Polynomials([gap, *zeros], divides), gap, divisors)
            if all(found.multipliers != each.multipliers for each in tried):
                tried.append(found)
                yield found
    yield none


def _divided(ring: "Polynomials", gap: Tree, zeros: Sequence[Tree]) -> Division:
    """Each divisor is first reduced by the earlier ones, and remembers how it was made."""
    rows: list[tuple[Any, list[Any]]] = []

    def reduced(value: Any, amounts: list[Any]) -> tuple[Any, list[Any]]:
        if not rows or not value:
            return value, amounts
        quotients, rest = value.div([row for row, _ in rows])
        for quotient, (_, parts) in zip(quotients, rows, strict=True):
            amounts = [own - quotient * part for own, part in zip(amounts, parts, strict=True)]
        return rest, amounts

    for at, zero in enumerate(zeros):
        row = reduced(ring.of(zero), [ring.ring(int(at == other)) for other in range(len(zeros))])
        rows += [row] * (not row[0].is_ground)
    rest, amounts = reduced(ring.of(gap), [ring.ring(0)] * len(zeros))
    return Division([ring.formula(-amount) for amount in amounts], ring.formula(rest))


class Polynomials:
    """Polynomials in the parts of some terms. With `divides`, only sequences are indeterminates."""

    def __init__(self, terms: Sequence[Tree], divides: bool = False) -> None:
        self._divides = divides
        parts = list(dict.fromkeys(part for term in terms for part in self._generators(term)))
        parts.sort(key=lambda part: _ORDER.index(part.kind) if part.kind in _ORDER else len(_ORDER))
        self._main = [part for part in parts if not divides or _has(part, _ORDER)]
        self._other = [part for part in parts if part not in self._main]
        names = [Symbol(f"v{at}") for at in range(len(parts) + 1)]
        field = FracField(names[: len(self._other)], QQ) if self._other else None
        self.ring = PolyRing(names[len(self._other) :], field.to_domain() if field else QQ)
        self._values = dict(zip(self._main, self.ring.gens, strict=False))
        self._values |= {
            part: self.ring.ground_new(value)
            for part, value in zip(self._other, field.gens if field else (), strict=True)
        }

    def _exponent(self, term: Tree) -> int | None:
        """That of a power that is multiplied out."""
        if term.kind != "^" or (exponent := trees.integer(term.parts[1])) is None:
            return None
        is_allowed = exponent > 0 or (self._divides and not _has(term, _ORDER))
        return exponent if is_allowed and abs(exponent) <= 12 else None

    def _generators(self, term: Tree) -> Iterator[Tree]:
        if term.kind == "count":
            yield from (trees.count(unknown(name)) for name in term.indices[0].variables)
        elif term.kind in ("+", "*") or self._exponent(term) is not None:
            for part in term.parts:
                yield from self._generators(part)
        elif term.kind != "number":
            yield term

    def of(self, term: Tree) -> Any:
        if term in self._values:
            return self._values[term]
        if term.kind == "number":
            return self.ring(QQ(term.label.numerator, term.label.denominator))
        if term.kind == "count":
            (index,) = term.indices
            terms = (self._values[trees.count(unknown(k))] * slope for k, slope in index.slopes)
            return sum(terms, self.ring(index.constant))
        if (exponent := self._exponent(term)) is not None:
            base = self.of(term.parts[0])
            factors = [base if exponent > 0 else self.ring.ground_new(1 / base.LC)] * abs(exponent)
        elif term.kind == "+":
            return sum(map(self.of, term.parts), self.ring(0))
        else:
            factors = [*map(self.of, term.parts)]
        value = self.ring(1)
        for factor in factors:
            if len(value) * len(factor) > _MOST_MONOMIALS:
                raise _TooLong
            value *= factor
        return value

    def formula(self, value: Any, parts: Sequence[Tree] | None = None) -> Tree:
        terms = []
        for exponents, scale in value.terms():
            pairs = zip(self._main if parts is None else parts, exponents, strict=False)
            powers = [trees.power(part, trees.number(n)) for part, n in pairs if n]
            if parts is None and self._other:
                top, bottom = (self.formula(at, self._other) for at in (scale.numer, scale.denom))
                terms.append(trees.times(top, trees.power(bottom, trees.MINUS_ONE), *powers))
            else:
                exact = Fraction(int(scale.numerator), int(scale.denominator))
                terms.append(trees.times(trees.number(exact), *powers))
        return trees.plus(*terms)


def _has(term: Tree, kinds: Sequence[str]) -> bool:
    return any(part.kind in kinds for part in trees.outside_atoms([term]))
