"""Orthogonal polynomials from their moments, over any field.

`moment(n)` is α_n = ∫ z^n dα. Nothing here takes a square root: the survey's orthonormal polynomial
(2.80) is (−1)^r times the monic one, over the square root of `norm`.
"""

from collections.abc import Callable
from typing import Any

from peakonsym.algebra.any_ring.determinants import determinant

Moments = Callable[[int], Any]


def hankel(moment: Moments, size: int, start: int = 0) -> Any:
    """Δ_size^start, the determinant of the moments α_(start + i + j), (2.42)."""
    return determinant([[moment(start + i + j) for j in range(size)] for i in range(size)])


def monic_polynomial(moment: Moments, degree: int, z: Any) -> Any:
    """The value at z of the monic polynomial that is orthogonal to all of lower degree, (2.59).

    It exists if Δ_degree^0 ≠ 0. Legendre's second polynomial is z² − 1/3:

    >>> from fractions import Fraction
    >>> monic_polynomial(lambda n: Fraction(1 - n % 2, n + 1), 2, 1)
    Fraction(2, 3)
    """
    powers = range(degree + 1)
    rows = [[moment(i + j) for j in powers] for i in range(degree)]
    below = hankel(moment, degree)
    return determinant([*rows, [z**j for j in powers]]) / below if degree else z**0


def norm(moment: Moments, degree: int) -> Any:
    """∫ π² dα = Δ_(degree+1)^0 / Δ_degree^0, for the monic polynomial π of that degree."""
    return hankel(moment, degree + 1) / hankel(moment, degree)


def recurrence(moment: Moments, n: int) -> tuple[Any, Any]:
    """(d_n, c_(n−1)²), with z π_n = π_(n+1) + d_n π_n + c_(n−1)² π_(n−1), as in (2.83)–(2.84).

    For n = 0 the second number is 0.
    """
    diagonal = _sum_of_zeros(moment, n + 1) - _sum_of_zeros(moment, n)
    return diagonal, norm(moment, n) / norm(moment, n - 1) if n else 0


def christoffel_darboux(moment: Moments, n: int, z: Any, w: Any) -> Any:
    """Σ π_i(z) π_i(w) / norm_i over i = 0..n, from π_n and π_(n+1) alone, for z ≠ w; see (2.85)."""
    low, high = ([monic_polynomial(moment, r, at) for at in (z, w)] for r in (n, n + 1))
    return (high[0] * low[1] - low[0] * high[1]) / ((z - w) * norm(moment, n))


def _sum_of_zeros(moment: Moments, degree: int) -> Any:
    if not degree:
        return 0
    columns = [*range(degree - 1), degree]
    rows = [[moment(i + j) for j in columns] for i in range(degree)]
    return determinant(rows) / hankel(moment, degree)
