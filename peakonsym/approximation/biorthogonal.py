"""Biorthogonal polynomials from their bimoments, over any field, (3.32)–(3.36).

`bimoment(i, j)` is I_ij = ∬ x^i y^j K(x, y) dα(x) dβ(y). For the Cauchy kernel K = 1 / (x + y),
`Measure.bimoment` computes it.
"""

from collections.abc import Callable
from typing import Any

from peakonsym.algebra.any_ring.determinants import determinant

Bimoments = Callable[[int, int], Any]


def bimoment_determinant(bimoment: Bimoments, size: int) -> Any:
    """D_size, the determinant of I_ij for i, j < size, (3.36)."""
    return determinant([[bimoment(i, j) for j in range(size)] for i in range(size)])


def left_polynomial(bimoment: Bimoments, degree: int, x: Any) -> Any:
    """The value at x of the determinant (3.34), whose leading coefficient is D_degree.

    It belongs to α, and pairs to 0 with y^j for j < degree. With the right polynomial of the same
    degree it pairs to D_degree D_(degree+1); divided by the root of that, it is the p of (3.33).

    >>> left_polynomial(lambda i, j: [[1, 2], [3, 7]][i][j], 1, 10)
    7
    """
    rows = [[*(bimoment(i, j) for j in range(degree)), x**i] for i in range(degree + 1)]
    return determinant(rows)


def right_polynomial(bimoment: Bimoments, degree: int, y: Any) -> Any:
    """The value at y of the determinant (3.35), which belongs to β in the same way."""
    return left_polynomial(lambda i, j: bimoment(j, i), degree, y)
