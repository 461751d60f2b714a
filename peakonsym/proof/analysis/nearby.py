"""The behaviour near a point or at infinity: limits, orders, signs, coefficients and degrees."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TypeVar

import sympy
from sympy import Expr, S, Symbol

from peakonsym._errors import InputError
from peakonsym.algebra.exact.rational import RationalFunction
from peakonsym.expressions import arithmetic
from peakonsym.expressions.deferred import (
    FieldValue,
    constants_in,
    contains,
    depending_on,
    is_entire,
    put,
    worded,
)
from peakonsym.expressions.trees import OutsideError, difference
from peakonsym.language import limits
from peakonsym.proof.analysis.expanding import SUSPICIOUS_DEPTH, SeriesExpander
from peakonsym.proof.analysis.knowledge import FalseClaimError, Knowledge, Layer, is_infinite
from peakonsym.proof.analysis.series import Growth, SeriesRing, SeriesTerm, TooShortError, Truncated

_Answer = TypeVar("_Answer")
Gauge = tuple[Growth, bool]  # what an order term allows, and whether it is a little o

_DEPTHS = (1, 2, 3, 4, 6, 9, 14, 22, limits.EXPANSION_ORDER)


def sides_of(point: Expr, side: int) -> Sequence[int]:
    """The sides from which a point is approached: −1 for the left, and 1 for the right."""
    if is_infinite(point):
        only = -1 if point is S.Infinity else 1
        if side not in (0, only):
            raise InputError("infinity can be approached only from one side")
        return (only,)
    return (side,) if side else (-1, 1)


class NearPoint(Layer):
    """The variable is on one side of the point, and as near to it as is needed."""

    def __init__(
        self, outside: Knowledge, variable: Symbol, point: Expr, side: int, laurent: bool = False
    ) -> None:
        super().__init__(outside, variable)
        self.point, self.side, self._laurent = point, side, laurent
        self._expanders: dict[int, SeriesExpander] = {}

    def sign(self, value: Expr) -> int:
        return self.outside.sign(self._front(value))

    def vanishes(self, value: Expr) -> bool:
        if not contains(value, [self.variable]):
            return self.outside.vanishes(value)
        return self.leading(value) is None

    def _front(self, value: Expr) -> Expr:
        """Something without the variable that has the sign of the value."""
        if not contains(value, [self.variable]):
            return value
        if (term := self.leading(value)) is None:
            return S.Zero
        power = term[0].exponents[1]
        if self._laurent and (power.powers or power.constant % 2):
            raise OutsideError(f"there may be no Laurent series, as {worded(value)} changes sign")
        return self.algebra.tree(term[1])

    def expanded(self, value: Expr, ask: Callable[[SeriesRing, Truncated], _Answer]) -> _Answer:
        """Put a question to longer and longer expansions of a resolved tree."""
        is_zero, cause = False, f"terms cancel past the limit of {limits.EXPANSION_ORDER} orders"
        for depth in _DEPTHS:
            expander = self._expander(depth)
            with suppress(TooShortError):
                return ask(expander.ring, Truncated() if is_zero else expander(value))
            is_zero = is_zero or (depth == SUSPICIOUS_DEPTH and self.is_zero(value))
            if expander.oscillates and depth > SUSPICIOUS_DEPTH:
                cause = "a sine or cosine oscillates there, and only its bound is used"
                break
        raise OutsideError(f"the expansion near {self.place} settles nothing: {cause}")

    def _expander(self, depth: int) -> SeriesExpander:
        if depth not in self._expanders:
            ring, one = SeriesRing(self.outside, depth), self.algebra.one
            if is_infinite(self.point):
                start = [(ring.growth(0, 1, 0), one * -self.side)]
            else:
                start = [(ring.growth(0, -1, 0), one * self.side)]
                start += ring.constant(self.algebra(self.point)).terms
            expander = SeriesExpander(ring, self.variable, Truncated(start), self._laurent)
            self._expanders[depth] = expander
        return self._expanders[depth]

    @property
    def place(self) -> str:
        point = worded(self.point).replace("oo", "inf") if is_infinite(self.point) else None
        side = "" if point else " on the left" if self.side < 0 else " on the right"
        return f"{self.variable.name} = {point or worded(self.point)}{side}"

    def leading(self, value: Expr) -> SeriesTerm | None:
        """None if the value is 0 near the point."""
        found = self.expanded(value, SeriesRing.leading)
        return found and found[0]

    def excess(self, value: Expr, gauges: Sequence[Gauge]) -> SeriesTerm | None:
        """None if the value is within the order terms, and otherwise its leading term."""
        return self.expanded(value, lambda ring, series: _excess(ring, series, gauges))

    def limit(self, formula: Expr, failure: str = "the limit does not exist") -> Expr:
        """The limit of a resolved tree."""
        if not is_infinite(self.point) and is_entire(formula, [self.variable]):
            for field in depending_on(formula, [self.variable]):
                if isinstance(field, FieldValue):
                    self.outside.require_smooth(put(field, self.variable, self.point))
            return put(formula, self.variable, self.point)

        def ask(ring: SeriesRing, series: Truncated) -> RationalFunction:
            pairs = [(ring.known_order(term[0], ring.unit) == 0, term) for term in series.terms]
            others = Truncated([term for is_fixed, term in pairs if not is_fixed], series.errors)
            if term := _excess(ring, others, [(ring.unit, True)]):
                cause = f"{failure}: near {self.place}, there is the term {self.described(term)}"
                raise FalseClaimError(cause, constants)
            return self.algebra.sum(term[1] for is_fixed, term in pairs if is_fixed)

        constants = constants_in(formula, self.variable)
        return arithmetic.keeping(self.algebra.tree(self.expanded(formula, ask)), constants)

    def described(self, term: SeriesTerm) -> str:
        """A term in the variable itself, for a message."""
        variable = Symbol(self.variable.name)
        size = -self.side * variable
        if not is_infinite(self.point):
            size = 1 / (self.side * (variable - self.point))
        rate, power, logs = (each.as_expr() for each in term[0].exponents)
        growth = sympy.exp(rate * size) * size**power * sympy.log(size) ** logs
        return worded(term[1].as_expr() * growth, 120)


def _excess(ring: SeriesRing, series: Truncated, gauges: Sequence[Gauge]) -> SeriesTerm | None:
    def is_within(growth: Growth, compare: Callable[[Growth, Growth], int | None]) -> bool:
        return any(compare(growth, each) in (-1, -1 if little else 0) for each, little in gauges)

    doubtful = [term for term in series.terms if not is_within(term[0], ring.known_order)]
    errors = [error for error in series.errors if not is_within(error, ring.known_order)]
    rest = ring.without_zeros(Truncated(doubtful, errors))
    if not rest.terms and ring.depth > 1 and all(is_within(e, ring.compare) for e in errors):
        return None
    if (found := ring.leading(rest)) is None or is_within(found[0][0], ring.compare):
        return None
    return found[0]


def limit(knowledge: Knowledge, body: Expr, variable: Symbol, point: Expr, side: int) -> Expr:
    """The limit from one side, or with the side 0 from both."""
    near = [NearPoint(knowledge, variable, point, each) for each in sides_of(point, side)]
    first, *others = (each.limit(each.resolved(body)) for each in near)
    for other in others:
        if not knowledge.vanishes(gap := difference(other, first)):
            shown = worded(knowledge.algebra(gap).as_expr())
            cause = f"the limit does not exist: that from the right exceeds the other by {shown}"
            raise FalseClaimError(cause, gap)
    return first


def coefficient(knowledge: Knowledge, body: Expr, variable: Symbol, point: Expr, n: int) -> Expr:
    """The coefficient of (z − point)^n in a Laurent series, or at infinity that of z^n."""
    point = S.Infinity if is_infinite(point) else point
    near = NearPoint(knowledge, variable, point, sides_of(point, 0)[-1], laurent=True)

    def ask(ring: SeriesRing, series: Truncated) -> RationalFunction:
        wanted = ring.growth(0, n if is_infinite(point) else -n, 0)
        ring.require_below(series.errors, wanted)
        return ring.algebra.sum(c for growth, c in series.terms if not ring.compare(growth, wanted))

    value = knowledge.algebra.tree(near.expanded(formula := near.resolved(body), ask))
    return arithmetic.keeping(value, constants_in(formula, variable))


def degree(knowledge: Knowledge, body: Expr, variable: Symbol) -> Expr:
    near = NearPoint(knowledge, variable, S.Infinity, -1, laurent=True)
    constants = constants_in(formula := near.resolved(body), variable)
    if (term := near.leading(formula)) is None:
        raise FalseClaimError("the function is 0, and has no degree", constants)
    return arithmetic.keeping(knowledge.algebra.tree(term[0].exponents[1]), constants)
