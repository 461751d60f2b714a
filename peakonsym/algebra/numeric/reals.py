"""Real numbers that stay exact while they can, and are certified balls from then on.

Three shapes are exact: a rational, ±r^(1/d) and q + ln(r)/d, for rationals q and r. They are what
a logarithm or a root makes of a rational function at a rational point.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import arb, fmpq

_EXACT_BITS = 20_000  # longer rationals become balls
_SHOWN_BITS = 1_000  # longer rationals are shown as decimals
_ONE = fmpq(1)


class NotCertainError(ArithmeticError):
    """The operation is undefined, or the ball is too wide to tell that it is defined."""


@dataclass(frozen=True)
class _Root:
    sign: int
    base: Any
    order: int


@dataclass(frozen=True)
class _Log:
    offset: Any
    base: Any
    order: int


class Real:
    """Use it inside `precision`.

    >>> from peakonsym.algebra.numeric.balls import precision
    >>> with precision(64):
    ...     print((Real.of(8).log() / Real.of(2)).exp().text(), Real.of(1).exp().text(5))
    sqrt(8) ≈ 2.82842712474619 ≈ 2.7183
    """

    __slots__ = ("form",)

    def __init__(self, form: Any) -> None:
        self.form = arb(form) if isinstance(form, fmpq) and _bits(form) > _EXACT_BITS else form

    @staticmethod
    def of(value: "Real | int | Fraction") -> "Real":
        return value if isinstance(value, Real) else Real(fmpq(*value.as_integer_ratio()))

    @staticmethod
    def pi() -> "Real":
        return Real(arb.pi())

    @property
    def ball(self) -> Any:
        form = self.form
        if isinstance(form, _Root):
            return form.sign * arb(form.base).root(form.order)
        if isinstance(form, _Log):
            return form.offset + arb(form.base).log() / form.order
        return arb(form)

    @property
    def fraction(self) -> Fraction | None:
        form = self.form
        return Fraction(int(form.p), int(form.q)) if isinstance(form, fmpq) else None

    @property
    def is_zero(self) -> bool:
        return isinstance(self.form, fmpq) and not self.form

    @property
    def is_nonzero(self) -> bool:
        """True only if that is certain."""
        if isinstance(self.form, fmpq):
            return bool(self.form)
        return self.ball > 0 or self.ball < 0

    def agrees_with(self, other: "Real") -> bool:
        """Whether the two are equal to 100 bits or more, which a wide ball never is."""
        gap = self - other
        return gap.is_zero or (not gap.is_nonzero and abs(gap.ball) * 2**100 < abs(self.ball))

    def sign(self) -> int:
        if not (self.is_zero or self.is_nonzero):
            raise NotCertainError
        return 0 if self.is_zero else 1 if self.ball > 0 else -1

    def __add__(self, summand: "Real | int") -> "Real":
        other = Real.of(summand)
        if isinstance(self.form, fmpq) and isinstance(other.form, fmpq):
            return Real(self.form + other.form)
        if self.is_zero or other.is_zero:
            return other if self.is_zero else self
        if (first := self._as_log()) and (second := other._as_log()):
            order = math.lcm(first.order, second.order)
            if (base := _joined(first, second, order)) is not None:
                return _log(first.offset + second.offset, base, order)
        if self._as_root() and other._as_root() and (ratio := self / other).fraction is not None:
            return (ratio + 1) * other
        return Real(self.ball + other.ball)

    def __mul__(self, factor: "Real | int") -> "Real":
        other = Real.of(factor)
        if isinstance(self.form, fmpq) and isinstance(other.form, fmpq):
            return Real(self.form * other.form)
        if self.is_zero or other.is_zero:
            return Real.of(0)
        if (first := self._as_root()) and (second := other._as_root()):
            order = math.lcm(first.order, second.order)
            if (base := _joined(first, second, order)) is not None:
                return _root(first.sign * second.sign, base, order)
        for log, scale in ((self.form, other.form), (other.form, self.form)):
            if isinstance(log, _Log) and isinstance(scale, fmpq) and _fits(log.base, scale.p):
                return _log(log.offset * scale, log.base ** int(scale.p), log.order * int(scale.q))
        return Real(self.ball * other.ball)

    def __neg__(self) -> "Real":
        return self * -1

    def __abs__(self) -> "Real":
        return self * self.sign() if self.is_zero or self.is_nonzero else Real(abs(self.ball))

    def __sub__(self, other: "Real | int") -> "Real":
        return self + -other

    def __truediv__(self, other: "Real") -> "Real":
        return self * other**-1

    def __rtruediv__(self, other: int) -> "Real":
        return self**-1 * other

    def __pow__(self, exponent: int | Fraction) -> "Real":
        """A fractional power needs a base that is not negative."""
        top, bottom = exponent.as_integer_ratio()
        if (top < 0 and not self.is_nonzero) or (bottom > 1 and self.sign() < 0):
            raise NotCertainError
        if not top or self.is_zero:
            return Real.of(int(not top))
        if bottom == 1 and isinstance(self.form, fmpq) and _fits(self.form, top):
            return Real(self.form**top)
        if (root := self._as_root()) and _fits(root.base, top) and _fits(_ONE, bottom):
            return _root(root.sign ** (top % 2), root.base**top, root.order * bottom)
        return Real(self.ball**top if bottom == 1 else self.ball ** arb(fmpq(top, bottom)))

    __radd__ = __add__
    __rmul__ = __mul__

    def exp(self) -> "Real":
        if (log := self._as_log()) and not log.offset:
            return _root(1, log.base, log.order)
        return Real(self.ball.exp())

    def log(self) -> "Real":
        if self.sign() <= 0:
            raise NotCertainError
        root = self._as_root()
        return _log(fmpq(0), root.base, root.order) if root else Real(self.ball.log())

    def atan(self) -> "Real":
        return self if self.is_zero else Real(self.ball.atan())

    def cos_and_sin(self) -> tuple["Real", "Real"]:
        if self.is_zero:
            return Real.of(1), self
        return Real(self.ball.cos()), Real(self.ball.sin())

    def text(self, digits: int = 15) -> str:
        """The exact value if it is short, and for any but a rational, certified digits."""
        form, decimal = self.form, f"≈ {self.ball.str(digits, radius=False)}"
        if not self.is_zero and not self.is_nonzero:
            return f"0 ± {abs(self.ball).upper().str(2, radius=False)}"
        if isinstance(form, fmpq) and _bits(form) <= _SHOWN_BITS:
            return str(form)
        if isinstance(form, _Root) and _bits(form.base) <= _SHOWN_BITS:
            root = f"sqrt({form.base})" if form.order == 2 else f"({form.base})^(1/{form.order})"
            return f"{'-' * (form.sign < 0)}{root} {decimal}"
        if isinstance(form, _Log) and _bits(form.base) <= _SHOWN_BITS:
            offset = f"{form.offset} + " if form.offset else ""
            return f"{offset}ln({form.base}){f'/{form.order}' * (form.order > 1)} {decimal}"
        return decimal

    def nearby_fraction(self) -> Fraction | None:
        """The value if it is rational, or else a simple fraction that the ball contains."""
        if self.fraction is not None or not 1e-9 < abs(float(self.ball)) < 1e9:
            return self.fraction
        guess = Fraction(float(self.ball)).limit_denominator(1000)
        return None if (self - Real.of(guess)).is_nonzero else guess

    def digits_to_tell_from(self, other: "Real") -> int:
        """How many significant digits show that two different numbers differ."""
        if not (self - other).is_nonzero:
            return 15
        ratio = (abs(self.ball) + abs(other.ball)).upper() / abs((self - other).ball).lower()
        return max(15, int(float(ratio.log()) / math.log(10)) + 4) if ratio.is_finite() else 15

    def _as_root(self) -> _Root | None:
        if isinstance(self.form, fmpq):
            return _Root(1 if self.form > 0 else -1, abs(self.form), 1)
        return self.form if isinstance(self.form, _Root) else None

    def _as_log(self) -> _Log | None:
        if isinstance(self.form, fmpq):
            return _Log(self.form, _ONE, 1)
        return self.form if isinstance(self.form, _Log) else None


def _bits(value: Any) -> int:
    return max(value.p.bit_length(), value.q.bit_length())


def _fits(base: Any, exponent: Any) -> bool:
    return _bits(base) * abs(exponent) <= _EXACT_BITS


def _joined(first: _Root | _Log, second: _Root | _Log, order: int) -> Any:
    """The product of the bases under one root of the given order, or None if it is too long."""
    if not all(_fits(part.base, order // part.order) for part in (first, second)):
        return None
    return first.base ** (order // first.order) * second.base ** (order // second.order)


def _lowest(base: Any, order: int) -> tuple[Any, int]:
    """base^(1/order), with the small roots that are rational taken."""
    for prime in (2, 3, 5, 7):
        while order % prime == 0:
            root = fmpq(base.p.root(prime), base.q.root(prime))
            if root**prime != base:
                break
            base, order = root, order // prime
    return base, 1 if base == 1 else order


def _root(sign: int, base: Any, order: int) -> Real:
    if not _fits(_ONE, order):
        return Real(sign * (arb(base).log() / order).exp())
    base, order = _lowest(base, order)
    return Real(sign * base if order == 1 else _Root(sign, base, order))


def _log(offset: Any, base: Any, order: int) -> Real:
    return Real(offset if base == 1 else _Log(offset, *_lowest(base, order)))
