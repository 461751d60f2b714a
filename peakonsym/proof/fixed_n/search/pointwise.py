"""Values at one point: real numbers, residues modulo a prime, and derivatives of either."""

import contextlib
import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from sympy import Expr, Symbol

from peakonsym.algebra.any_ring.duals import Dual
from peakonsym.algebra.any_ring.evaluate import Evaluator
from peakonsym.algebra.exact.modular import Modular, ModularDual
from peakonsym.algebra.numeric.reals import NotCertainError, Real
from peakonsym.algebra.sums.at_point import SumsAtPoint
from peakonsym.algebra.sums.subsets import SubsetSum
from peakonsym.equations.record import SumFamily
from peakonsym.equations.symbols import dt
from peakonsym.proof.fixed_n.rules.assumptions import Assumptions
from peakonsym.proof.fixed_n.rules.derivatives import Direction
from peakonsym.proof.fixed_n.rules.interpreter import Interpreter

Point = Mapping[Symbol, Fraction]  # residues are given at t = 0


class PointInterpreter(Interpreter):
    """Finds sums by elimination, and derivatives with dual numbers."""

    def __init__(self, scope: Assumptions) -> None:
        super().__init__(scope)
        self._sums: dict[Any, SumsAtPoint] = {}
        self._moving: dict[Direction, Moving] = {}

    def subset_sum(self, atom: Expr, family: SumFamily) -> Any:
        if family not in self._sums:
            self._sums[family] = self._sums_of(family)
        numbers, kinds = [int(argument) for argument in atom.args], family.kernel.kinds
        return self._sums[family](
            numbers[:kinds], numbers[kinds : 2 * kinds], *numbers[2 * kinds :]
        )

    def own_sum(self, total: SubsetSum) -> Any:
        """Elimination is quick, but it divides by the smaller sums, which may be zero."""
        if (family := (total.kernel, total.measures)) not in self._sums:
            self._sums[family] = SumsAtPoint(total.kernel, [m.map(self) for m in total.measures])
        with contextlib.suppress(ArithmeticError):
            if self.is_clear(value := self._sums[family](total.sizes, total.labels)):
                return value
        total = replace(total, measures=tuple(measure.map(self) for measure in total.measures))
        return self.add([math.prod(row, start=self.number(1)) for row in total.factors()])

    def is_clear(self, value: Any) -> bool:
        """Whether it is certain that a value is not zero."""
        return True

    def with_derivative(self, expression: Expr, direction: Direction = dt) -> tuple[Any, Any]:
        if direction not in self._moving:
            self._moving[direction] = Moving(self, direction)
        dual = self._moving[direction](expression)
        return dual.value, dual.slope

    def pair(self, value: Any, slope: Any) -> Any:
        """A value and its derivative, as one dual number."""
        return Dual(value, slope)

    def _sums_of(self, family: SumFamily) -> SumsAtPoint:
        train = self.scope.train
        assert train is not None
        measures = [measure.map(self) for measure in train.measures]
        if (divisor := family.divisor) is None:
            return SumsAtPoint(family.kernel, measures)
        variable = divisor.variables[0]
        formulas = [self.scope.resolve(divisor(variable, at + 1)) for at in range(train.n)]

        def divide(node: Any, level: int) -> Any:
            evaluate = Evaluator(self.number, lambda leaf: node if leaf == variable else self(leaf))
            return evaluate(formulas[level - 1])

        return SumsAtPoint(family.kernel, measures, divide)


class RealPoint(PointInterpreter):
    """Use it inside `precision`. Where a claim is undefined, it raises ArithmeticError."""

    def __init__(self, scope: Assumptions, point: Point) -> None:
        super().__init__(scope)
        self._values = {symbol: Real.of(value) for symbol, value in point.items()}
        if scope.train and point.get(scope.time) and scope.train.flow.keys() <= point.keys():
            start = RealPoint(Assumptions(None, scope.time, scope.derivatives), point)
            advanced = scope.train.advanced(scope.time)
            self._values |= {residue: start(later) for residue, later in advanced.items()}

    def number(self, value: int | Fraction) -> Real:
        return Real.of(value)

    def symbol(self, symbol: Symbol) -> Real:
        return self._values[symbol]

    def is_zero(self, value: Real) -> bool:
        return value.is_zero

    def is_clear(self, value: Real) -> bool:
        return value.is_nonzero

    def turn(self, angle: Real) -> tuple[Real, Real]:
        return angle.cos_and_sin()

    def apply(self, function: str, value: Real) -> Real:
        if function == "sign":
            return Real.of(value.sign())
        return abs(value) if function == "abs" else getattr(value, function)()

    def root(self, value: Real, exponent: Fraction) -> Real:
        return value**exponent

    def pi(self) -> Real:
        return Real.pi()

    def check_positive(self, expression: Expr, or_zero: bool = False) -> None:
        if self(expression).sign() < 1 - or_zero:
            raise NotCertainError


class ModularPoint(PointInterpreter):
    """Reads rational functions, and exp(n x) for a site's position x = ln X."""

    def __init__(self, scope: Assumptions, prime: int, point: Mapping[Symbol, int]) -> None:
        super().__init__(scope)
        self._prime, self._point = prime, point

    def number(self, value: int | Fraction) -> Modular:
        top, bottom = value.as_integer_ratio()
        numerator = Modular(top, self._prime)
        return numerator if bottom == 1 else numerator / Modular(bottom, self._prime)

    def symbol(self, symbol: Symbol) -> Modular:
        return Modular(self._point[symbol], self._prime)

    def pair(self, value: Modular, slope: Modular) -> ModularDual:
        return ModularDual(value.value, slope.value, self._prime)

    def check_positive(self, expression: Expr, or_zero: bool = False) -> None:
        if not self.scope.is_position(expression):
            super().check_positive(expression)


class Moving(PointInterpreter):
    """Each value with its derivative, which is defined only where the chain rule applies."""

    def __init__(self, still: PointInterpreter, direction: Direction) -> None:
        super().__init__(still.scope)
        self._still, self._pair, self._direction = still, still.pair, direction

    def number(self, value: int | Fraction) -> Dual:
        return self._pair(self._still.number(value), self._still.number(0))

    def symbol(self, symbol: Symbol) -> Dual:
        rate = self.scope.rate(symbol, self._direction)
        return self._pair(self._still(symbol), self._still(rate))

    def is_clear(self, value: Dual) -> bool:
        return self._still.is_clear(value.value)

    def turn(self, angle: Dual) -> tuple[Dual, Dual]:
        cosine, sine = self._still.turn(angle.value)
        return self._pair(cosine, -sine * angle.slope), self._pair(sine, cosine * angle.slope)

    def is_zero(self, value: Dual) -> bool:
        return self._still.is_zero(value.value)

    def apply(self, function: str, value: Dual) -> Dual:
        result = self._still.apply(function, value.value)
        if function == "exp":
            return self._pair(result, result * value.slope)
        if function == "atan":
            return self._pair(result, value.slope / (value.value * value.value + 1))
        if function == "log":
            return self._pair(result, value.slope / value.value)
        return self._pair(result, result * self._growth(value) * int(function == "abs"))

    def root(self, value: Dual, exponent: Fraction) -> Dual:
        result = self._still.root(value.value, exponent)
        return self._pair(result, result * self._still.number(exponent) * self._growth(value))

    def pi(self) -> Dual:
        return self._pair(self._still.pi(), self._still.number(0))

    def check_positive(self, expression: Expr, or_zero: bool = False) -> None:
        self._still.check_positive(expression, or_zero)

    def _growth(self, value: Dual) -> Any:
        return value.slope / value.value
