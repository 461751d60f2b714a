"""Linear programming in exact rational arithmetic."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from flint import fmpq, fmpq_mat

_MOST_PIVOTS = 150

Vector = Mapping[Hashable, Any]  # the nonzero entries, which are integers


def is_in_cone(target: Vector, vectors: Sequence[Vector]) -> bool:
    """Whether weights that are not negative were found, with which the vectors add up to a target.

    This is the first phase of the simplex method, with Bland's rule. The weights are checked by
    multiplying out, so the answer True does not rest on the method.

    >>> is_in_cone({"x": 1, "z": -1}, [{"x": 1, "y": -1}, {"y": 2, "z": -2}])
    True
    >>> is_in_cone({"x": -1}, [{"x": 1}])
    False
    """
    vectors = _usable(target, vectors)
    keys = list(dict.fromkeys(key for vector in (target, *vectors) for key in vector))
    rows = [
        [
            vector.get(key, 0) * (-1 if target.get(key, 0) < 0 else 1)
            for vector in (*vectors, target)
        ]
        for key in keys
    ]
    if not rows or (weights := _solve(rows)) is None:
        return not rows
    return all(weight >= 0 for weight in weights.values()) and all(
        sum(weight * vectors[at].get(key, 0) for at, weight in weights.items())
        == target.get(key, 0)
        for key in keys
    )


def _usable(target: Vector, vectors: Sequence[Vector]) -> Sequence[Vector]:
    """Leave out each vector with an entry that neither the target nor another vector can offset."""
    while True:
        signs = {(key, entry > 0) for vector in vectors for key, entry in vector.items() if entry}
        signs |= {(key, entry < 0) for key, entry in target.items()}
        kept = [v for v in vectors if all((key, n < 0) in signs for key, n in v.items() if n)]
        if len(kept) == len(vectors):
            return kept
        vectors = kept


def _solve(rows: list[list[Any]]) -> dict[int, Any] | None:
    """A solution with no negative entry, of equations whose last column is not negative."""
    height, width = len(rows), len(rows[0]) - 1
    table = fmpq_mat([*rows, [sum(column) for column in zip(*rows, strict=True)]])
    basis = list(range(-height, 0))  # a negative number stands for an artificial variable
    for _ in range(_MOST_PIVOTS):
        if not table[height, width]:
            return {column: table[row, width] for row, column in enumerate(basis) if column >= 0}
        entering = next((at for at in range(width) if table[height, at] > 0), None)
        if entering is None:
            break
        column = [table[row, entering] for row in range(height + 1)]
        *_, leaving = min(
            (table[row, width] / column[row], basis[row], row)
            for row in range(height)
            if column[row] > 0
        )
        pivot_row = [table[leaving, at] / column[leaving] for at in range(width + 1)]
        column[leaving] -= fmpq(1)
        table -= fmpq_mat(height + 1, 1, column) * fmpq_mat(1, width + 1, pivot_row)
        basis[leaving] = entering
    return None
