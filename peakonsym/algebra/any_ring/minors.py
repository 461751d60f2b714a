"""Sums of minors of a square matrix, over any commutative ring."""

from itertools import combinations
from typing import Any

from peakonsym.algebra.any_ring.determinants import Rows, determinant


def sum_of_principal_minors(rows: Rows, size: int) -> Any:
    """The coefficient of z^size in det(1 + z A).

    >>> sum_of_principal_minors([[1, 2], [3, 4]], 1)
    5
    """
    return sum(_minor(rows, chosen, chosen) for chosen in combinations(range(len(rows)), size))


def sum_of_all_minors(rows: Rows, size: int) -> Any:
    """The sum over every choice of `size` rows and `size` columns.

    >>> sum_of_all_minors([[1, 2], [3, 4]], 1)
    10
    """
    choices = [*combinations(range(len(rows)), size)]
    return sum(_minor(rows, across, down) for across in choices for down in choices)


def _minor(rows: Rows, across: tuple[int, ...], down: tuple[int, ...]) -> Any:
    return determinant([[rows[i][j] for j in down] for i in across])
