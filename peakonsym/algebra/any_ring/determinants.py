"""Determinants and Pfaffians over any commutative ring, by expansion with shared minors.

Nothing is divided, which suits polynomial entries. The cost grows like 2^n.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

Rows = Sequence[Sequence[Any]]


def determinant(rows: Rows, add: Callable[[list[Any]], Any] = sum) -> Any:
    """The determinant; the int 1 for no rows. `add` sums a list of entries.

    >>> determinant([[1, 2], [3, 4]])
    -2
    """

    @cache
    def minor(columns: tuple[int, ...]) -> Any:
        if not columns:
            return 1
        row = rows[len(rows) - len(columns)]
        return add(
            [
                (-1) ** at * row[column] * minor(columns[:at] + columns[at + 1 :])
                for at, column in enumerate(columns)
            ]
        )

    return minor(tuple(range(len(rows))))


def pfaffian(rows: Rows, add: Callable[[list[Any]], Any] = sum) -> Any:
    """The Pfaffian of a skew matrix of even size, read from above its diagonal.

    >>> pfaffian([[0, 5], [-5, 0]])
    5
    """

    @cache
    def minor(indices: tuple[int, ...]) -> Any:
        if not indices:
            return 1
        row, rest = rows[indices[0]], indices[1:]
        return add(
            [
                (-1) ** at * row[column] * minor(rest[:at] + rest[at + 1 :])
                for at, column in enumerate(rest)
            ]
        )

    return minor(tuple(range(len(rows))))
