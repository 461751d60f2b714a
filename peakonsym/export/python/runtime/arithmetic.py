"""The two arithmetics: doubles with a separate exponent, and arrays of decimals."""

from __future__ import annotations

import functools
import math
import operator
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Number = Any  # one value for each time, in either arithmetic

_LN2 = Decimal("0.69314718055994530941723212145817656807550013436026")


def _fast(values: ArrayLike) -> _Wide:
    """The values as a column of doubles, which broadcasts against the times."""
    if (array := np.asarray(values)).dtype == object:
        return _rounded(_precise(array))
    return _Wide.of(array[..., None] * 1.0)


def _precise(values: ArrayLike) -> Number:
    """The values as a column of decimals."""

    def convert(z: Any) -> Any:
        return _Complex(Decimal(z.real), Decimal(z.imag)) if z.imag else Decimal(z.real)

    return np.frompyfunc(convert, 1, 1)(np.asarray(values)[..., None])


def _rounded(decimals: Number) -> _Wide:
    def split(z: Any) -> tuple[complex, int]:
        size = Decimal(abs(z.real) + abs(z.imag))
        exponent = int(size.adjusted() * math.log2(10)) if size else 0
        scale = Decimal(2) ** -exponent
        return complex(z.real * scale, z.imag * scale), exponent

    mantissa, exponent = np.frompyfunc(split, 1, 2)(decimals)
    mantissa = mantissa.astype(complex)
    mantissa = mantissa if mantissa.imag.any() else mantissa.real
    return _Wide.of(mantissa, exponent.astype(np.int64), 1.0)


def _exponentials(number: Callable[..., Any], speeds: Number, t: Floats) -> Number:
    """exp(speed * t), with a row for each speed in a column of decimals.

    A large exponent that was rounded to a double would lose digits of the result, so
    each exponent is kept as the sum of two doubles.
    """
    if number is _precise:
        return np.exp(speeds * _precise(t)[:, 0])
    real, imag = np.frompyfunc(lambda z: (z.real, Decimal(z.imag)), 1, 2)(speeds)
    power, rest = _long_product(real / _LN2, t)
    whole = np.rint(power)
    mantissa = np.exp2(power - whole + rest)
    if any(imag.flat):
        angle, rest = _long_product(imag, t)
        mantissa = mantissa * np.exp(1j * angle) * np.exp(1j * rest)
    if abs(whole).max(initial=0) < 2**48:
        return _Wide(mantissa, whole.astype(np.int64), 1.0)
    # Python's integers keep sums of such exponents exact.
    return _Wide(mantissa, np.frompyfunc(int, 1, 1)(whole), 1.0)


def _long_product(speeds: Number, t: Floats) -> tuple[Floats, Floats]:
    """speeds * t as a double and what rounding took from it, by Dekker's method."""

    def halves(z: Floats) -> tuple[Floats, Floats]:
        spread = z * (2**27 + 1)
        top = spread - (spread - z)
        return top, z - top

    high = speeds.astype(float)
    low = (speeds - _precise(high[:, 0])).astype(float)
    product, (a, b), (c, d) = high * t, halves(high), halves(t)
    rest = a * c - product + a * d + b * c + b * d + low * t
    return product, np.where(abs(rest) < 1, rest, 0.0)


def _stack(rows: Sequence[Number], number: Callable[..., Any]) -> Number:
    rows = [number(row) if np.isscalar(row) else row for row in rows]
    if number is _precise:
        return np.array(np.broadcast_arrays(*rows))
    return _Wide(
        np.array(np.broadcast_arrays(*(row.mantissa for row in rows))),
        np.array(np.broadcast_arrays(*(row.exponent for row in rows))),
        functools.reduce(np.maximum, (row.loss for row in rows)),
    )


def _ldexp(mantissa: NDArray[Any], exponent: NDArray[Any]) -> NDArray[Any]:
    exponent = np.maximum(np.minimum(exponent, 4000), -4000).astype(np.intc)
    if np.iscomplexobj(mantissa):
        return _ldexp(mantissa.real, exponent) + 1j * _ldexp(mantissa.imag, exponent)
    return np.ldexp(mantissa, exponent)


def _loss(size: Floats, total: NDArray[Any]) -> Floats:
    """At each time, the worst ratio of the terms' absolute sum to their sum."""
    ratio = size / (abs(total) + 1e-250)
    return ratio.max(axis=tuple(range(ratio.ndim - 1)), initial=1.0)


_HALVES = np.append(0.5 ** np.arange(200), 0.0)


class _Wide:
    """An array of numbers mantissa * 2**exponent, which neither overflow nor underflow.

    The last axis is time. `loss` is the factor by which cancellation has magnified the
    rounding errors at each time. It is 0 for numbers that have not been rounded.
    """

    def __init__(self, mantissa: Any, exponent: Any, loss: Any = 0.0) -> None:
        self.mantissa, self.exponent, self.loss = mantissa, exponent, loss

    @staticmethod
    def of(values: Any, exponent: Any = 0, loss: Any = 0.0) -> _Wide:
        if np.iscomplexobj(values):
            shift = np.frexp(abs(values))[1]
            mantissa = _ldexp(values, -shift)
        else:
            mantissa, shift = np.frexp(values)
        return _Wide(mantissa, shift.astype(np.int64) + exponent, loss)

    def __len__(self) -> int:
        return len(self.mantissa)

    def __getitem__(self, index: Any) -> _Wide:
        return _Wide(self.mantissa[index], self.exponent[index], self.loss)

    def swapaxes(self, i: int, j: int) -> _Wide:
        mantissa, exponent = self.mantissa.swapaxes(i, j), self.exponent.swapaxes(i, j)
        return _Wide(mantissa, exponent, self.loss)

    def __mul__(self, other: Any) -> _Wide:
        other = other if isinstance(other, _Wide) else _fast(other)
        return _Wide(
            self.mantissa * other.mantissa,
            self.exponent + other.exponent,
            np.maximum(self.loss, np.maximum(other.loss, 1.0)),
        )

    def __truediv__(self, other: Any) -> _Wide:
        other = other if isinstance(other, _Wide) else _fast(other)
        return _Wide(
            self.mantissa / other.mantissa,
            self.exponent - other.exponent,
            np.maximum(self.loss, np.maximum(other.loss, 1.0)),
        )

    def __rtruediv__(self, other: float) -> _Wide:
        return _fast(other) / self

    def __pow__(self, n: int) -> _Wide:
        return _Wide(self.mantissa**n, self.exponent * n, np.maximum(self.loss, 1.0))

    def __add__(self, other: Any) -> _Wide:
        return _stack([self, other], _fast).sum(axis=0)

    def __neg__(self) -> _Wide:
        return _Wide(-self.mantissa, self.exponent, self.loss)

    def __sub__(self, other: Any) -> _Wide:
        return self + -other

    __rmul__, __radd__ = __mul__, __add__

    def prod(self, axis: int) -> _Wide:
        mantissa, exponent = self.mantissa.prod(axis), self.exponent.sum(axis)
        return _Wide.of(mantissa, exponent, np.maximum(self.loss, 1.0))

    def sum(self, axis: int) -> _Wide:
        terms, top = self.swapaxes(0, axis).aligned()
        total = terms.sum(axis=0)
        loss = self.loss * _loss(abs(terms).sum(axis=0), total)
        return _Wide.of(total, top, np.maximum(loss, 1.0))

    def aligned(self) -> tuple[NDArray[Any], NDArray[Any]]:
        """The rows as plain doubles, and the exponent that they then share."""
        exponent = self.exponent
        if not self.mantissa.all():
            exponent = np.where(self.mantissa == 0, exponent.min(), exponent)
        top = exponent.max(axis=0)
        gaps = top - exponent
        if gaps.dtype == object:
            gaps = np.minimum(gaps, len(_HALVES)).astype(np.int64)
        return self.mantissa * _HALVES.take(gaps, mode="clip"), top

    def real(self) -> _Wide:
        return _Wide(self.mantissa.real, self.exponent, self.loss)

    def is_positive(self) -> NDArray[np.bool_]:
        return (self.mantissa > 0) & np.isfinite(self.mantissa)

    def log(self) -> Floats:
        mantissa, shift = np.frexp(self.mantissa)
        return np.log(mantissa) + (self.exponent + shift).astype(float) * math.log(2)

    def sqrt(self) -> _Wide:
        mantissa = np.sqrt(_ldexp(self.mantissa, self.exponent % 2))
        return _Wide(mantissa, self.exponent // 2, self.loss)

    def floats(self) -> NDArray[Any]:
        with np.errstate(over="ignore", under="ignore"):
            return _ldexp(self.mantissa, self.exponent)


class _Complex:
    """A complex number whose parts are fractions or decimals."""

    def __init__(self, real: Any, imag: Any) -> None:
        self.real, self.imag = real, imag

    def __bool__(self) -> bool:
        return bool(self.real or self.imag)

    def __add__(self, other: Any) -> _Complex:
        return _Complex(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: Any) -> _Complex:
        return self + other * -1

    def __rsub__(self, other: Any) -> _Complex:
        return self * -1 + other

    def __mul__(self, other: Any) -> _Complex:
        a, b, c, d = self.real, self.imag, other.real, other.imag
        return _Complex(a * c - b * d, a * d + b * c)

    def __truediv__(self, other: Any) -> _Complex:
        if other.imag:
            conjugate = _Complex(other.real, -other.imag)
            return self * conjugate / (other * conjugate).real
        return _Complex(self.real / other.real, self.imag and self.imag / other.real)

    def __rtruediv__(self, other: Any) -> _Complex:
        return (self * 0 + other) / self

    def __pow__(self, n: int) -> _Complex:
        power = functools.reduce(operator.mul, [self] * abs(n), self * 0 + 1)
        return power if n >= 0 else 1 / power

    __rmul__, __radd__ = __mul__, __add__

    def exp(self) -> _Complex:
        """Halve the angle until Taylor's series is short, and square back."""
        halvings = int(abs(self.imag)).bit_length() + 12
        angle, turn = _Complex(0, self.imag / 2**halvings), _Complex(1, 0)
        for n in range(26, 0, -1):
            turn = 1 + turn * angle / Decimal(n)
        for _ in range(halvings):
            turn *= turn
        return turn * self.real.exp()
