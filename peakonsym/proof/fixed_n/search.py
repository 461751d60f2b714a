"""Evaluate a statement at rational points, to refute it or to see that it is defined somewhere."""

import contextlib
import itertools
import random
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import sympy
from sympy import Expr, Symbol
from sympy.core.assumptions import check_assumptions

from peakonsym.algebra.numeric.reals import Real, working_precision
from peakonsym.proof.fixed_n.assumptions import Assumptions
from peakonsym.proof.fixed_n.goals import Statement
from peakonsym.proof.fixed_n.pointwise import Point, RealPoint
from peakonsym.proof.verdict import Counterexample


@dataclass(frozen=True)
class Effort:
    """Stop after `enough` points at which the statement holds, or after `most` points in all."""

    enough: int
    most: int
    bits: int


QUICK, THOROUGH = Effort(3, 24, 512), Effort(150, 300, 4096)
_REMARK_POINTS = 6
_ORDINARY = [Symbol("x", **kind).assumptions0 for kind in ({}, {"real": True}, {"positive": True})]


@dataclass(frozen=True)
class Finding:
    counterexample: Counterexample | None
    is_defined: bool


@dataclass(frozen=True)
class _Sides:
    label: str
    left: Real
    right: Real


def search(statement: Statement, effort: Effort) -> Finding:
    """A counterexample is certain: its sides are exact, or lie in balls that do not meet."""
    held = 0
    with working_precision(effort.bits):
        for point in itertools.islice(_points(statement.scope), effort.most):
            try:
                sides = _evaluate(statement, point)
            except ArithmeticError:
                continue
            if failure := _first_failure(sides):
                return Finding(
                    _counterexample(statement, *_at_start(statement, point, failure)), True
                )
            if (held := held + 1) == effort.enough:
                break
    return Finding(None, held > 0)


def signs_at_points(
    scope: Assumptions, expressions: Sequence[Expr], points: Iterable[Point]
) -> Iterator[tuple[Point, list[Real], list[int]]]:
    """The values and their signs, at each of the points where all are defined and certain."""
    for point in points:
        try:
            with working_precision(QUICK.bits):
                values = [*map(RealPoint(scope, point), expressions)]
                signs = [value.sign() for value in values]
        except ArithmeticError:
            continue
        yield point, values, signs


def first_points(scope: Assumptions, count: int) -> Iterator[Point]:
    return itertools.islice(_points(scope), count)


def _evaluate(statement: Statement, point: Point) -> list[_Sides]:
    values = RealPoint(statement.scope, point)
    return [
        _Sides(one.label, one.shown(values.add(one.left)), one.shown(values.add(one.right)))
        for one in statement.equalities(values)
    ]


def _first_failure(sides: Sequence[_Sides]) -> _Sides | None:
    return next((pair for pair in sides if (pair.left - pair.right).is_nonzero), None)


def _at_start(statement: Statement, point: Point, failure: _Sides) -> tuple[Point, _Sides]:
    """Move a counterexample to t = 0 if it is one there too, since its values are then exact."""
    scope = statement.scope
    if point.get(scope.time) and _is_allowed(scope, scope.time, Fraction(0)):
        start = {**point, scope.time: Fraction(0)}
        with contextlib.suppress(ArithmeticError):
            if earlier := _first_failure(_evaluate(statement, start)):
                return start, earlier
    return point, failure


def _counterexample(statement: Statement, point: Point, sides: _Sides) -> Counterexample:
    scope, digits = statement.scope, sides.left.digits_to_tell_from(sides.right)
    residues = scope.train.flow if scope.train and scope.time in point else ()
    return Counterexample(
        claim=sides.label,
        n=scope.train.n if scope.train else None,
        values={f"{name}{'(0)' * (name in residues)}": str(value) for name, value in point.items()},
        left=sides.left.text(digits),
        right=sides.right.text(digits),
        remark=_remark(statement, sides),
    )


def _remark(statement: Statement, first: _Sides) -> str:
    """Say so if the sides have the same ratio or difference at a few more points."""
    pairs = [first]
    for point in itertools.islice(_points(statement.scope), QUICK.most):
        try:
            pairs += [pair for pair in _evaluate(statement, point) if pair.label == first.label]
        except ArithmeticError:
            continue
        if len(pairs) > _REMARK_POINTS or not _pattern(pairs):
            break
    is_enough = len(pairs) > _REMARK_POINTS or not statement.scope.symbols
    return f"{text}, at every point tried" if is_enough and (text := _pattern(pairs)) else ""


def _pattern(pairs: Sequence[_Sides]) -> str:
    first = pairs[0]
    if first.left.is_nonzero and first.right.is_nonzero:
        ratio = first.left / first.right
        if all(pair.left.agrees_with(ratio * pair.right) for pair in pairs):
            simple = ratio.nearby_fraction()
            if simple == -1:
                return "the left side is minus the right side"
            shown = simple or ratio.text(ratio.digits_to_tell_from(Real.of(1))).removeprefix("≈ ")
            return f"the left side is a constant multiple of the right side, {shown} times it"
    gap = first.left - first.right
    if all(gap.agrees_with(pair.left - pair.right) for pair in pairs):
        return f"the left side minus the right side is the constant {gap.text().removeprefix('≈ ')}"
    return ""


def _points(scope: Assumptions) -> Iterator[Point]:
    """Small integers first, rising and then falling; then fractions, ties and extreme sizes."""
    rng, symbols = random.Random(0), [name for name in scope.symbols if name != scope.time]
    for attempt in itertools.count() if scope.symbols else range(1):
        sizes = _magnitudes(scope, symbols, attempt, rng)
        point = dict(zip(symbols, sizes, strict=True))
        if scope.time in scope.symbols:
            times = (0, 1, -1, 2)
            point[scope.time] = Fraction(times[attempt]) if attempt < 4 else _random(attempt, rng)
        for symbol in point:
            flip = rng.choice((1, -1)) if attempt > (3 if symbol == scope.time else 1) else 1
            sign = scope.sign_of(symbol)
            point[symbol] = sign * abs(point[symbol]) if sign else flip * point[symbol]
            if symbol.is_integer:
                point[symbol] = Fraction(point[symbol].numerator)
        for high, low in scope.lower_bounds.items():
            point[high] += point[low]
        if all(_is_allowed(scope, symbol, value) for symbol, value in point.items()):
            yield point
        elif attempt > 100 * THOROUGH.most:
            return


def _magnitudes(
    scope: Assumptions, symbols: list[Symbol], attempt: int, rng: random.Random
) -> list[Fraction]:
    if (
        attempt == 0
        and scope.train
        and symbols[: len(scope.train.symbols)] == [*scope.train.symbols]
    ):
        # Each kind of parameter counts from 1.
        lengths = [len(sympy.flatten([kind])) for kind in scope.train.parameters.values()]
        lengths.append(len(symbols) - sum(lengths))
        return [Fraction(n + 1) for length in lengths for n in range(length)]
    count = len(symbols)
    if attempt < 2:
        return [Fraction(n) for n in range(attempt + 1, attempt + count + 1)][:: 1 - 2 * attempt]
    if attempt < 10:
        sizes = rng.sample(range(1, count + 8), count)
        return [Fraction(size, 1 if attempt % 2 else 4) for size in sizes]
    if attempt % 10 == 0:
        return [Fraction(rng.randint(1, attempt // 10 % 4 + 1)) for _ in symbols]
    return [_random(attempt, rng) for _ in symbols]


def _random(attempt: int, rng: random.Random) -> Fraction:
    spread = min(attempt // 20, 9)
    return Fraction(rng.randint(1, 9), rng.randint(1, 5)) * Fraction(10) ** rng.randint(
        -spread, spread
    )


def _is_allowed(scope: Assumptions, symbol: Symbol, value: Fraction) -> bool:
    if scope.train and symbol in scope.train.symbols:
        return True
    if symbol.assumptions0 in _ORDINARY:  # its sign is already right, and SymPy's check is slow
        return bool(value) or not symbol.is_positive
    return bool(check_assumptions(sympy.Rational(*value.as_integer_ratio()), against=symbol))
