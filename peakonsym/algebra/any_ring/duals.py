"""Dual numbers over any field, which carry a value and its derivative through a calculation."""

import operator
from collections.abc import Sequence
from typing import Any

from peakonsym.algebra.any_ring.evaluate import power


class Dual:
    """value + slope ε, where ε² = 0. The parts may be duals in turn, for higher derivatives.

    >>> from fractions import Fraction
    >>> (1 / Dual(Fraction(2), 1)).slope
    Fraction(-1, 4)
    """

    __slots__ = ("slope", "value")

    def __init__(self, value: Any, slope: Any) -> None:
        self.value, self.slope = value, slope

    def __add__(self, other: "Dual | int") -> "Dual":
        if isinstance(other, int):
            return Dual(self.value + other, self.slope)
        return Dual(self.value + other.value, self.slope + other.slope)

    def __mul__(self, other: "Dual | int") -> "Dual":
        if isinstance(other, int):
            return Dual(self.value * other, self.slope * other)
        return Dual(self.value * other.value, self.value * other.slope + self.slope * other.value)

    def __neg__(self) -> "Dual":
        return Dual(-self.value, -self.slope)

    def __sub__(self, other: "Dual | int") -> "Dual":
        return self + -other

    def __truediv__(self, other: "Dual") -> "Dual":
        return self * (1 / other)

    def __rtruediv__(self, other: int) -> "Dual":
        inverse = 1 / self.value
        return Dual(inverse, -self.slope * inverse * inverse) * other

    def __pow__(self, exponent: int) -> "Dual":
        lower = power(self.value, exponent - 1) * exponent if exponent else 0
        return Dual(power(self.value, exponent), self.slope * lower)

    __radd__ = __add__
    __rmul__ = __mul__

    @staticmethod
    def dot(first: Sequence["Dual"], second: Sequence["Dual"]) -> "Dual":
        left, right = [term.value for term in first], [term.value for term in second]
        slopes = [term.slope for term in first], [term.slope for term in second]
        return Dual(dot(left, right), dot(slopes[0], right) + dot(left, slopes[1]))


def dot(first: Sequence[Any], second: Sequence[Any]) -> Any:
    """Σ first[i] second[i] as far as both reach, by the type's own quick `dot` if it has one."""
    if first and second and hasattr(first[0], "dot"):
        return first[0].dot(first, second)
    return sum(map(operator.mul, first, second))
