"""Random prime fields, and the bounds that say how far a test in one can be trusted."""

import random
from collections.abc import Sequence
from dataclasses import dataclass

import flint


def random_prime(bits: int, rng: random.Random) -> int:
    """A prime of exactly this many bits. Each is as likely as any other."""
    while True:
        candidate = rng.getrandbits(bits - 1) | 1 << (bits - 1) | 1
        if flint.fmpz(candidate).is_prime():
            return candidate


class Modular:
    """An integer modulo a prime.

    >>> (1 / Modular(3, 7)).value
    5
    """

    __slots__ = ("prime", "value")

    def __init__(self, value: int, prime: int) -> None:
        self.value, self.prime = value % prime, prime

    def __bool__(self) -> bool:
        return bool(self.value)

    def __add__(self, other: "Modular | int") -> "Modular":
        return Modular(self.value + (other if isinstance(other, int) else other.value), self.prime)

    def __mul__(self, other: "Modular | int") -> "Modular":
        return Modular(self.value * (other if isinstance(other, int) else other.value), self.prime)

    def __neg__(self) -> "Modular":
        return Modular(-self.value, self.prime)

    def __sub__(self, other: "Modular | int") -> "Modular":
        return self + -other

    def __truediv__(self, other: "Modular") -> "Modular":
        return self * other**-1

    def __rtruediv__(self, other: int) -> "Modular":
        return self**-1 * other

    def __pow__(self, exponent: int) -> "Modular":
        if exponent < 0 and not self:
            raise ZeroDivisionError
        return Modular(pow(self.value, exponent, self.prime), self.prime)

    __radd__ = __add__
    __rmul__ = __mul__

    @staticmethod
    def dot(left: Sequence["Modular"], right: Sequence["Modular"]) -> "Modular":
        total = sum(one.value * other.value for one, other in zip(left, right, strict=False))
        return Modular(total, left[0].prime)


class ModularDual:
    """A `Dual` of two `Modular` parts, kept as plain integers, which is three times as quick."""

    __slots__ = ("first", "prime", "second")

    def __init__(self, first: int, second: int, prime: int) -> None:
        self.first, self.second, self.prime = first % prime, second % prime, prime

    @property
    def value(self) -> Modular:
        return Modular(self.first, self.prime)

    @property
    def slope(self) -> Modular:
        return Modular(self.second, self.prime)

    def __add__(self, other: "ModularDual | int") -> "ModularDual":
        if isinstance(other, int):
            return ModularDual(self.first + other, self.second, self.prime)
        return ModularDual(self.first + other.first, self.second + other.second, self.prime)

    def __sub__(self, other: "ModularDual | int") -> "ModularDual":
        if isinstance(other, int):
            return self + -other
        return ModularDual(self.first - other.first, self.second - other.second, self.prime)

    def __mul__(self, other: "ModularDual | int") -> "ModularDual":
        if isinstance(other, int):
            return ModularDual(self.first * other, self.second * other, self.prime)
        second = self.first * other.second + self.second * other.first
        return ModularDual(self.first * other.first, second, self.prime)

    def __neg__(self) -> "ModularDual":
        return self * -1

    def __truediv__(self, other: "ModularDual") -> "ModularDual":
        return self * other**-1

    def __rtruediv__(self, other: int) -> "ModularDual":
        return self**-1 * other

    def __pow__(self, exponent: int) -> "ModularDual":
        if not exponent:
            return ModularDual(1, 0, self.prime)
        lower = (self.value ** (exponent - 1)).value
        return ModularDual(lower * self.first, exponent * lower * self.second, self.prime)

    __radd__ = __add__
    __rmul__ = __mul__

    @staticmethod
    def dot(left: Sequence["ModularDual"], right: Sequence["ModularDual"]) -> "ModularDual":
        first = second = 0
        for one, other in zip(left, right, strict=False):
            first += one.first * other.first
            second += one.first * other.second + one.second * other.first
        return ModularDual(first, second, left[0].prime)


@dataclass(frozen=True)
class Size:
    """Stands for some P/Q, where P and Q are polynomials with integer coefficients.

    For each of P and Q, `bound` is at least its total degree, and at least log2 of the sum of its
    coefficients' absolute values. A variable has Size(1). Arithmetic gives a bound on the result.

    >>> x = Size(1)
    >>> (x + x**2) / x
    Size(bound=5)
    """

    bound: int

    @staticmethod
    def of(value: "Size | int") -> "Size":
        return value if isinstance(value, Size) else Size(max(abs(value) - 1, 0).bit_length())

    def __add__(self, other: "Size | int") -> "Size":
        return Size(self.bound + Size.of(other).bound + 1)

    def __mul__(self, other: "Size | int") -> "Size":
        return Size(self.bound + Size.of(other).bound)

    def __neg__(self) -> "Size":
        return self

    def __pow__(self, exponent: int) -> "Size":
        return Size(self.bound * abs(exponent))

    __radd__ = __sub__ = __rsub__ = __add__
    __rmul__ = __truediv__ = __rtruediv__ = __mul__

    def derivative(self, rates: "Size") -> "Size":
        """(P'Q − PQ')/Q², where `rates` bounds each variable's rate over one denominator."""
        return Size(2 * self.bound + rates.bound + self.bound.bit_length() + 1)

    def error_log2(self, bits: int) -> int:
        """log2 of a bound on the chance that P ≠ 0 is 0 at a point modulo a random prime.

        Let s be the bound and L = 2^(bits − 1). A nonzero coefficient has at most s/(bits − 1)
        prime factors above L, of more than L/(3 ln 2L) primes below 2L (Finsler): a chance below
        3s/L. Otherwise the Schwartz–Zippel lemma gives at most s/L.
        """
        return (4 * self.bound).bit_length() - (bits - 1)
