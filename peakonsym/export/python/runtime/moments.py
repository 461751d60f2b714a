"""The sums for repeated or antiresonant eigenvalues, as Pfaffians of exact moments."""

from __future__ import annotations

import functools
import math
import operator
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from .arithmetic import Floats, Number, _Complex, _precise, _rounded, _stack, _Wide
from .parameters import Parameters, Values, _Statement


class _MomentSums:
    """The sums at the times t, in the arithmetic that `number` converts to."""

    def __init__(self, form: _Statement, p: Parameters, t: Floats, number: Any) -> None:
        self.exact, self.number = _moments(form, p["lam"], p["a"], p.get("c")), number
        self.known: dict[_Polynomial, Number] = {}
        growth = form.growth(number, p["lam"], t)
        time = number(t).swapaxes(0, 1)[0] * number(form.speed())
        self.variables = [time, *(growth[i] for i in range(len(p["lam"])))]

    def __getattr__(self, name: str) -> Callable[..., Number]:
        return lambda *indices: self.value(self.exact.named(name, *indices))

    def value(self, polynomial: _Polynomial) -> Number:
        if not polynomial.terms:
            return self.number([0])[0]
        if polynomial not in self.known:
            terms = polynomial.decimals if self.number is _precise else polynomial.wide
            for i, degrees in enumerate(np.array(list(polynomial.terms)).T):
                powers = [1]
                for _ in range(degrees.max()):
                    powers.append(powers[-1] * self.variables[i])
                terms = terms * _stack(powers, self.number)[degrees]
            self.known[polynomial] = terms.sum(axis=0)
        return self.known[polynomial]


def _remembered(method: Callable[..., _Polynomial]) -> Callable[..., _Polynomial]:
    @functools.wraps(method)
    def recall(self: _Moments, *arguments: Any) -> _Polynomial:
        if (method, arguments) not in self.known:
            self.known[method, arguments] = method(self, *arguments)
        return self.known[method, arguments]

    return recall


class _Moments:
    """The sums as polynomials in t and each exp(t / lam), with exact coefficients.

    The Weyl function defines the functional <f>: the sum, over its partial fractions
    a / (z - lam)**(r + 1), of a times the r-th Taylor coefficient of f(z) exp(t / z).
    Here t is the time multiplied by the rate of the residues.
    """

    def __init__(self, form: _Statement, lam: Values, a: Values, c: Any) -> None:
        self.known: dict[Any, _Polynomial] = {}
        self.form, self.lam, self.c = form, _exact(lam), _exact(c or ())
        self.a = form.by_eigenvalue(_exact(a))
        self.poles = [(i, r) for i, own in enumerate(self.a) for r in range(len(own))]
        self.zero, self.one = _Polynomial({}), self.variable(None)

    def __getattr__(self, name: str) -> Callable[..., _Polynomial]:
        return functools.partial(self.named, name)

    @_remembered
    def named(self, name: str, *indices: int) -> _Polynomial:
        return self.form.sums[name](self, *indices)

    def variable(self, index: int | None) -> _Polynomial:
        """t for the index 0, then each exp(t / lam); and 1 for no index."""
        powers = tuple(int(i == index) for i in range(1 + len(self.lam)))
        return _Polynomial({powers: Fraction(1)})

    def of_moments(self, k: int, n: int) -> _Polynomial:
        """The sum of size k with the label n."""
        exists = 0 <= k <= len(self.form.layout)
        return self.pfaffian(*range(n, n + k)) if exists else self.zero

    @_remembered
    def pfaffian(self, *rows: int) -> _Polynomial:
        """The Pfaffian of skew(j, i), bordered by the moments <z**i> if need be."""
        total = self.zero if rows else self.one
        first, rest = ((), rows) if len(rows) % 2 else (rows[:1], rows[1:])
        for at, j in enumerate(rest):
            entry = self.skew(j, *first) if first else self.moment(j)
            minor = self.pfaffian(*rest[:at], *rest[at + 1 :])
            total += entry * minor * (-1) ** at
        return total

    def moment(self, n: int) -> _Polynomial:
        """<z**n>."""
        return sum((self.weight(i, 0, n) for i in range(len(self.lam))), self.zero)

    @_remembered
    def skew(self, i: int, j: int) -> _Polynomial:
        """<<y**i z**j (y - z) / (y + z)>>, and the share of each mirrored node."""
        mirrored = zip(self.c, self.lam, strict=False)
        share = 4 * (i % 2 - j % 2) * sum(c * z ** (i + j + 1) for c, z in mirrored)
        return self.bimoment(i + 1, j) - self.bimoment(i, j + 1) + self.one * share

    @_remembered
    def bimoment(self, i: int, j: int) -> _Polynomial:
        """<<y**i z**j / (y + z)>>."""
        total = self.zero
        for p, r in self.poles:
            for q, s in self.poles:
                y, z = self.lam[p], self.lam[q]
                taylor = (-1) ** (r + s) * math.comb(r + s, r) / (y + z) ** (r + s + 1)
                total += self.weight(p, r, i) * self.weight(q, s, j) * taylor
        return total

    @_remembered
    def weight(self, p: int, r: int, n: int) -> _Polynomial:
        """The factor of the r-th Taylor coefficient of f at lam[p], in <z**n f>."""
        terms = (self.taylor(p, s, n) * a for s, a in enumerate(self.a[p][r:]))
        return sum(terms, self.zero)

    @_remembered
    def taylor(self, p: int, r: int, n: int) -> _Polynomial:
        """The r-th Taylor coefficient at lam[p] of g = z**n exp(t / z).

        The recurrence comes from g' = (n / z - t / z**2) g.
        """
        z, t = self.lam[p], self.variable(0)
        if r == 0:
            return self.variable(1 + p) * z**n
        total = self.zero
        for s in range(r):
            rate = (self.one * n - t * ((s + 1) / z)) * ((-1) ** s / z ** (s + 1))
            total += rate * self.taylor(p, r - 1 - s, n)
        return total * Fraction(1, r)


_moments = functools.lru_cache(maxsize=16)(_Moments)


class _Polynomial:
    """Exact coefficients, by the powers of t and of each exp(t / lam)."""

    def __init__(self, terms: dict[tuple[int, ...], Any]) -> None:
        self.terms = {powers: value for powers, value in terms.items() if value}

    def __add__(self, other: _Polynomial) -> _Polynomial:
        terms = dict(self.terms)
        for powers, value in other.terms.items():
            terms[powers] = terms.get(powers, 0) + value
        return _Polynomial(terms)

    def __sub__(self, other: _Polynomial) -> _Polynomial:
        return self + other * -1

    def __mul__(self, other: Any) -> _Polynomial:
        if not isinstance(other, _Polynomial):
            return _Polynomial({key: c * other for key, c in self.terms.items()})
        terms: dict[tuple[int, ...], Any] = {}
        for left, first in self.terms.items():
            for right, second in other.terms.items():
                powers = tuple(map(operator.add, left, right))
                terms[powers] = terms.get(powers, 0) + first * second
        return _Polynomial(terms)

    @functools.cached_property
    def decimals(self) -> Number:
        def convert(value: Any) -> Any:
            if isinstance(value, _Complex):
                return _Complex(convert(value.real), convert(value.imag))
            return Decimal(value.numerator) / value.denominator

        return np.array([[convert(value)] for value in self.terms.values()])

    @functools.cached_property
    def wide(self) -> _Wide:
        return _rounded(self.decimals)


def _exact(values: Values) -> list[Any]:
    parts = [(Fraction(z.real), Fraction(z.imag)) for z in values]
    return [_Complex(real, imag) if imag else real for real, imag in parts]
