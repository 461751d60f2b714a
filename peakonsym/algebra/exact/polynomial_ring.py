"""Polynomials of many variables over the rationals, always expanded.

An element is a FLINT polynomial, with its own arithmetic. It does not pickle.
"""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

import flint
import sympy

from peakonsym.algebra.any_ring.evaluate import Evaluator
from peakonsym.algebra.exact.rational import Field, RationalFunction


class Ring:
    """The polynomials in the given generators. Call it to convert an expression.

    >>> from sympy.abc import x, y
    >>> ring = Ring([x, y])
    >>> [ring.as_expr(part) for part in ring.coefficients(ring((x + y / 2) ** 2), x)]
    [y**2/4, y, 1]
    """

    def __init__(self, generators: Iterable[sympy.Expr]) -> None:
        self.generators = tuple(dict.fromkeys(generators))
        self._context = flint.fmpq_mpoly_ctx.get(("w", len(self.generators)), "lex")
        self._variables = dict(zip(self.generators, self._context.gens(), strict=True))
        self._convert = Evaluator(self._context.constant, self._variables.__getitem__)
        self.zero, self.one = self._context.constant(0), self._context.constant(1)

    def __call__(self, expression: sympy.Expr) -> Any:
        return self._convert(expression)

    def substituted(self, expression: sympy.Expr, values: Mapping[sympy.Expr, Any]) -> Any:
        """A polynomial expression, with ring elements in place of some of its symbols."""
        leaves = {**self._variables, **values}
        return Evaluator(self._context.constant, leaves.__getitem__)(expression)

    def degree(self, polynomial: Any, variable: sympy.Expr) -> int:
        """The degree in one generator; −1 for the zero polynomial."""
        return int(polynomial.degrees()[self.generators.index(variable)]) if polynomial else -1

    def coefficients(self, polynomial: Any, variable: sympy.Expr) -> list[Any]:
        """The coefficients of the powers 0, 1, ..., degree of one generator."""
        parts = []
        while polynomial:
            polynomial, part = divmod(polynomial, self._variables[variable])
            parts.append(part)
        return parts

    def reflected(self, polynomial: Any, variable: sympy.Expr) -> Any:
        """The polynomial with the sign of one generator reversed."""
        total = self.zero
        for part in reversed(self.coefficients(polynomial, variable)):
            total = part - total * self._variables[variable]
        return total

    def divides(self, divisor: Any, polynomial: Any) -> bool:
        return not polynomial % divisor

    def coprime(self, first: Any, second: Any) -> tuple[Any, Any]:
        """Both polynomials divided by their greatest common divisor."""
        shared = first.gcd(second)
        return first / shared, second / shared

    def at(self, polynomial: Any, values: Mapping[sympy.Expr, Fraction]) -> Any:
        """The polynomial with rational values for some of the generators."""
        return polynomial.subs(
            {
                self.generators.index(generator): flint.fmpq(*value.as_integer_ratio())
                for generator, value in values.items()
            }
        )

    def as_expr(self, polynomial: Any) -> sympy.Expr:
        return sympy.Add(
            *(
                sympy.Mul(
                    sympy.Rational(int(constant.p), int(constant.q)),
                    *(g ** int(d) for g, d in zip(self.generators, degrees, strict=True) if d),
                )
                for degrees, constant in polynomial.terms()
            )
        )

    def in_field(self, polynomial: Any, field: Field) -> RationalFunction:
        """The same polynomial in a field with the same generators."""
        if field.generators != self.generators:
            raise ValueError("the ring and the field must have the same generators")
        scale = math.lcm(*{int(constant.q) for constant in polynomial.coeffs()})
        terms = {degrees: constant.p for degrees, constant in (scale * polynomial).terms()}
        return field.from_polynomial(field.ring.from_dict(terms)) / scale
