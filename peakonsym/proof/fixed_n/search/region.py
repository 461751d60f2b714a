"""Rational points at which some inequalities hold, also if their region is narrow or far away.

Linear inequalities are solved exactly, by Fourier–Motzkin elimination. A point that fails one of
the others is then moved along one coordinate at a time. Every point is checked in the end, so
nothing here needs to be trusted.
"""

import contextlib
import math
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from sympy import Expr, S, Symbol

from peakonsym.algebra.numeric.reals import Real
from peakonsym.expressions.trees import functions_in, linear_form, symbols_in
from peakonsym.proof.fixed_n.rules.assumptions import Assumptions
from peakonsym.proof.fixed_n.search.pointwise import Point, RealPoint

_MOST_ROWS = 400  # kept in one step of the elimination
_MOVES, _HALVINGS = 6, 400  # moves for each inequality, and steps in one bisection
_SIMPLE_STEPS = 40  # after these, a bisection no longer looks for simple fractions
_SCALES = (Fraction(10), Fraction(1, 10), Fraction(1000))  # for all the coordinates at once
_PATIENCE = 24  # steps after which a climb that gains little is given up
_POWERS = (1, 2, 3, 4, 6, 9, 14, 22, 35, 60, 110, 200, 450, 1000)  # of ten, to move by


@dataclass(frozen=True)
class Positive:
    """The requirement that an expression is positive, or without `strict`, not negative."""

    expression: Expr
    strict: bool


_Row = tuple[frozenset[tuple[Expr, Fraction]], bool]  # a linear form, and whether it is strict


class Region:
    """Use it inside `precision`. `budget` is the number of evaluations left for moving points."""

    def __init__(
        self,
        scope: Assumptions,
        required: Sequence[Positive],
        budget: int,
        known: Point | None = None,
    ) -> None:
        self.budget, self._scope, self._required = budget, scope, required
        self._rng, self._inside = random.Random(0), dict[Positive, list[Symbol]]()
        self._last = known or {}  # a point of the region, to fall back on when the budget is spent
        forms = [(linear_form(one.expression), one.strict) for one in required]
        forms = [pair for pair in forms if pair[0].keys() <= {*scope.symbols, S.One}]
        self._is_nonlinear = len(forms) < len(required)
        symbols = [name for name in scope.symbols if any(name in form for form, _ in forms)]
        for symbol in symbols:
            if sign := scope.sign_of(symbol):
                forms.append(({symbol: Fraction(sign)}, symbol.is_zero is False))
        self._bounds = _eliminated({_row(*pair) for pair in forms}, symbols)

    def near(self, start: Point) -> Point | None:
        """A point of the region that keeps as many of the given values as it easily can."""
        point = self._within_bounds(start)
        if self._is_nonlinear and not self.contains(point):
            scaled = ({name: value * scale for name, value in start.items()} for scale in _SCALES)
            point = next(filter(self.contains, map(self._within_bounds, scaled)), point)
        for _ in range(_MOVES * len(self._required) + 1):
            values = RealPoint(self._scope, point)
            failing = [one for one in self._required if not _holds(one, _value(one, values))]
            if not failing:
                self._last = point
                return point
            symbols = self._symbols(one := self._rng.choice(failing))
            if self.budget <= 0 and any(point[s] != self._last.get(s, point[s]) for s in symbols):
                point |= {symbol: self._last[symbol] for symbol in symbols}
                continue
            if self.budget <= 0 or not symbols:
                break
            symbol = self._rng.choice(symbols)
            kept = [r for r in self._required if r not in failing and symbol in self._symbols(r)]
            point[symbol] = self._moved(point, symbol, one, kept)
        return None

    def _within_bounds(self, start: Point) -> dict[Symbol, Fraction]:
        point = dict(start)
        for symbol, rows in self._bounds.items():
            point[symbol] = self._between(symbol, rows, point)
        return point

    def contains(self, point: Point) -> bool:
        values = RealPoint(self._scope, point)
        return all(_holds(one, _value(one, values)) for one in self._required)

    def _symbols(self, one: Positive) -> list[Symbol]:
        if one not in self._inside:
            inside, names = symbols_in([one.expression]), self._scope.symbols
            is_hidden = functions_in([one.expression])  # sums and derivatives have more symbols
            self._inside[one] = [name for name in names if name in inside or is_hidden]
        return self._inside[one]

    def _between(self, symbol: Symbol, rows: Sequence[_Row], point: Point) -> Fraction:
        """The symbol's value if the rows allow it. A bound that is allowed is sometimes taken."""
        lows: list[tuple[Any, bool]] = []
        highs: list[tuple[Any, bool]] = []
        for items, strict in rows:
            form = dict(items)
            slope = form.pop(symbol)
            bound = -sum(count * point.get(name, 1) for name, count in form.items()) / slope
            (lows if slope > 0 else highs).append((bound, strict == (slope > 0)))
        low: Any
        high: Any
        low, low_is_open = max(lows, default=(None, True))
        high, high_is_closed = min(highs, default=(None, False))
        ends = [low] * (not low_is_open) + [high] * high_is_closed
        value, size = point[symbol], abs(point[symbol]) or Fraction(1)
        if (low is None or low < value) and (high is None or value < high):
            return value
        if ends and (value in ends or self._rng.random() < 0.25):
            return value if value in ends else self._rng.choice(ends)
        if low is None or high is None:
            return high - size if low is None else low + size
        return low + (high - low) * self._rng.choice([size, Fraction(1)]) / (1 + size)

    def _moved(
        self, point: Point, symbol: Symbol, wanted: Positive, kept: Sequence[Positive]
    ) -> Fraction:
        """A value at which `wanted` holds or comes closest, and if possible all of `kept` too."""

        def at(value: Fraction) -> RealPoint:
            self.budget -= 1
            return RealPoint(self._scope, {**point, symbol: value})

        start = point[symbol]
        value, is_reached = self._climb(symbol, start, wanted, at)
        if not is_reached:
            return value
        trial = value
        for step in range(_HALVINGS):  # `kept` holds at start, and `wanted` at value
            values = at(trial)
            is_wanted = _holds(wanted, _value(wanted, values))
            if is_wanted == all(_holds(one, _value(one, values)) for one in kept):
                return trial if is_wanted else value
            start, value = (start, trial) if is_wanted else (trial, value)
            if self.budget <= 0 or start == value:
                break
            trial = _inside(start, value, step)
        return value

    def _climb(
        self, symbol: Symbol, start: Fraction, wanted: Positive, at: Callable[[Fraction], RealPoint]
    ) -> tuple[Fraction, bool]:
        """A value at which `wanted` holds, or else a peak of its expression, and which it is."""
        heights = {}
        for value in self._candidates(symbol, start):
            if _holds(wanted, height := _value(wanted, at(value))):
                return value, True
            heights[value] = _rough(height)
        line = sorted(heights)
        best = max(range(len(line)), key=lambda place: heights[line[place]])
        if best in (0, len(line) - 1):
            return start, False
        (low, value, high), history = line[best - 1 : best + 2], []
        for step in range(_HALVINGS):
            history.append(heights[value][0])
            if self.budget <= 0 or (step > _PATIENCE and history[-1] < history[-_PATIENCE] * 0.99):
                break
            trial = _inside(value, high if high - value > value - low else low, step)
            if _holds(wanted, height := _value(wanted, at(trial))):
                return trial, True
            heights[trial] = _rough(height)
            if heights[trial] > heights[value]:
                value, trial = trial, value
            low, high = (trial, high) if trial < value else (low, trial)
        return value, False

    def _candidates(self, symbol: Symbol, start: Fraction) -> Iterator[Fraction]:
        """Values further and further from the start, in both directions and of both signs."""
        sign, size = self._scope.sign_of(symbol), abs(start) or Fraction(1)
        scales = [Fraction(2), Fraction(4), *(Fraction(10) ** n for n in _POWERS)]
        values = [start, -start, Fraction(0)]
        for scale in scales:
            further = [size * scale, size / scale, -size * scale, -size / scale]
            values += self._rng.sample(further, len(further))
        return (value for value in dict.fromkeys(values) if not sign or sign * value > 0)


def _value(one: Positive, values: RealPoint) -> Real | None:
    with contextlib.suppress(ArithmeticError):
        return values(one.expression)
    return None


def _holds(one: Positive, value: Real | None) -> bool:
    """True only if that is certain."""
    return value is not None and (value.ball > 0 or (value.is_zero and not one.strict))


def _rough(value: Real | None) -> tuple[Any, ...]:
    """A key by which values can be compared. One that is undefined comes first."""
    return (value.ball.mid(),) if value is not None and value.ball.is_finite() else ()


def _inside(one: Fraction, other: Fraction, step: int) -> Fraction:
    """A simple fraction between two others: near their middle, and at times the simplest of all."""
    low, high = sorted((one, other))
    if high <= 0:
        return -_inside(-high, -low, step)
    if low < 0:
        return Fraction(0)
    if high > 16 * low > 0:
        return low * 2 ** ((high // low).bit_length() // 2)
    if step > _SIMPLE_STEPS:
        return (low + high) / 2
    margin = (high - low) / (3 if step % 3 else 10**6)
    return _simplest(low + margin, high - margin)


def _simplest(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the smallest denominator in a closed interval, by continued fractions."""
    wholes = []
    while math.ceil(low) > high:
        wholes.append(whole := math.floor(low))
        low, high = 1 / (high - whole), 1 / (low - whole)
    value = Fraction(math.ceil(low))
    for whole in reversed(wholes):
        value = whole + 1 / value
    return value


def _row(form: dict[Expr, Fraction], strict: bool) -> _Row:
    scale = max(map(abs, form.values()), default=1)
    return frozenset((name, count / scale) for name, count in form.items() if count), strict


def _eliminated(rows: set[_Row], symbols: Sequence[Symbol]) -> dict[Symbol, list[_Row]]:
    """For each symbol, the inequalities that bound it in terms of the symbols before it."""
    bounds = {}
    for symbol in reversed(symbols):
        bounds[symbol] = own = [row for row in rows if symbol in dict(row[0])]
        rows = rows.difference(own)
        lows, highs = (
            [(dict(items), strict) for items, strict in own if sign * dict(items)[symbol] > 0]
            for sign in (1, -1)
        )
        for low, one in lows[:_MOST_ROWS]:
            for high, other in highs[: _MOST_ROWS // len(lows) + 1]:
                form = {
                    name: high.get(name, 0) * low[symbol] - low.get(name, 0) * high[symbol]
                    for name in low.keys() | high.keys()
                }
                rows.add(_row(form, one or other))
    return dict(reversed(bounds.items()))
