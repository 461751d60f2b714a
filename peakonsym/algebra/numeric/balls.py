"""FLINT's real and complex balls. A comparison of balls is true only if it holds at every point.

A real ball that contains 0 has no powers: `ball ** 2` is NaN, so multiply instead.
"""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

import flint

Ball = Any  # real or complex
real, complex_ball = flint.arb, flint.acb
rational = flint.fmpq  # an exact number that mixes with balls
real_polynomial, complex_polynomial = flint.arb_poly, flint.acb_poly

_TURN = threading.RLock()


class Imprecise(ArithmeticError):
    """The balls are too wide to give an answer. More precision may help."""


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Work with so many bits, and then put back the precision that was set before.

    FLINT has one precision for the whole process, so threads take turns in these blocks. All of
    the package sets the precision through this function.
    """
    with _TURN:
        before, flint.ctx.prec = flint.ctx.prec, bits
        try:
            yield
        finally:
            flint.ctx.prec = before


def current_precision() -> int:
    return int(flint.ctx.prec)


def ball(value: Fraction | int) -> Ball:
    """An exact number at the current precision. An `Irrational` supplies its own ball."""
    if enclose := getattr(value, "enclose", None):
        return enclose()
    return real(flint.fmpq(value.numerator, value.denominator))


def is_complex(value: Ball) -> bool:
    return isinstance(value, complex_ball)


def matrix(rows: list[list[Ball]], *, is_real: bool) -> Any:
    return (flint.arb_mat if is_real else flint.acb_mat)(rows)


def sign(value: Ball) -> int:
    """The sign of a real ball that does not contain 0."""
    if not (value > 0 or value < 0):
        raise Imprecise
    return 1 if value > 0 else -1


def midpoint(value: Ball) -> Fraction:
    mantissa, exponent = map(int, value.mid().man_exp())
    return mantissa * Fraction(2) ** exponent


def rounded(value: Ball) -> float:
    """The float at the middle of a real ball, or 0 if the ball may be 0."""
    return 0.0 if value.is_finite() and value.contains(0) else float(value)


def require(value: Ball, digits: int, scale: Ball = 1) -> Ball:
    """The ball, if its radius is below 10^−digits max(scale, |value|) / 64."""
    size = value.abs_lower().max(real(scale))
    if not (value.is_finite() and value.rad() * 2 ** (_bits(digits) + 6) <= size):
        raise Imprecise
    return value


def supported_digits(value: Ball, most: int) -> int:
    """The largest number of digits, up to `most`, with which `decimal` can print a real ball.

    The radius is then at most half a unit in the last place that is shown.

    >>> supported_digits(real(123.456, 2e-8), 15), supported_digits(real(0.5, 2e-8), 15)
    (9, 7)
    """
    if not (value.is_finite() and (radius := float(value.rad()))):
        return most
    size = math.floor(math.log10(max(1, min(abs(float(value)), 1e300))))
    return min(most, size + math.floor(-math.log10(2 * min(radius, 1e300))))


def decimal(value: Ball, digits: int) -> str:
    """A real ball that passed `require`, to within 10^−digits max(1, |value|).

    Each digit shown is right, but for rounding in the last.

    >>> decimal(ball(Fraction(-2, 3)), 4), decimal(real(1200), 4), decimal(real(0, 1e-9), 4)
    ('-0.66667', '1200', '0')
    """
    if not value.is_finite():
        return "nan"
    shown = digits + 1
    if (known := value.rel_accuracy_bits() - 5) < _bits(digits):
        exponent = math.floor(float(value.abs_upper().log().mid()) / math.log(10))
        shown = max(shown + min(0, exponent), math.floor(known * math.log10(2)))
    if shown < 1 or value.contains(0):
        return "0"
    mantissa, mark, exponent = value.mid().str(shown, radius=False).partition("e")
    if mark and 0 <= int(exponent) < shown:
        return mantissa.replace(".", "")
    return (mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa) + mark + exponent


def _bits(digits: int) -> int:
    return math.ceil(digits * math.log2(10))
