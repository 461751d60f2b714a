"""Stieltjes continued fractions, 1 / (c_1 z + 1 / (c_2 + 1 / (c_3 z + ...))), over any field."""

from collections.abc import Sequence
from typing import Any

from peakonsym.approximation.orthogonal import Moments, hankel


def stieltjes_coefficients(moment: Moments, count: int) -> list[Any]:
    """c_1, ..., c_count of the fraction for ∫ dα(s) / (z + s) = α_0/z − α_1/z² + ..., (2.62).

    The Hankel determinants that are divided by must not be 0. A measure on n positive points has
    2n coefficients, and one more if it also has weight at 0.

    >>> from fractions import Fraction
    >>> stieltjes_coefficients(lambda n: 3 * Fraction(2) ** n, 2)  # 3 / (z + 2)
    [Fraction(1, 3), Fraction(3, 2)]
    """
    # Δ_0^0, Δ_0^1, Δ_1^0, Δ_1^1, Δ_2^0, ...: each coefficient is a square over its two neighbours.
    chain = [hankel(moment, *divmod(place, 2)) for place in range(count + 2)]
    return [chain[at] ** 2 / (chain[at - 1] * chain[at + 1]) for at in range(1, count + 1)]


def stieltjes_fraction(coefficients: Sequence[Any], z: Any) -> Any:
    """The value at z of the fraction that ends with the last coefficient; 0 if there is none."""
    value = 0 * z
    for place, coefficient in reversed([*enumerate(coefficients)]):
        value = 1 / ((coefficient if place % 2 else coefficient * z) + value)
    return value
