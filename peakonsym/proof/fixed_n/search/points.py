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

from peakonsym.algebra.numeric.balls import precision
from peakonsym.algebra.numeric.reals import NotCertainError, Real
from peakonsym.equations.symbols import dt, dx, x
from peakonsym.expressions.trees import difference, functions_in, symbols_in
from peakonsym.proof.fixed_n.rules.assumptions import Assumptions
from peakonsym.proof.fixed_n.rules.goals import Identity, Proposition
from peakonsym.proof.fixed_n.search.pointwise import Point, RealPoint
from peakonsym.proof.fixed_n.search.region import Positive, Region
from peakonsym.proof.verdict import Counterexample


@dataclass(frozen=True)
class Effort:
    """Stop after `enough` points at which the statement holds, or after `most` points in all.

    `moves` limits the evaluations spent on moving points to where the assumptions hold.
    """

    enough: int
    most: int
    bits: int
    moves: int


QUICK, THOROUGH = Effort(3, 24, 512, 1500), Effort(150, 300, 4096, 3000)
EXTREME = Effort(8, 16, 1024, 150)
_SPREADS = (1, 3, 2, 9, 6, 2, 4, 15)  # at the extreme points, sizes run from 10^−n to 10^n
_MOST_AIMS, _AIMED_POINTS, _AIMED_MOVES = 20, 3, 500
_REMARK_POINTS = 6
_ORDINARY = [Symbol("x", **kind).assumptions0 for kind in ({}, {"real": True}, {"positive": True})]


@dataclass(frozen=True)
class Finding:
    counterexample: Counterexample | None
    witness: Point | None  # a point at which the assumptions hold and the statement is defined

    @property
    def is_defined(self) -> bool:
        return self.witness is not None


@dataclass(frozen=True)
class _Sides:
    label: str
    left: Real
    right: Real


def search(statement: Proposition, effort: Effort, known: Point | None = None) -> Finding:
    """A counterexample is certain: its sides are exact, or lie in balls that do not meet.

    `known` is a point at which the assumptions hold, if one has been found before.
    """
    scope, witness = statement.scope, None
    with precision(effort.bits):
        rounds = [_points(scope, effort, known=known)]
        if effort is THOROUGH:
            aimed = Effort(_AIMED_POINTS, _AIMED_POINTS, effort.bits, _AIMED_MOVES)
            rounds += [_points(scope, aimed, aim) for aim in _aims(statement)]
        for points in rounds:
            held = 0
            for point in points:
                try:
                    failure = _first_failure(scope, _evaluate(statement, point))
                except ArithmeticError:
                    continue
                if failure and not _is_on_moving_boundary(scope, point):
                    example = _counterexample(statement, *_at_start(statement, point, failure))
                    return Finding(example, point)
                witness = point if witness is None else witness
                if (held := held + 1) == effort.enough:
                    break
    return Finding(None, witness)


def as_counterexample(statement: Proposition, point: Point) -> Counterexample:
    """The sides at a point where the caller has proved that the statement fails."""
    with precision(QUICK.bits):
        return _counterexample(statement, point, _evaluate(statement, point)[0])


def can_be_satisfied(scope: Assumptions) -> bool:
    """Whether a point was found at which all the assumptions hold."""
    with precision(THOROUGH.bits):
        return next(_points(scope, THOROUGH), None) is not None


def signs_at_points(
    scope: Assumptions, expressions: Sequence[Expr], points: Iterable[Point]
) -> Iterator[tuple[Point, list[Real], list[int]]]:
    """The values and their signs, at each of the points where all are defined and certain."""
    for point in points:
        try:
            with precision(QUICK.bits):
                values = [*map(RealPoint(scope, point), expressions)]
                signs = [value.sign() for value in values]
        except ArithmeticError:
            continue
        yield point, values, signs


def first_points(scope: Assumptions, count: int) -> Iterator[Point]:
    with precision(QUICK.bits):
        return iter([*_points(scope, Effort(count, count, QUICK.bits, QUICK.moves))])


def _evaluate(statement: Proposition, point: Point) -> list[_Sides]:
    values = RealPoint(statement.scope, point)
    return [
        _Sides(one.label, one.shown(values.add(one.left)), one.shown(values.add(one.right)))
        for one in statement.equalities(values)
    ]


def _first_failure(scope: Assumptions, sides: Sequence[_Sides]) -> _Sides | None:
    def fails(gap: Real) -> bool:
        if gap.is_nonzero:
            return scope.relation == "=" or gap.sign() > 0
        if not gap.ball.is_finite():
            raise NotCertainError
        return scope.relation == "<" and gap.is_zero

    return next((pair for pair in sides if fails(pair.left - pair.right)), None)


def _is_on_moving_boundary(scope: Assumptions, point: Point) -> bool:
    """Whether some assumption f ≥ 0 holds with f = 0, where f varies and derivatives are taken.

    If the assumption is to hold at nearby times too, it constrains the derivatives there. So such a
    point is not offered as a counterexample.
    """
    if not scope.directions & {dt, dx}:
        return False
    values = RealPoint(scope, point)
    for one in _required(scope):
        if not one.strict and values(one.expression).is_zero:
            inside = symbols_in([one.expression]) - {scope.time, x}
            varying = (scope.derivatives.is_unknown(s) or s in scope.flow for s in inside)
            if any(varying) or functions_in([one.expression]):
                return True
    return False


def _required(scope: Assumptions) -> list[Positive]:
    given = scope.hypotheses if scope.system.assumptions else ()
    return [Positive(difference(one.right, one.left), one.relation == "<") for one in given]


def _aims(statement: Proposition) -> list[list[Positive]]:
    """Where a counterexample may hide: where an inequality fails, or on each side of a sign."""
    scope, aims = statement.scope, []
    if isinstance(statement, Identity) and scope.relation != "=":
        aims.append([Positive(difference(statement.left, statement.right), scope.relation == "<=")])
    for part in scope.signed:
        sides = [part.args[0], difference(sympy.S.Zero, part.args[0])]
        if not functions_in(sides):  # with sums, moving a point takes too long
            aims += [[Positive(side, True)] for side in sides]
            aims += [[Positive(side, False) for side in sides]] * (part.func is sympy.sign)
    return aims[:_MOST_AIMS]


def _at_start(statement: Proposition, point: Point, failure: _Sides) -> tuple[Point, _Sides]:
    """Move a counterexample to t = 0 if it is one there too, since its values are then exact."""
    scope = statement.scope
    if point.get(scope.time) and _is_allowed(scope, scope.time, Fraction(0)):
        start = {**point, scope.time: Fraction(0)}
        with contextlib.suppress(ArithmeticError):
            is_allowed = Region(scope, _required(scope), 0).contains(start)
            earlier = is_allowed and _first_failure(scope, _evaluate(statement, start))
            if earlier and not _is_on_moving_boundary(scope, start):
                return start, earlier
    return point, failure


def _counterexample(statement: Proposition, point: Point, sides: _Sides) -> Counterexample:
    scope, digits = statement.scope, sides.left.digits_to_tell_from(sides.right)
    residues = scope.train.flow if scope.train and scope.time in point else ()
    return Counterexample(
        claim=sides.label,
        n=scope.train.n if scope.train else None,
        values={f"{name}{'(0)' * (name in residues)}": str(value) for name, value in point.items()},
        left=sides.left.text(digits),
        right=sides.right.text(digits),
        remark=_remark(statement, sides) if scope.relation == "=" else "",
    )


def _remark(statement: Proposition, first: _Sides) -> str:
    """Say so if the sides have the same ratio or difference at a few more points."""
    pairs = [first]
    for point in _points(statement.scope, QUICK):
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


def _points(
    scope: Assumptions, effort: Effort, aim: Sequence[Positive] = (), known: Point | None = None
) -> Iterator[Point]:
    """Points at which the assumptions hold, each one once."""
    constraints = [Positive(difference(*pair), True) for pair in scope.lower_bounds.items()]
    required = [*_required(scope), *aim]
    region = Region(scope, [*required, *constraints], effort.moves, known) if required else None
    seen = set()
    for start in itertools.islice(_starts(scope, effort is EXTREME), effort.most):
        point = start if region is None else region.near(start)
        if point is None or (key := tuple(point.values())) in seen:
            continue
        seen.add(key)
        if all(len({point[z] for z in nodes}) == len(nodes) for nodes in scope.eigenvalues) and (
            region is None or all(_is_allowed(scope, *item) for item in point.items())
        ):
            yield point


def _starts(scope: Assumptions, is_wide: bool) -> Iterator[Point]:
    """Small integers first, rising and then falling; then fractions, ties and extreme sizes."""
    rng, symbols = random.Random(0), [name for name in scope.symbols if name != scope.time]
    for attempt in itertools.count(4 * is_wide) if scope.symbols else range(1):
        if is_wide:
            spread = _SPREADS[(attempt - 4) % len(_SPREADS)]
            sizes = [_random(spread, rng) for _ in symbols]
        else:
            spread, sizes = min(attempt // 20, 9), _magnitudes(scope, symbols, attempt, rng)
        point = dict(zip(symbols, sizes, strict=True))
        if scope.time in scope.symbols:
            times = (0, 1, -1, 2)
            point[scope.time] = Fraction(times[attempt]) if attempt < 4 else _random(spread, rng)
        for symbol in point:
            flip = rng.choice((1, -1)) if attempt > (3 if symbol == scope.time else 1) else 1
            sign = scope.sign_of(symbol)
            point[symbol] = sign * abs(point[symbol]) if sign else flip * point[symbol]
            if not (sign or is_wide) and attempt % 20 == 10 and rng.randrange(attempt) < 20:
                point[symbol] = Fraction(0)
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
    return [_random(min(attempt // 20, 9), rng) for _ in symbols]


def _random(spread: int, rng: random.Random) -> Fraction:
    return Fraction(rng.randint(1, 9), rng.randint(1, 5)) * Fraction(10) ** rng.randint(
        -spread, spread
    )


def _is_allowed(scope: Assumptions, symbol: Symbol, value: Fraction) -> bool:
    is_known = scope.train and symbol in scope.train.symbols
    if is_known or symbol.assumptions0 in _ORDINARY:  # SymPy's check is slow
        return value > 0 or not scope.sign_of(symbol)
    return bool(check_assumptions(sympy.Rational(*value.as_integer_ratio()), against=symbol))
