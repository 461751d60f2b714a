"""Expand a tree in a series, by one rule for each function."""

import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import reduce

import sympy
from sympy import Expr, S, Symbol

from peakonsym._errors import InputError
from peakonsym.algebra.exact.rational import RationalFunction
from peakonsym.expressions import arithmetic
from peakonsym.expressions.arithmetic import Formal
from peakonsym.expressions.deferred import FieldValue, depending_on, put, slope, worded
from peakonsym.expressions.trees import NAMES, OutsideError, entry_of
from peakonsym.proof.analysis.series import SeriesRing, SeriesTerm, TooShortError, Truncated

SUSPICIOUS_DEPTH = 4  # if so many orders cancel, the prover is asked whether all do


class SeriesExpander:
    """Call it with a tree that has no kinks in the variable, whose own series is `start`.

    With `laurent`, only steps that keep a function meromorphic at the point are allowed.
    `oscillates` says afterwards whether a sine of something unbounded was replaced by O(1).
    """

    def __init__(self, ring: SeriesRing, variable: Symbol, start: Truncated, laurent: bool) -> None:
        self.ring, self.algebra, self.oscillates = ring, ring.algebra, False
        self._variable, self._laurent = variable, laurent
        self._known: dict[Expr, Truncated] = {variable: start}
        self._moving: set[Expr] = set()

    def __call__(self, value: Expr) -> Truncated:
        self._moving |= depending_on(value, [self._variable])
        return self._series(value)

    def _series(self, part: Expr) -> Truncated:
        if part not in self._known:
            is_fixed = part not in self._moving
            self._known[part] = self._constant(part) if is_fixed else self._expanded(part)
        return self._known[part]

    def _constant(self, value: Expr) -> Truncated:
        return self.ring.constant(self.algebra(value))

    def _expanded(self, part: Expr) -> Truncated:
        ring, name, entry = self.ring, NAMES.get(part.func), entry_of(part)
        if part.is_Add:
            return ring.add([*map(self._series, part.args)])
        if part.is_Mul:
            return reduce(ring.multiply, map(self._series, part.args))
        if part.is_Pow:
            return self._power(*part.args)
        if isinstance(part, FieldValue):
            return self._field(part)
        if name in ("exp", "ln", "atan"):
            return {"exp": self._exp, "ln": self._log, "atan": self._atan}[name](part.args[0])
        if name in ("sin", "cos"):
            return self._wave(name, part.args[0])
        if entry and entry.of_exp:
            return self(entry.of_exp(Formal(arithmetic.apply("exp", part.args))).value)
        if entry and entry.of_turn:
            turn = (Formal(arithmetic.apply(each, part.args)) for each in ("cos", "sin"))
            return self(entry.of_turn(*turn).value)
        if entry and entry.formula:
            return self(arithmetic.formula_at(entry.formula, part.args[0]))
        raise OutsideError(f"no expansion is known for {worded(part)}")

    def _refuse_if_laurent(self, what: str, value: Expr) -> None:
        if self._laurent:
            raise OutsideError(f"there may be no Laurent series, because of {what} {worded(value)}")

    def _factored(self, value: Expr) -> tuple[SeriesTerm, Truncated] | None:
        """The leading term, and the small ε for which the value is that term times 1 + ε."""
        try:
            found = self.ring.leading(self._series(value))
        except TooShortError:
            if self.ring.depth >= SUSPICIOUS_DEPTH and self.ring.knowledge.is_zero(value):
                return None
            raise
        if found is None:
            return None
        (growth, coefficient), rest = found
        return found[0], self.ring.multiply(rest, Truncated([(growth**-1, 1 / coefficient)]))

    def _positive(self, value: Expr, what: str) -> tuple[SeriesTerm, Truncated]:
        found = self._factored(value)
        if found is None or self.ring.sign(found[0][1]) < 0:
            raise InputError(
                f"{worded(value)} stands under {what}, and is not positive near the point; "
                "a limit from one side is written with `left` or `right`"
            )
        if self.ring.compare(found[0][0], self.ring.unit):
            self._refuse_if_laurent(f"{what} of", value)
        return found

    def _power(self, base: Expr, exponent: Expr) -> Truncated:
        ring, algebra = self.ring, self.algebra
        if exponent in self._moving:
            self._positive(base, "a varying exponent")
            product = arithmetic.multiply([exponent, arithmetic.apply("ln", [base])])
            return self(arithmetic.apply("exp", [product]))
        order = algebra(exponent)
        is_whole = not order.powers and order.constant.denominator == 1
        if is_whole and order.constant > 0:
            return ring.power(self._series(base), int(order.constant))
        if (found := self._factored(base)) is None:
            if not order.powers and order.constant > 0:
                return Truncated()
            raise InputError(f"{worded(base)} is 0 near the point, so its power has no value")
        (growth, coefficient), small = found if is_whole else self._positive(base, "a root")
        if is_whole or coefficient == 1:
            front = coefficient ** int(order.constant)
        else:
            front = algebra(arithmetic.power(algebra.tree(coefficient), exponent))
        binomials = itertools.accumulate(
            itertools.count(), lambda last, k: last * (order - k) / (k + 1), initial=algebra.one
        )
        return ring.multiply(Truncated([(growth**order, front)]), ring.at_small(binomials, small))

    def _log(self, argument: Expr) -> Truncated:
        ring, algebra = self.ring, self.algebra
        (growth, coefficient), small = self._positive(argument, "a logarithm")
        rate, power, logs = growth.exponents
        if ring.sign(logs):
            raise OutsideError(f"the logarithm of {worded(argument)} grows like ln ln")
        value = algebra(arithmetic.apply("ln", [algebra.tree(coefficient)]))
        terms = [(ring.growth(0, 1, 0), rate), (ring.growth(0, 0, 1), power), (ring.unit, value)]
        taylor = (algebra.number(Fraction(-((-1) ** k), k) if k else 0) for k in itertools.count())
        return ring.add([Truncated(terms), ring.at_small(taylor, small)])

    def _by_size(self, argument: Expr) -> tuple[list[SeriesTerm], RationalFunction, Truncated]:
        """The terms that grow, the constant term, and the part that tends to 0."""
        ring, series = self.ring, self._series(argument)
        groups: dict[int, list[SeriesTerm]] = {-1: [], 0: [], 1: []}
        for term in series.terms:
            if (order := ring.known_order(term[0], ring.unit)) in (-1, 0):
                groups[order or 0].append(term)
            elif not ring.knowledge.vanishes(self.algebra.tree(term[1])):
                groups[ring.compare(term[0], ring.unit)].append(term)
        constant = self.algebra.sum(coefficient for _, coefficient in groups[0])
        return groups[1], constant, Truncated(groups[-1], series.errors)

    def _exp(self, argument: Expr) -> Truncated:
        ring, algebra = self.ring, self.algebra
        growing, constant, small = self._by_size(argument)
        exponents, linear = [algebra.zero] * 3, (ring.growth(0, 1, 0), ring.growth(0, 0, 1))
        for growth, coefficient in growing:
            self._refuse_if_laurent("the exponential of", argument)
            orders = [ring.compare(growth, each) for each in linear]
            if 0 not in orders:
                return self._steep_exp(argument)
            exponents[orders.index(0)] += coefficient
        ring.require_below(small.errors, ring.unit)
        taylor = (algebra.number(Fraction(1, math.factorial(k))) for k in itertools.count())
        front = Truncated([(ring.growth(*exponents), algebra.exp(constant))])
        return ring.multiply(front, ring.at_small(taylor, small))

    def _steep_exp(self, argument: Expr) -> Truncated:
        """An exponent that falls faster than s gives a bound, and one such as −√s a weaker one."""
        ring, found = self.ring, self._factored(argument)
        if found and ring.sign(found[0][1]) < 0:
            if ring.compare(found[0][0], ring.growth(0, 1, 0)) > 0:
                return Truncated((), [ring.growth(-ring.depth, 0, 0)])
            if ring.compare(found[0][0], ring.growth(0, 0, 1)) > 0:
                return Truncated((), [ring.growth(0, -ring.depth, 0)])
        raise OutsideError(
            f"exp({worded(argument)}) grows like no power, and like no exponential of a linear "
            "function"
        )

    def _wave(self, name: str, argument: Expr) -> Truncated:
        growing, constant, small = self._by_size(argument)
        is_bounded = all(self.ring.known_order(e, self.ring.unit) == -1 for e in small.errors)
        if growing or not is_bounded:
            if self._laurent and not growing:
                raise TooShortError
            self._refuse_if_laurent("the sine or cosine of", argument)
            self.oscillates |= bool(growing)
            return Truncated((), [self.ring.unit])
        return self.ring.at_small(self._taylor(name, constant), small)

    def _atan(self, argument: Expr) -> Truncated:
        """For a large argument, atan y = ±π/2 − atan(1/y)."""
        growing, constant, small = self._by_size(argument)
        if not growing:
            self.ring.require_below(small.errors, self.ring.unit)
            return self.ring.at_small(self._taylor("atan", constant), small)
        self._refuse_if_laurent("the arctangent of", argument)
        if (
            not (found := self._factored(argument))
            or self.ring.compare(found[0][0], self.ring.unit) <= 0
        ):
            raise TooShortError
        rest = Formal(arithmetic.apply("atan", [arithmetic.power(argument, S.NegativeOne)]))
        return self((Formal(sympy.pi) * self.ring.sign(found[0][1]) / 2 - rest).value)

    def _taylor(self, name: str, point: RationalFunction) -> Iterator[RationalFunction]:
        """The Taylor coefficients of a function that is smooth on the whole line."""
        algebra, at = self.algebra, sympy.Dummy(real=True)
        value = arithmetic.apply(name, [at])
        for k in itertools.count(1):
            yield algebra(put(value, at, algebra.tree(point)))
            value = algebra.tree(algebra(slope(value, at)) / k)

    def _field(self, part: FieldValue) -> Truncated:
        """Taylor's formula in all the arguments, none of which may grow."""
        ring, algebra = self.ring, self.algebra
        growing, points, smalls = zip(*map(self._by_size, part.arguments), strict=True)
        if any(growing):
            raise OutsideError(f"nothing is known about {part.name} at infinity")
        ring.require_below([error for small in smalls for error in small.errors], ring.unit)
        value = FieldValue.of(part.name, part.orders, [*map(algebra.tree, points)])
        ring.knowledge.require_smooth(value)
        layer, parts = [(value, 0, ring.constant(algebra.one))], []
        for _ in range(ring.depth):
            parts += [ring.multiply(self._constant(jet), factor) for jet, _, factor in layer]
            layer = [*self._next_order(layer, smalls, part.orders)]
        return ring.add([*parts, *(Truncated((), factor.growths) for *_, factor in layer)])

    def _next_order(
        self,
        layer: Sequence[tuple[FieldValue, int, Truncated]],
        smalls: Sequence[Truncated],
        start: Sequence[int],
    ) -> Iterator[tuple[FieldValue, int, Truncated]]:
        """Each derivative of the next order once, with the last place used, and δ^α/α!."""
        for jet, last, factor in layer:
            for at in (at for at in range(last, len(smalls)) if smalls[at].growths):
                share = self.ring.constant(self.algebra.one / (jet.orders[at] - start[at] + 1))
                yield jet.by(at), at, reduce(self.ring.multiply, [factor, smalls[at], share])
