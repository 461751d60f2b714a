"""The numbers that are written into MATLAB and C, each rounded once from an exact value."""

from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction

from sympy import Expr

from peakonsym.algebra.any_ring.evaluate import Evaluator
from peakonsym.export.subject import BuiltIn

_LN2 = Fraction(Context(prec=60).ln(Decimal(2)))


@dataclass(frozen=True)
class Wide:
    """The number mantissa · 2^exponent."""

    mantissa: float
    exponent: int

    @staticmethod
    def of(value: Fraction) -> "Wide":
        """A value that a double holds with room to spare keeps the exponent 0, to stay readable.

        >>> Wide.of(Fraction(3, 2)), Wide.of(Fraction(3, 2**2000))
        (Wide(mantissa=1.5, exponent=0), Wide(mantissa=1.5, exponent=-1999))
        """
        exponent = value.numerator.bit_length() - value.denominator.bit_length()
        exponent = exponent if abs(exponent) > 900 else 0
        return Wide(float(value / Fraction(2) ** exponent), exponent)

    def __str__(self) -> str:
        return f"{self.mantissa!r}, {self.exponent}"


def doublings(speed: Fraction) -> str:
    """The rate at which exp(speed · t) doubles, as two doubles that add up to 32 digits of it.

    >>> doublings(Fraction(1))
    '1.4426950408889634, 2.0355273740931033e-17'
    """
    high = float(speed / _LN2)
    return f"{high!r}, {float(speed / _LN2 - Fraction(high))!r}"


def exact_value(data: BuiltIn, expression: Expr) -> Fraction:
    """A rational expression in real parameters, from all the digits that the data have."""
    value = Evaluator(Fraction, lambda symbol: Fraction(Decimal(data.values[symbol][0])))
    return Fraction(value(expression))
