"""Products of rational powers, in which the search keeps its formulas."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import sympy
from sympy import Expr, Symbol

from peakonsym.algebra.exact.rational import Field, RationalFunction


@dataclass(frozen=True)
class PowerProduct:
    """A sign times powers of bases: primes, symbols, irreducible polynomials and named sums."""

    powers: Mapping[Any, Fraction] = field(default_factory=dict)
    sign: int = 1

    def __mul__(self, other: "PowerProduct") -> "PowerProduct":
        bases = {**self.powers, **other.powers}
        powers = {base: count for base in bases if (count := self[base] + other[base])}
        return PowerProduct(powers, self.sign * other.sign)

    def __truediv__(self, other: "PowerProduct") -> "PowerProduct":
        return self * other**-1

    def __pow__(self, exponent: Fraction | int) -> "PowerProduct":
        """A fractional power is that of the absolute value."""
        powers = {base: count * exponent for base, count in self.powers.items() if exponent}
        return PowerProduct(powers, self.sign if exponent % 2 == 1 else 1)

    def __getitem__(self, base: Any) -> Fraction:
        return self.powers.get(base, Fraction(0))

    def replaced(self, values: Mapping[Any, "PowerProduct"]) -> "PowerProduct":
        parts = (values.get(base, power(base)) ** count for base, count in self.powers.items())
        return product_of(parts) * PowerProduct({}, self.sign)


def power(base: Any, exponent: Fraction | int = 1) -> PowerProduct:
    return PowerProduct({base: Fraction(exponent)} if exponent else {})


def product_of(parts: Iterable[PowerProduct]) -> PowerProduct:
    total = PowerProduct()
    for part in parts:
        total *= part
    return total


class Factorizer:
    """Splits rational functions into bases, each with the sign that is positive at `sample`.

    Only the `unsigned` symbols are bases as they stand, whatever their sign is there.
    """

    def __init__(self, sample: Mapping[Symbol, float], unsigned: Collection[Symbol] = ()) -> None:
        self.field, self._unsigned = Field(sample), unsigned
        self._point = {name: Fraction(value) for name, value in sample.items()}
        self._bases: dict[int, PowerProduct] = {}

    def __call__(self, value: Expr | RationalFunction) -> PowerProduct:
        function = value if isinstance(value, RationalFunction) else self.field(value)
        number = sympy.Rational(function.constant)
        primes = {sympy.Integer(p): Fraction(k) for p, k in sympy.factorrat(abs(number)).items()}
        parts = (self._base(place) ** count for place, count in function.powers.items())
        return PowerProduct(primes, 1 if number > 0 else -1) * product_of(parts)

    def size_of(self, product: PowerProduct) -> PowerProduct:
        """The product or its negative, whichever is positive at the sample."""
        count = sum(product[name] for name in self._unsigned if self._point[name] < 0)
        return PowerProduct(product.powers, -1 if count % 2 == 1 else 1)

    def _base(self, place: int) -> PowerProduct:
        if place not in self._bases:
            factor = self.field.factor(place)
            base = factor.as_expr()
            sign = 1 if base in self._unsigned or factor.at(self._point) > 0 else -1
            self._bases[place] = PowerProduct({sign * base: Fraction(1)}, sign)
        return self._bases[place]
