"""Exact polynomials in one variable z, whose coefficients involve further indeterminates.

Both rings give numbers, `z` and monomials in the others, and measure what arithmetic gives.
"""

import random
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import flint

from peakonsym.algebra.exact.modular import random_prime
from peakonsym.algebra.numeric.balls import Ball, ball, real


class ModularRing:
    """Each indeterminate is a random number modulo a prime, which makes any exponent cheap.

    While the degrees do not drop, a greatest common divisor here has at least its true degree.
    """

    def __init__(self, seed: int) -> None:
        rng = random.Random(seed)
        self._prime = random_prime(62, rng)
        self._base = flint.nmod(rng.randrange(2, self._prime), self._prime)
        self.z = flint.nmod_poly([0, 1], self._prime)

    def number(self, value: Fraction | int) -> Any:
        return flint.nmod(value.numerator, self._prime) / value.denominator

    def monomial(self, exponents: Sequence[int]) -> Any:
        """A power of the only indeterminate."""
        (exponent,) = exponents
        return self._base ** (exponent % (self._prime - 1))

    def polynomial(self, value: Any) -> Any:
        """The value as a polynomial, with its roots at z = 0 removed."""
        terms = (value + 0 * self.z).coeffs()
        start = next((at for at, term in enumerate(terms) if term != 0), 0)
        return flint.nmod_poly(terms[start:], self._prime)

    def degree(self, polynomial: Any) -> int:
        return int(polynomial.degree())

    def derivative(self, polynomial: Any) -> Any:
        return polynomial.derivative()

    def reflected(self, polynomial: Any) -> Any:
        return polynomial.compose(-self.z)


class _Quotient:
    """A fraction of polynomials in lowest terms."""

    def __init__(self, top: Any, bottom: Any) -> None:
        common = top.gcd(bottom)
        self.top, self.bottom = top / common, bottom / common

    def __add__(self, other: "_Quotient") -> "_Quotient":
        return _Quotient(
            self.top * other.bottom + other.top * self.bottom, self.bottom * other.bottom
        )

    def __sub__(self, other: "_Quotient") -> "_Quotient":
        return self + _Quotient(-other.top, other.bottom)

    def __mul__(self, other: "_Quotient") -> "_Quotient":
        return _Quotient(self.top * other.top, self.bottom * other.bottom)

    def __truediv__(self, other: "_Quotient") -> "_Quotient":
        return self * other**-1

    def __rtruediv__(self, other: int) -> "_Quotient":
        return _Quotient(other * self.bottom, self.top)

    def __pow__(self, exponent: int) -> "_Quotient":
        base = self if exponent >= 0 else 1 / self
        return _Quotient(base.top ** abs(exponent), base.bottom ** abs(exponent))


class RationalRing:
    """The coefficients are rational functions of the indeterminates. Nothing may divide by z."""

    def __init__(self, indeterminates: int) -> None:
        self._context = flint.fmpq_mpoly_ctx.get(("q", indeterminates + 1), "lex")
        self._one = self._context.constant(1)
        self.z = _Quotient(self._context.gen(0), self._one)

    def number(self, value: Fraction | int) -> Any:
        return _Quotient(self._one * value.numerator, self._one * value.denominator)

    def monomial(self, exponents: Sequence[int]) -> Any:
        top, bottom = ((0, *(max(side * e, 0) for e in exponents)) for side in (1, -1))
        return _Quotient(self._context.from_dict({top: 1}), self._context.from_dict({bottom: 1}))

    def polynomial(self, value: Any) -> Any:
        """A constant multiple of the value, with its roots at z = 0 removed."""
        return value.top / value.top.term_content() if value.top else value.top

    def degree(self, polynomial: Any) -> int:
        return int(polynomial.degrees()[0])

    def derivative(self, polynomial: Any) -> Any:
        return polynomial.derivative(0)

    def reflected(self, polynomial: Any) -> Any:
        first, *others = self._context.gens()
        return polynomial.compose(-first, *others)

    def squarefree(self, polynomial: Any) -> list[tuple[Any, int]]:
        """Coprime factors without repeated roots, and their multiplicities, the largest first."""
        factors = [(f, int(count)) for f, count in polynomial.factor_squarefree()[1]]
        return sorted((pair for pair in factors if self.degree(pair[0])), key=lambda p: -p[1])

    def coefficients(self, polynomial: Any, values: Sequence[Ball]) -> list[Ball]:
        """The coefficients of 1, z, ... when the indeterminates take nonzero values."""
        totals = [real(0)] * (self.degree(polynomial) + 1)
        for (degree, *exponents), constant in polynomial.terms():
            term = ball(constant)
            for value, exponent in zip(values, exponents, strict=True):
                term *= value ** int(exponent)
            totals[degree] += term
        return totals
