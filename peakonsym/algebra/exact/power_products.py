"""Recognise a series of one variable, modulo a prime, as a product of powers of polynomials."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import flint

from peakonsym.algebra.exact.graded import PRIME, small_fraction

SPARE_TERMS = 2  # each is a test that a chance fit passes with probability 1/PRIME
Coefficients = tuple[int, ...]  # of a polynomial with the constant term 1, from that term up


def powers_in(
    slopes: Sequence[Any], known: Iterable[Coefficients] = ()
) -> dict[Coefficients, Fraction | None] | None:
    """The irreducible factors of f and their exponents, from the first terms of s f'(s)/f(s).

    Fewer terms are needed where `known` has some of the factors. The result is None if the terms
    do not show that series to be rational. An exponent is None if it is no small fraction.

    >>> powers_in([0, *[3] * 6]) == {(1, PRIME - 1): -3}
    True
    """
    series = _polynomial(slopes)
    given = math.prod(map(_polynomial, known), start=_polynomial([1]))
    product = series * given
    tail = [int(product[at]) for at in range(given.degree() + 1, len(slopes))]
    if (recurrence := _shortest_recurrence(tail)) is None:
        return None
    below = given * _polynomial(recurrence)
    above = (series * below).truncate(len(slopes))
    if above.degree() > below.degree():
        return None
    shared = above.gcd(below)
    above, below = above // shared, below // shared
    powers: dict[Coefficients, Fraction | None] = {}
    for factor, count in below.factor()[1]:
        _, inverse, _ = below.derivative().left_shift(1).xgcd(factor)
        exponent = above * inverse % factor
        key = tuple(int(each / factor[0]) for each in factor.coeffs())
        powers[key] = small_fraction(exponent[0]) if count == 1 and exponent.degree() < 1 else None
    return powers


def _polynomial(coefficients: Sequence[Any]) -> Any:
    return flint.nmod_poly([int(each) for each in coefficients], PRIME)


def _shortest_recurrence(values: Sequence[int]) -> list[int] | None:
    """The denominator of Σ values[i] s^i by the Berlekamp–Massey method, if terms are to spare."""
    current, before, length, gap, last = [1], [1], 0, 1, 1
    for at in range(len(values)):
        error = sum(c * values[at - i] for i, c in enumerate(current[: at + 1])) % PRIME
        if error:
            scale, new = error * pow(last, -1, PRIME), current[:]
            new += [0] * (gap + len(before) - len(new))
            for i, c in enumerate(before, gap):
                new[i] = (new[i] - scale * c) % PRIME
            if 2 * length <= at:
                before, length, gap, last = current, at + 1 - length, 0, error
            current = new
        gap += 1
    return current if 2 * length + SPARE_TERMS <= len(values) else None
