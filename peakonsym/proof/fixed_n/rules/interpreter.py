"""Give a SymPy tree a value in some field, without SymPy's arithmetic or its simplifications."""

import operator
from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from typing import Any

import sympy
from sympy import Expr, Symbol
from sympy.core.function import AppliedUndef

from peakonsym._errors import InputError
from peakonsym.algebra.any_ring.determinants import determinant
from peakonsym.algebra.any_ring.evaluate import power
from peakonsym.algebra.sums.subsets import SubsetSum
from peakonsym.equations.record import SumFamily
from peakonsym.equations.symbols import dt
from peakonsym.expressions.arithmetic import formula_at
from peakonsym.expressions.trees import (
    OutsideError,
    entry_of,
    is_plainly_zero,
    rational,
    scaled,
    shorten,
)
from peakonsym.proof.fixed_n.rules.assumptions import Assumptions
from peakonsym.proof.fixed_n.rules.derivatives import Direction

LARGEST_EXPONENT = 10_000


class ZeroPowerError(ZeroDivisionError):
    """0^0, which is undefined."""


class Interpreter(ABC):
    """Call it on an expression. Each subexpression is evaluated once."""

    def __init__(self, scope: Assumptions) -> None:
        self.scope = scope
        self._known: dict[Expr, Any] = {}

    def __call__(self, expression: Expr) -> Any:
        if expression not in self._known:
            self._known[expression] = self._compute(expression)
        return self._known[expression]

    @abstractmethod
    def number(self, value: int | Fraction) -> Any: ...

    @abstractmethod
    def symbol(self, symbol: Symbol) -> Any: ...

    @abstractmethod
    def subset_sum(self, atom: Expr, family: SumFamily) -> Any:
        """A sum that is neither empty nor over no nodes."""

    @abstractmethod
    def with_derivative(self, expression: Expr, direction: Direction = dt) -> tuple[Any, Any]: ...

    def own_sum(self, total: SubsetSum) -> Any:
        """An author's sum that is neither empty nor over no nodes."""
        raise OutsideError("an author's sum has no value in this field")

    def with_growth(self, expression: Expr) -> tuple[Any, list[Any]]:
        """f, and terms that add up to f'/f. There are none if f is known to be zero."""
        value, slope = self.with_derivative(expression)
        return value, [] if self.is_zero(value) else [slope / value]

    def add(self, terms: Sequence[Any]) -> Any:
        return reduce(operator.add, terms) if terms else self.number(0)

    def is_zero(self, value: Any) -> bool:
        return False

    def apply(self, function: str, value: Any) -> Any:
        """exp, log, atan, abs or sign. The argument of log has passed `check_positive`."""
        raise OutsideError(f"{function} has no value in this field")

    def root(self, value: Any, exponent: Fraction) -> Any:
        """A fractional power of a value that is not negative."""
        raise OutsideError("a root has no value in this field")

    def sign(self, argument: Expr) -> Any:
        return self.apply("sign", self(argument))

    def turn(self, angle: Any) -> tuple[Any, Any]:
        """The cosine and the sine."""
        raise OutsideError("a sine has no value in this field")

    def pi(self) -> Any:
        raise OutsideError("π has no value in this field")

    def check_positive(self, expression: Expr, or_zero: bool = False) -> None:
        """Raise an error unless the expression can stand under a logarithm, or under a root."""
        raise OutsideError("this field has no signs")

    def _compute(self, expression: Expr) -> Any:
        arguments = expression.args
        if expression.is_Rational or expression.is_Float:
            return self.number(rational(expression) or 0)
        if expression.is_Symbol:
            if expression.is_real is False:
                raise OutsideError(f"the symbol {expression} is not real")
            return self.symbol(expression)
        if expression.is_Add:
            return self.add([self(term) for term in arguments])
        if expression.is_Mul:
            return reduce(operator.mul, [self(factor) for factor in arguments])
        if expression.is_Pow:
            return self._power(*arguments)
        if derivative := self.scope.derivatives.split(expression):
            return self.with_derivative(*derivative)[1]
        if total := self.scope.system.sums.get(expression):
            is_number = total.is_empty or not any(total.sizes)
            return self.number(int(not total.is_empty)) if is_number else self.own_sum(total)
        if isinstance(expression, AppliedUndef):
            return self._atom(expression)
        return self._function(expression)

    def _function(self, expression: Expr) -> Any:
        function, arguments = expression.func, expression.args
        if expression is sympy.pi:
            return self.pi()
        if expression is sympy.E:
            return self._exponential(sympy.S.One)
        if function is sympy.log:
            return reduce(operator.truediv, map(self._logarithm, arguments))
        if function in (sympy.Abs, sympy.sign) and is_plainly_zero(arguments[0]):
            return self._zero(arguments[0])
        if function is sympy.Abs:
            return self.apply("abs", self(arguments[0]))
        if function is sympy.atan:
            return self.apply("atan", self(arguments[0]))
        if function is sympy.sign:
            return self.sign(arguments[0])
        if (entry := entry_of(expression)) and entry.of_turn:
            return entry.of_turn(*self.turn(self(arguments[0])))
        if entry and entry.of_exp:
            return entry.of_exp(self._exponential(arguments[0]))
        if function is sympy.Determinant and isinstance(arguments[0], sympy.MatrixBase):
            rows = [[self(entry) for entry in row] for row in arguments[0].tolist()]
            return self.number(1) * determinant(rows, self.add)
        if (plainer := _rewritten(expression, self.scope.time)) is not None:
            return self(plainer)
        raise OutsideError(f"{shorten(expression)} is outside what the prover can decide")

    def _zero(self, unused: Expr) -> Any:
        """The constant 0, whose derivatives are 0 too. It is defined only where `unused` is."""
        self(unused)
        return self.number(0)

    def _power(self, base: Expr, exponent: Expr) -> Any:
        if base is sympy.E:
            return self._exponential(exponent)
        if (constant := rational(exponent)) is None:
            if (number := rational(base)) is not None and number <= 0:
                raise OutsideError(f"a power of {number} needs a number as its exponent")
            return self.apply("exp", self(exponent) * self._logarithm(base))
        if constant >= 0 and is_plainly_zero(base):
            if not constant:
                raise ZeroPowerError
            return self._zero(base)
        if not constant:
            if self.is_zero(value := self(base)):
                raise ZeroPowerError
            return value * power(value, -1)
        if constant.denominator > 1:
            self.check_positive(base, or_zero=True)
        return self._raise(self(base), constant)

    def _raise(self, value: Any, exponent: Fraction) -> Any:
        if abs(exponent) > LARGEST_EXPONENT:
            raise OutsideError(f"an exponent is past the limit of {LARGEST_EXPONENT}")
        if exponent.denominator > 1:
            return self.root(value, exponent)
        return power(value, exponent.numerator)

    def _logarithm(self, argument: Expr) -> Any:
        self.check_positive(argument)
        return self.apply("log", self(argument))

    def _exponential(self, argument: Expr, scale: Fraction = Fraction(1)) -> Any:
        """exp(scale · argument). It cancels the logarithms that it can see, so none is taken."""
        if argument.is_Add:
            return reduce(operator.mul, [self._exponential(term, scale) for term in argument.args])
        if argument.is_Mul:
            constant, rest = scaled(argument)
            if len(rest) == 1:
                return self._exponential(rest[0], scale * constant)
        if argument.func is sympy.log and len(argument.args) == 1:
            self.check_positive(argument.args[0])
            return self._raise(self(argument.args[0]), scale)
        return self.apply("exp", self(argument) * self.number(scale))

    def _atom(self, written: Expr) -> Any:
        train, numbers = self.scope.train, [rational(argument) for argument in written.args]
        if train is None or any(number is None or number.denominator > 1 for number in numbers):
            raise OutsideError(f"{shorten(written)} is not a function that the prover knows")
        form, atom = train.equation.closed_form, written.func(*map(sympy.Integer, numbers))
        if atom.func in form.named:
            return self(train.definition(atom))
        if (resolved := self.scope.resolve(atom)) != atom:
            return self(resolved)
        if (family := form.sums.get(atom.func)) is None:
            raise InputError(f"{atom} has no meaning for {train.options}")
        if family.divisor is not None and not 0 <= atom.args[-1] <= train.n:
            raise InputError(f"the level of {atom} must be from 0 to N = {train.n}")
        if any(abs(argument) > LARGEST_EXPONENT for argument in atom.args):
            raise OutsideError(f"a label of {atom} is past the limit of {LARGEST_EXPONENT}")
        return self.subset_sum(atom, family) if atom == written else self(atom)


def _rewritten(expression: Expr, time: Symbol) -> Expr | None:
    """The same thing in the functions that the interpreter reads, if there is such a form."""
    function, arguments = expression.func, expression.args
    if function is sympy.UnevaluatedExpr:
        return arguments[0]
    if function is sympy.Derivative and all(
        name == time and count.is_Integer for name, count in expression.variable_count
    ):
        return reduce(lambda inner, _: dt(inner), expression.variables, expression.expr)
    entry = entry_of(expression)
    return formula_at(entry.formula, arguments[0]) if entry and entry.formula else None
