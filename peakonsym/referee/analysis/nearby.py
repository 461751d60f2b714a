"""Limits, order terms and coefficients, from values at three points that are ever nearer."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from peakonsym.algebra.numeric.balls import Imprecise, complex_ball, is_complex, rational, real
from peakonsym.language.syntax import Approach, AtPoint, Node, Relation
from peakonsym.referee import matrices
from peakonsym.referee.analysis.variables import Running, infinity, running
from peakonsym.referee.checks import Check, checked
from peakonsym.referee.functions import HALF, divide
from peakonsym.referee.indices import Letters
from peakonsym.referee.matrices import Grid, Value
from peakonsym.referee.meaning import Valuation
from peakonsym.referee.taylor import BeyondError, Blend, Germ, Scalar, combination, number_of

_NEAR = (40, 80, 160)  # the three points are at the distances 2^−n
_FOR_COEFFICIENTS = (24, 36, 54)
_MUCH = 2**8  # a quantity clearly grows or dies away if it changes by this factor at each step
_MOST_TERMS = 40  # of a series, up to the coefficient that is wanted
_ORDER = "order terms"  # the key in the letters of an `_OrderTerms`; no name can be spelt so


class NoValueError(Exception):
    """The numbers show that a limit or an integral does not exist. The text says which."""


def widened(number: Any, error: Any) -> Any:
    if error == 0:
        return number
    ball = real(0, real(abs(error)).abs_upper())
    return number + (complex_ball(ball, ball) if is_complex(number) else ball)


def grows(*numbers: Any) -> bool:
    first, second, third = map(abs, numbers)
    return bool(third > _MUCH * second and second > _MUCH * first)


def _settled(first: Any, second: Any, third: Any) -> Any:
    """Where three numbers are going, if their differences die away."""
    if abs(third - second) > 0 and not _MUCH * abs(third - second) < abs(second - first):
        raise Imprecise("the values near a limit did not settle")
    return widened(third, 2 * (third - second))


def entrywise(function: Callable[..., Scalar], values: Sequence[Value]) -> Value:
    shape = next((value.shape for value in values if type(value) is Grid), None)
    if shape is None:
        return function(*values)
    grids = [matrices.as_grid(value, shape).rows for value in values]
    return Grid(*shape, lambda i, j: function(*(rows[i][j] for rows in grids)))


def _limit(*values: Scalar) -> Scalar:
    if grows(*map(number_of, values)):
        raise NoValueError("a limit of something that grows without bound")
    return Blend(values, _settled)


def _common(left: Scalar, right: Scalar) -> Scalar:
    if abs(number_of(left) - number_of(right)) > 0:
        raise NoValueError("a limit that differs between the two sides")
    return left


def _ways(valuation: Valuation, approach: Approach, letters: Letters) -> list[list[Scalar]]:
    """For each side from which the point is approached, three values of the variable."""
    if sign := infinity(valuation, approach.point, letters):
        return [[sign * 2**bits for bits in _NEAR]]
    point = valuation.scalar(approach.point, letters)
    signs = {"left": [-1], "right": [1], "": [-1, 1]}[approach.side]
    return [[point + Germ(rational(sign, 2**bits)) for bits in _NEAR] for sign in signs]


def at_point(valuation: Valuation, node: AtPoint, letters: Letters) -> Value:
    approach = node.approach
    f = running(valuation, approach.variable, node.body, letters)
    if node.operator == "residue":
        if sign := infinity(valuation, approach.point, letters):
            return matrices.multiply(-sign, _coefficient(lambda s: f(sign / s), 1))
        point = valuation.scalar(approach.point, letters)
        return _coefficient(lambda s: f(point + Germ(s)), -1)
    limits = [entrywise(_limit, [*map(f, way)]) for way in _ways(valuation, approach, letters)]
    if node.operator == "limit":
        return entrywise(_common, limits) if limits[1:] else limits[0]
    weights = (-1, 1) if node.operator == "jump" else (HALF, HALF)
    return entrywise(lambda *both: combination(zip(weights, both, strict=True)), limits)


def coeff(valuation: Valuation, given: Sequence[Node], letters: Letters) -> Value:
    f = running(valuation, given[1], given[0], letters)
    return _coefficient(f, valuation.integer(given[2], letters))


def degree(valuation: Valuation, given: Sequence[Node], letters: Letters) -> int:
    f = running(valuation, given[1], given[0], letters)
    if (order := _lowest_power(lambda s: matrices.as_scalar(f(1 / s)))) is None:
        raise Imprecise("a function whose degree is wanted may be zero")
    return -order


def _lowest_power(f: Callable[[Any], Value]) -> int | None:
    """The n with f(s) ~ c s^n at 0, which is the least among a matrix's entries. None if f ≈ 0."""
    sizes = []
    for bits in _NEAR[1:]:
        entries = matrices.paired(f(rational(1, 2**bits)), 0)
        sizes.append(sum((real(abs(number_of(entry))) for _, entry, _ in entries), real(0)))
    if not (sizes[0] > 0 and sizes[1] > 0):
        return None
    slope = (sizes[0] / sizes[1]).log() / real(2 ** (_NEAR[2] - _NEAR[1])).log()
    if not abs(slope) < 10**4 or not abs(slope - round(float(slope))) < 1e-6:
        raise Imprecise("a function does not behave like a whole power at the point")
    return round(float(slope))


def _coefficient(f: Callable[[Any], Value], n: int) -> Value:
    """The coefficient of s^n, read off a polynomial that interpolates s^p f(s) at points near 0."""
    pole = 1 - min(_lowest_power(f) or 0, 0)
    if (power := n + pole) > _MOST_TERMS:
        raise BeyondError("a coefficient is too far along its series")
    weights = [*_interpolation(max(power, 0))]
    estimates = []
    for gap in (rational(1, 2**bits) for bits in _FOR_COEFFICIENTS):
        scales = (weight * node**pole * gap**-n * (power >= 0) for node, weight in weights)
        terms = map(matrices.multiply, scales, (f(node * gap) for node, _ in weights))
        estimates.append(matrices.add([(1, term) for term in terms]))
    return entrywise(lambda *values: Blend(values, _settled), estimates)


def _interpolation(power: int) -> Iterator[tuple[Any, Any]]:
    """The nodes 1, 2, ..., each with the coefficient of s^power in its Lagrange polynomial."""
    nodes = range(1, power + 4)
    for node in nodes:
        others, polynomial = [other for other in nodes if other != node], [1]
        for other in others:
            pairs = zip([0, *polynomial], [*polynomial, 0], strict=True)
            polynomial = [lower - other * same for lower, same in pairs]
        yield rational(node), rational(polynomial[power], math.prod(node - k for k in others))


@dataclass
class _OrderTerms:
    """In one evaluation, the order term with the number `chosen` is its argument, and others 0."""

    chosen: int
    kinds: list[str] = field(default_factory=list)


def order_term(kind: str) -> Callable[..., Value]:
    def term(valuation: Valuation, given: Sequence[Node], letters: Letters) -> Value:
        if (terms := letters.get(_ORDER)) is None:
            raise BeyondError("an order term stands inside a definition")
        terms.kinds.append(kind)
        is_chosen = len(terms.kinds) - 1 == terms.chosen
        value = valuation.value(given[0], letters)
        return value if is_chosen else matrices.multiply(0, value)

    return term


def asymptotic(
    valuation: Valuation, statement: Relation, sides: Callable[[Letters], Any], letters: Letters
) -> list[Check]:
    """A relation that is claimed `as` its variable approaches a point."""
    assert statement.approach is not None
    (sign,), checks = statement.signs, []

    def sizes(letters: Letters) -> list[tuple[Any, ...]]:
        """For each entry its two sides, and the sizes of its terms O and of its terms o."""
        plain = sides({**letters, _ORDER: (terms := _OrderTerms(-1))})
        bounds = [dict.fromkeys("Oo", 0) for _ in plain]
        for at, kind in enumerate(terms.kinds):
            pairs = sides({**letters, _ORDER: _OrderTerms(at)})
            for bound, (_, _, right), (_, _, other) in zip(bounds, plain, pairs, strict=True):
                bound[kind] += abs(number_of(other) - number_of(right))
        return [(*pair, *bound.values()) for pair, bound in zip(plain, bounds, strict=True)]

    f = Running(valuation, statement.approach.variable, sizes, letters)
    for way in _ways(valuation, statement.approach, letters):
        for rows in zip(*map(f, way), strict=True):
            entry, left, right = rows[-1][:3]
            if sign == "~":
                ratio = _limit(*(divide(row[1], row[2]) for row in rows))
                checks.append(checked(f"{entry} the ratio".strip(), ratio, "=", 1, True))
            elif sign == "=":
                checks.append(Check(entry, left, right, _is_within_order(rows)))
            else:
                truths = {checked(entry, row[1], sign, row[2], True).truth for row in rows[1:]}
                checks.append(Check(entry, left, right, None if len(truths) > 1 else truths.pop()))
    return checks


def _is_within_order(rows: Sequence[tuple[Any, ...]]) -> bool | None:
    """Whether the sides' gap stays within the terms O, or vanishes beside the terms o."""
    gaps = [real(abs(number_of(left) - number_of(right))) for _, left, right, _, _ in rows]
    if gaps[1] == 0 and gaps[2] == 0:
        return True
    is_beyond = bool(gaps[2] > 0)
    for column in (3, 4):
        if all(row[column] == 0 for row in rows):
            continue
        ratios = [gap / row[column] for gap, row in zip(gaps, rows, strict=True)]
        if ratios[2] < rational(1, 2**20) or (column == 3 and 2 * ratios[2] < 3 * ratios[1]):
            return True
        is_steady = column == 4 and all(abs(ratios[2] / each - 1) < 0.01 for each in ratios)
        is_beyond &= is_steady or grows(*ratios)
    return False if is_beyond else None
