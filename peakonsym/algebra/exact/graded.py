"""Power series of several variables, each kept as the list of its homogeneous pieces.

The two kinds of piece have the same methods. So one calculation can be tried quickly with numbers
modulo a prime, and then repeated in symbols for just the coefficients that proved to matter.
"""

import operator
import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

import flint
from sympy import Expr

from peakonsym.algebra.any_ring.evaluate import Evaluator
from peakonsym.algebra.any_ring.spans import LinearSpan
from peakonsym.algebra.exact.rational import Field

PRIME = 2**61 - 1
Exponents = tuple[int, ...]


def residue(value: int | Fraction) -> Any:
    return flint.nmod(value.numerator, PRIME) / value.denominator


def random_residues(seed: int) -> Callable[[Any], Any]:
    """A function that gives each new argument a random residue, and then keeps to it."""
    rng = random.Random(seed)
    return cache(lambda _: residue(rng.randrange(1, PRIME)))


def small_fraction(value: Any, bound: int = 1000) -> Fraction | None:
    """The fraction with this residue, if it has one whose two parts are within the bound."""
    for denominator in range(1, bound + 1):
        numerator = (int(value) * denominator + bound) % PRIME - bound
        if numerator <= bound:
            return Fraction(numerator, denominator)
    return None


class ModularPieces:
    """Pieces modulo the prime. `scalar` gives an expression's value at a random point."""

    def __init__(self, variables: int) -> None:
        self.variables = variables
        self._context = flint.nmod_mpoly_ctx.get(("e", max(1, variables)), PRIME, "lex")
        self.scalar = Evaluator(residue, random_residues(0))
        self.number = residue

    def piece(self, terms: Mapping[Exponents, Any]) -> Any:
        return self._context.from_dict({at or (0,): int(value) for at, value in terms.items()})

    def terms(self, piece: Any) -> dict[Exponents, Any]:
        return {tuple(map(int, at)): flint.nmod(int(value), PRIME) for at, value in piece.terms()}

    def combined(self, parts: Iterable[tuple[Any, Any]]) -> Any:
        """The sum of some pieces, each times a scalar."""
        return sum((piece * int(scalar) for scalar, piece in parts), self.piece({}))

    def dot(self, first: Iterable[Any], second: Iterable[Any], shift: Exponents = ()) -> Any:
        return sum(map(operator.mul, first, second), self.piece({}))

    def at(self, piece: Any, point: Sequence[Any]) -> Any:
        return flint.nmod(int(piece(*map(int, point))), PRIME)

    def solve(self, rows: Sequence[Sequence[Any]]) -> list[Any] | None:
        """The one x with rows · (x, 1) = 0; None if there is none, or more than one."""
        reduced, rank = flint.nmod_mat([list(row) for row in rows], PRIME).rref()
        count = len(rows[0]) - 1
        if rank != count or not all(reduced[at, at] for at in range(count)):
            return None
        return [-reduced[at, count] for at in range(count)]


class ExactPieces:
    """Pieces over a field of rational functions, with only the `wanted` exponents kept.

    With any exponents, `wanted` must hold all those below them.
    """

    def __init__(self, variables: int, field: Field, wanted: frozenset[Exponents]) -> None:
        self.variables, self._field, self._wanted = variables, field, wanted
        self.scalar: Callable[[Expr], Any] = field
        self.number = field.number

    def piece(self, terms: Mapping[Exponents, Any]) -> Any:
        return {at: value for at, value in terms.items() if value and at in self._wanted}

    def terms(self, piece: Any) -> dict[Exponents, Any]:
        return dict(piece)

    def combined(self, parts: Iterable[tuple[Any, Any]]) -> Any:
        return self._sum((at, s * value) for s, piece in parts for at, value in piece.items())

    def dot(self, first: Iterable[Any], second: Iterable[Any], shift: Exponents = ()) -> Any:
        """Σ first[i] second[i], as far as it is wanted once its exponents are raised by `shift`."""
        return self._sum(
            (at, a * b)
            for left, right in zip(first, second, strict=False)
            for one, a in left.items()
            for other, b in right.items()
            if (at := added(one, other)) in self._wanted
            if not shift or added(at, shift) in self._wanted
        )

    def solve(self, rows: Sequence[Sequence[Any]]) -> list[Any] | None:
        *columns, last = zip(*rows, strict=True)
        return LinearSpan(columns).coordinates([-entry for entry in last])

    def _sum(self, terms: Iterable[tuple[Exponents, Any]]) -> Any:
        groups: dict[Exponents, list[Any]] = {}
        for at, value in terms:
            groups.setdefault(at, []).append(value)
        return self.piece({at: self._field.sum(values) for at, values in groups.items()})


Pieces = ModularPieces | ExactPieces


def added(first: Exponents, second: Exponents) -> Exponents:
    return tuple(map(operator.add, first, second))


class Exponential:
    """exp(f) for a series f with no constant term, whose pieces are given one at a time."""

    def __init__(self, ring: Pieces, shift: Exponents = ()) -> None:
        self._ring, self._shift = ring, shift
        self.pieces = [ring.piece({(0,) * ring.variables: ring.number(1)})]
        self._scaled: list[Any] = []  # each piece of f times its degree

    def extend(self, piece: Any) -> None:
        ring, degree = self._ring, len(self.pieces)
        self._scaled.append(ring.combined([(ring.number(degree), piece)]))
        total = ring.dot(self._scaled, reversed(self.pieces), self._shift)
        self.pieces.append(ring.combined([(ring.number(Fraction(1, degree)), total)]))


def logarithm(ring: Pieces, terms: Mapping[Exponents, Any], order: int) -> list[Any]:
    """The pieces of degree 0 to `order` of ln T, for a polynomial T with the constant term 1."""
    pieces = [
        ring.piece({at: value for at, value in terms.items() if sum(at) == degree})
        for degree in range(order + 1)
    ]
    scaled: list[Any] = []
    for degree in range(1, order + 1):
        lower = ring.dot(reversed(scaled), pieces[1:])
        parts = [(ring.number(degree), pieces[degree]), (ring.number(-1), lower)]
        scaled.append(ring.combined(parts))
    divided = ([(ring.number(Fraction(1, at)), each)] for at, each in enumerate(scaled, 1))
    return [ring.piece({}), *map(ring.combined, divided)]
