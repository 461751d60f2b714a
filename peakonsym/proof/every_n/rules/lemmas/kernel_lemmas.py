"""The identities that each kernel's sums satisfy. They are only stated here; lemmas.py proves them.

A sum is written as a point: its sizes, then its labels, then its level if it has one, each counted
from an arbitrary base. Every identity holds for every base. Derivatives are taken along the
standard flow a' = a/λ (D), and for Hankel sums also along the second flow a' = a/λ² (D2).

The Hankel and Cauchy sums are tau functions of the KP hierarchy with two and three components. So
most of their lemmas are instances of two families, the octahedron relations and Fay's differential
identities, which `_from_directions` writes out. No proof relies on this origin.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from operator import add, sub
from typing import NamedTuple

from sympy import Expr, Integer, Symbol

from peakonsym.algebra.sums.subsets import Kernel

Point = tuple[int, ...]

WEIGHT = Symbol("w", positive=True)  # the base's level divides each residue by 1 + w λ
PRODUCT, BRACKET, SQUARE, SECOND_BRACKET, MIXED = (0, 0), (1, 0), (2, 0), (0, 1), (1, 1)
_HANKEL_DIRECTIONS = ((0, 1), (1, -1), (1, 0), (0, 0))


class LemmaTerm(NamedTuple):
    """coefficient × D^a D2^b f·g in Hirota's notation, where `hirota` is (a, b).

    That is the product rule with a minus sign for each derivative of g. So (0, 0) gives f g,
    (1, 0) gives the bracket f' g − f g', and (2, 0) gives f'' g − 2 f' g' + f g''.
    """

    coefficient: Expr
    first: Point
    second: Point
    hirota: tuple[int, int]


class Multiple(NamedTuple):
    """coefficient × the product of `sums` × the lemma with this number, with its base shifted."""

    coefficient: int
    sums: tuple[Point, ...]
    number: int
    shift: Point


Statement = tuple[LemmaTerm, ...] | tuple[Multiple, ...]


def shifted(point: Point, by: Point, sign: int = 1) -> Point:
    return tuple(map(add if sign > 0 else sub, point, by))


def _term(
    coefficient: Expr | int, first: Point, second: Point, hirota: tuple[int, int] = PRODUCT
) -> LemmaTerm:
    return LemmaTerm(Integer(1) * coefficient, first, second, hirota)


def _from_directions(directions: Sequence[Point]) -> Iterator[tuple[LemmaTerm, ...]]:
    """The three-term identities. The directions are in cyclic order, and D belongs to the first."""
    flow, *others = directions
    for a, b, c, d in combinations(directions, 4):
        pairings = ((1, a, c, b, d), (-1, a, b, c, d), (-1, a, d, b, c))
        yield tuple(_term(sign, shifted(p, q), shifted(r, s)) for sign, p, q, r, s in pairings)
    for a, b in combinations(others, 2):
        yield _term(1, a, b, BRACKET), _term(-1, shifted(shifted(a, b), flow, -1), flow)


def _hankel() -> list[tuple[LemmaTerm, ...]]:
    return [
        *_from_directions(_HANKEL_DIRECTIONS),
        (_term(1, (0, 0), (0, 0), SQUARE), _term(-2, (1, -2), (-1, 2))),
        (_term(1, (0, 1), (0, 0), SECOND_BRACKET), _term(1, (1, -1), (-1, 2), BRACKET)),
        (_term(1, (1, 0), (0, 1), SECOND_BRACKET), _term(-1, (1, -1), (0, 2), BRACKET)),
        (_term(1, (0, 0), (0, 0), MIXED), _term(-2, (1, -2), (-1, 2), BRACKET)),
    ]


def _hankel_with_levels() -> list[tuple[LemmaTerm, ...]]:
    """The Hankel lemmas at one level, and five Christoffel identities with the level below."""
    here = [
        tuple(term._replace(first=(*term.first, 0), second=(*term.second, 0)) for term in terms)
        for terms in _hankel()
    ]
    christoffel = []
    for triple in combinations(_HANKEL_DIRECTIONS, 3):
        whole = shifted(shifted(*triple[:2]), triple[2])
        coefficients = (-1, 1, -WEIGHT if triple[2] == _HANKEL_DIRECTIONS[-1] else -1)
        pairs = (((*one, -1), (*shifted(whole, one, -1), 0)) for one in triple)
        christoffel.append(
            tuple(_term(c, *pair) for c, pair in zip(coefficients, pairs, strict=True))
        )
    slope = _term(1, (0, 0, -1), (0, 0, 0), BRACKET), _term(WEIGHT, (-1, 1, -1), (1, -1, 0))
    return [*here, *christoffel, slope]


def _pfaffian() -> list[Statement]:
    """Four bilinear identities, and two consequences of them in which derivatives cancel.

    The first consequence has no derivative left. It says that a determinant of 3 × 3 neighbouring
    sums is the cube of the middle one. The second gives the bracket of two neighbouring labels.
    """
    return [
        (_term(1, (1, 0), (0, 0), BRACKET), _term(-1, (0, 1), (1, -1)), _term(1, (-1, 1), (2, -1))),
        (
            _term(1, (1, 0), (-1, 0), BRACKET),
            _term(-1, (0, -1), (0, 1)),
            _term(1, (0, 0), (0, 0)),
            _term(1, (-2, 1), (2, -1)),
        ),
        (_term(1, (1, 0), (-1, 1), BRACKET), _term(-1, (0, 0), (0, 1), BRACKET)),
        (_term(1, (0, 0), (0, 0), SQUARE), _term(-2, (1, -1), (-1, 1), BRACKET)),
        (
            Multiple(1, ((0, 0),), 2, (0, 0)),
            Multiple(-1, ((-1, 0),), 1, (0, 0)),
            Multiple(-1, ((1, 0),), 1, (-1, 0)),
        ),
        (
            Multiple(1, ((-1, 1), (0, 0)), 3, (0, 0)),
            Multiple(-1, ((-1, 1), (-1, 1)), 1, (0, 0)),
            Multiple(-1, ((0, 0), (0, 0)), 1, (-1, 1)),
        ),
    ]


def _cauchy() -> list[tuple[LemmaTerm, ...]]:
    flow, before, after = (0, 0, 1, -1), (1, 0, -1, 0), (0, -1, 0, 1)
    middle, zero = [(1, 0, 0, 0), (0, 0, 0, 0), (0, -1, 0, 0)], (0, 0, 0, 0)
    with_flow = [
        (
            _term(1, one, flow, BRACKET),
            _term(-1, shifted(shifted(one, flow), before, -1), before),
            _term(1, shifted(shifted(one, flow), after, -1), after),
        )
        for one in middle
    ]
    toda = (
        _term(1, zero, zero, SQUARE),
        *(_term(-2, shifted(one, flow, -1), shifted(flow, one, -1)) for one in (before, after)),
    )
    return [*_from_directions([flow, before, *middle, after]), *with_flow, toda]


def statements(kernel: Kernel, has_levels: bool) -> Sequence[Statement]:
    """The kernel's lemmas, in the order of their numbers from 1 on. Each adds up to 0."""
    if has_levels:
        return _hankel_with_levels() if kernel is Kernel.HANKEL else []
    if kernel is Kernel.HANKEL:
        return _hankel()
    return _pfaffian() if kernel is Kernel.PFAFFIAN else _cauchy()
