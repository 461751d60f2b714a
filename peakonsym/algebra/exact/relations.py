"""Guess linear relations with small rational coefficients from values modulo a prime.

A guess is only a candidate. Whoever asks for one must prove it.
"""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import flint

PRIME = 2**61 - 1

Combination = dict[int, Fraction]  # a column's place -> its nonzero coefficient


def dependencies(rows: Sequence[Sequence[int]]) -> dict[int, Combination] | None:
    """Write each column that depends on earlier ones in the earliest independent columns.

    The entries are residues modulo `PRIME`. The result is None if a coefficient is not a small
    fraction.

    >>> dependencies([[2, 1, 5], [4, 2, 7]])
    {1: {0: Fraction(1, 2)}}
    """
    echelon, rank = flint.nmod_mat([list(row) for row in rows], PRIME).rref()
    table = [[int(entry) for entry in row] for row in echelon.tolist()[:rank]]
    pivots = [next(at for at, entry in enumerate(row) if entry) for row in table]
    found: dict[int, Combination] = {}
    for column in sorted(set(range(echelon.ncols())) - set(pivots)):
        found[column] = {}
        for pivot, row in zip(pivots, table, strict=True):
            if (coefficient := _small_fraction(row[column])) is None:
                return None
            if coefficient:
                found[column][pivot] = coefficient
    return found


def positive_combination(
    columns: Sequence[Mapping[Any, Fraction]], target: Mapping[Any, Fraction]
) -> Combination | None:
    """Write a sparse vector as a combination of others, with positive coefficients.

    Earlier columns are preferred. A linear program in floating point chooses the columns, and
    their coefficients are then found exactly.

    >>> positive_combination([{"x": 1, "y": -1}, {"y": 2}], {"x": 3})
    {0: Fraction(3, 1), 1: Fraction(3, 2)}
    """
    exact = _solve(columns, range(len(columns)), target)
    if exact is None or min(exact.values(), default=1) > 0:
        return exact
    from scipy.optimize import linprog  # slow to import, and seldom needed

    keys = list({key: None for vector in (*columns, target) for key in vector})
    program = linprog(
        [1 + place / len(columns) for place in range(len(columns))],
        A_eq=[[float(column.get(key, 0)) for column in columns] for key in keys],
        b_eq=[float(target.get(key, 0)) for key in keys],
        method="highs-ds",
    )
    if not program.success:
        return None
    exact = _solve(columns, [place for place, x in enumerate(program.x) if x > 1e-9], target)
    return exact if exact and min(exact.values()) > 0 else None


def _solve(
    columns: Sequence[Mapping[object, Fraction]],
    chosen: Sequence[int],
    target: Mapping[object, Fraction],
) -> Combination | None:
    vectors = [*(columns[place] for place in chosen), target]
    keys = {key: None for vector in vectors for key in vector}
    if not keys:
        return {}
    rows = [[flint.fmpq(*one.get(key, 0).as_integer_ratio()) for one in vectors] for key in keys]
    echelon, rank = flint.fmpq_mat(rows).rref()
    solution = {}
    for row in echelon.tolist()[:rank]:
        pivot = next(at for at, entry in enumerate(row) if entry)
        if pivot == len(chosen):
            return None
        if row[-1]:
            solution[chosen[pivot]] = Fraction(int(row[-1].p), int(row[-1].q))
    return solution


def _small_fraction(residue: int) -> Fraction | None:
    """The fraction with this residue whose two parts are below the cube root of the prime."""
    bound = math.ceil(PRIME ** (1 / 3))
    previous, current = (PRIME, 0), (residue, 1)
    while current[0] > bound:
        quotient = previous[0] // current[0]
        following = previous[0] - quotient * current[0], previous[1] - quotient * current[1]
        previous, current = current, following
    return Fraction(*current) if abs(current[1]) <= bound else None
