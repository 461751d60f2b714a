"""Numbers such as √2 and 2π, which act as fractions and stay exact in ball arithmetic."""

import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from peakonsym.algebra.numeric.balls import Ball, ball, midpoint, precision, real

_BITS, _MOST_BITS = 256, 8192


def _exact(combine: Callable[[Any, Any], Any], reflected: bool = False) -> Any:
    def method(self: "Irrational", other: Any) -> Any:
        first, second = (other, self) if reflected else (self, other)
        if not isinstance(other, int | Fraction):
            return combine(*(float(part) if part is self else part for part in (first, second)))
        near = combine(Fraction(first), Fraction(second))
        return Irrational(near, enclose=lambda: combine(ball(first), ball(second)))

    return method


class Irrational(Fraction):
    """A real number that `enclose` gives as a ball, at whatever the current precision is.

    As a fraction it is an approximation to more than 70 digits, which serves for sorting, for
    counting the steps of a range and for printing. The four operations act on both forms.

    >>> with precision(2000):
    ...     (ball(2 * PI) - 2 * real.pi()).rad() < 1e-300
    True
    """

    __slots__ = ("enclose",)
    enclose: Callable[[], Ball]

    def __new__(cls, *parts: Any, enclose: Callable[[], Ball] | None = None) -> "Irrational":
        number = super().__new__(cls, *parts)
        number.enclose = enclose or (lambda: ball(Fraction(number)))
        return number

    __add__, __radd__ = _exact(operator.add), _exact(operator.add, True)
    __sub__, __rsub__ = _exact(operator.sub), _exact(operator.sub, True)
    __mul__, __rmul__ = _exact(operator.mul), _exact(operator.mul, True)
    __truediv__, __rtruediv__ = _exact(operator.truediv), _exact(operator.truediv, True)

    def __neg__(self) -> Fraction:
        return 0 - self


def apply(function: Callable[[Ball], Ball], argument: Fraction) -> Fraction:
    """The function's value, as a plain fraction if ball arithmetic finds it without any error.

    A longer argument gets a longer approximation, so that √(1 + 10^−100) is not taken for 1. The
    denominator is a power of 3, which keeps the result apart from every decimal.
    """
    length = argument.numerator.bit_length() + argument.denominator.bit_length()
    bits = min(_BITS + length, _MOST_BITS)
    with precision(2 * bits):
        value = function(ball(argument))
        if value.is_exact():
            return midpoint(value)
        near = midpoint(value)
    unit = Fraction(3) ** (
        (near.denominator.bit_length() - near.numerator.bit_length() + bits) * 2 // 3
    )
    return Irrational(round(near * unit) / unit, enclose=lambda: function(ball(argument)))


PI = apply(lambda factor: factor * real.pi(), Fraction(1))
