"""Evaluate a SymPy expression in any field, without SymPy's own arithmetic."""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

from sympy import Expr


class Evaluator:
    """Maps sums, products and integer powers into a field, and remembers each subexpression.

    `integer` converts a Python int. `leaf` gets everything else: symbols, functions, roots, floats.

    >>> from fractions import Fraction
    >>> from sympy.abc import x
    >>> Evaluator(Fraction, {x: Fraction(2)}.__getitem__)((x + 1) / x**2)
    Fraction(3, 4)
    """

    def __init__(
        self,
        integer: Callable[[int], Any],
        leaf: Callable[[Expr], Any],
        add: Callable[[list[Any]], Any] = lambda terms: reduce(operator.add, terms),
    ) -> None:
        self._integer, self._leaf, self._add = integer, leaf, add
        self._known: dict[Expr, Any] = {}

    def __call__(self, expression: Expr) -> Any:
        if expression not in self._known:
            self._known[expression] = self._compute(expression)
        return self._known[expression]

    def _compute(self, expression: Expr) -> Any:
        if expression.is_Integer:
            return self._integer(expression.p)
        if expression.is_Rational:
            return self._integer(expression.p) / self._integer(expression.q)
        if expression.is_Add:
            return self._add([self(term) for term in expression.args])
        if expression.is_Mul:
            return reduce(operator.mul, map(self, expression.args))
        if expression.is_Pow and expression.exp.is_Integer:
            return power(self(expression.base), expression.exp.p)
        return self._leaf(expression)


def power(base: Any, exponent: int) -> Any:
    """An integer power of either sign, also for types that know only the positive ones."""
    return base**exponent if exponent >= 0 else 1 / base**-exponent
