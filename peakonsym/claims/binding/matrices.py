"""Arithmetic on values that may be matrices, whose entries are unevaluated SymPy trees.

A matrix is multiplied out entry by entry, with its factors in the order in which they are written.
Shapes that do not fit raise `InputError`.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import TypeAlias

import sympy
from sympy import Expr, S

from peakonsym._errors import InputError, LimitError
from peakonsym.expressions import arithmetic
from peakonsym.language import limits


@dataclass(frozen=True)
class Table:
    """The value of a matrix."""

    rows: tuple[tuple[Expr, ...], ...]

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.rows[0]) if self.rows else 0

    @property
    def entries(self) -> list[Expr]:
        return [entry for row in self.rows for entry in row]


Value: TypeAlias = Expr | Table


def table(height: int, width: int, entry: Callable[[int, int], Expr]) -> Table:
    """The matrix with these entries. Rows and columns are counted from 0."""
    if max(height, width) > limits.MATRIX:
        raise LimitError(f"this matrix is past the limit of {limits.MATRIX} rows or columns")
    if height <= 0 < width or width <= 0 < height:
        raise InputError(f"this matrix has {'no rows' if height <= 0 else 'no columns'}")
    return Table(tuple(tuple(entry(i, j) for j in range(width)) for i in range(height)))


def identity(size: int) -> Table:
    return table(size, size, lambda i, j: S.One if i == j else S.Zero)


def describe(value: Value) -> str:
    return "a {} by {} matrix".format(*value.shape) if isinstance(value, Table) else "a scalar"


def scalar(value: Value) -> Expr:
    """The value where no matrix can stand. A 1 by 1 matrix counts as its entry."""
    if not isinstance(value, Table):
        return value
    if value.shape != (1, 1):
        raise InputError(f"a scalar is needed here, but this is {describe(value)}")
    return value.rows[0][0]


def entries(value: Value) -> list[Expr]:
    return value.entries if isinstance(value, Table) else [value]


def each(function: Callable[[Expr], Expr], value: Value) -> Value:
    """A function of a scalar, or of each entry of a matrix."""
    if not isinstance(value, Table):
        return function(value)
    return Table(tuple(tuple(map(function, row)) for row in value.rows))


def substituted(value: Value, replacements: Mapping[Expr, Expr]) -> Value:
    return each(lambda entry: arithmetic.substitute(entry, replacements.get), value)


def _alike(values: Sequence[Value], verb: str) -> list[Table]:
    """The values as matrices of one shape. The number 0 is the zero matrix of any shape."""
    model = next(value for value in values if isinstance(value, Table))
    tables = []
    for value in values:
        if isinstance(value, Table) and value.shape == model.shape:
            tables.append(value)
        elif not isinstance(value, Table) and (value == 0 or model.shape == (1, 1)):
            tables.append(Table(((value,) * model.shape[1],) * model.shape[0]))
        else:
            is_square = model.shape[0] == model.shape[1] and not isinstance(value, Table)
            hint = f"; the unit matrix is identity({model.shape[0]})" if is_square else ""
            raise InputError(f"{describe(model)} cannot be {verb} {describe(value)}{hint}")
    return tables


def add(terms: Sequence[Value]) -> Value:
    if not any(isinstance(term, Table) for term in terms):
        return arithmetic.add(terms)
    parts = _alike(terms, "added to")
    return table(*parts[0].shape, lambda i, j: arithmetic.add(part.rows[i][j] for part in parts))


def multiply(factors: Sequence[Value]) -> Value:
    scalars = [factor for factor in factors if not isinstance(factor, Table)]
    if not (tables := [factor for factor in factors if isinstance(factor, Table)]):
        return arithmetic.multiply(scalars)
    return each(lambda entry: arithmetic.multiply([*scalars, entry]), reduce(_times, tables))


def _times(left: Table, right: Table) -> Table:
    (height, inner), (other, width) = left.shape, right.shape
    if inner != other:
        raise InputError(f"{describe(left)} cannot be multiplied by {describe(right)}")

    def entry(i: int, j: int) -> Expr:
        pairs = ([left.rows[i][at], right.rows[at][j]] for at in range(inner))
        return arithmetic.add(map(arithmetic.multiply, pairs))

    return table(height, width, entry)


def power(base: Value, exponent: Expr) -> Value:
    if not isinstance(base, Table):
        return arithmetic.power(base, exponent)
    size = len(_square(base, "a power").rows)
    if not exponent.is_Integer:
        raise InputError("the exponent of a matrix must be an integer")
    if abs(exponent) > limits.EXPONENT:
        raise LimitError(f"the exponent is past the limit of {limits.EXPONENT:,}")
    if exponent == 0:
        whole = arithmetic.add(base.entries)
        return each(lambda entry: arithmetic.keeping(entry, whole), identity(size))
    result = factor = base if exponent > 0 else _inverse(base)
    for bit in f"{abs(int(exponent)):b}"[1:]:
        result = _times(result, result)
        result = _times(result, factor) if bit == "1" else result
    return result


def _inverse(matrix: Table) -> Table:
    """By Cramer's rule, so that it is defined exactly where the determinant is not zero."""
    scale = arithmetic.power(arithmetic.of_matrix("det", matrix.rows), S.NegativeOne)

    def entry(i: int, j: int) -> Expr:
        minor = [row[:i] + row[i + 1 :] for at, row in enumerate(matrix.rows) if at != j]
        sign = sympy.Integer((-1) ** (i + j))
        return arithmetic.multiply([sign, arithmetic.of_matrix("det", minor), scale])

    return table(*matrix.shape, entry)


def _matrix(value: Value, what: str) -> Table:
    if not isinstance(value, Table):
        hint = "; an empty product is the number 1" if value == 1 else ""
        raise InputError(f"{what} needs a matrix, but this is a scalar{hint}")
    return value


def _square(value: Value, what: str) -> Table:
    height, width = (matrix := _matrix(value, what)).shape
    if height != width:
        raise InputError(f"this matrix is not square, as {what} needs: it is {height} by {width}")
    return matrix


def apply(name: str, value: Value, *indices: int) -> Value:
    """One of det, pf, trace, transpose and entry. A Pfaffian reads only above the diagonal."""
    if name in ("det", "pf"):
        return arithmetic.of_matrix(name, _square(value, name).rows)
    matrix = _square(value, name) if name == "trace" else _matrix(value, name)
    rows, (height, width) = matrix.rows, matrix.shape
    if name == "transpose":
        return table(width, height, lambda i, j: rows[j][i])
    if name == "trace":
        return arithmetic.add(rows[at][at] for at in range(height))
    row, column = indices
    if not (1 <= row <= height and 1 <= column <= width):
        raise InputError(f"{describe(matrix)} has no entry ({row}, {column})")
    return rows[row - 1][column - 1]


def paired(left: Value, right: Value) -> Iterator[tuple[str, Expr, Expr]]:
    """The scalars that must agree for two values to be equal, each pair with its entry's name."""
    if not isinstance(left, Table) and not isinstance(right, Table):
        yield "", left, right
        return
    first, second = _alike([left, right], "equal to")
    if not first.entries:
        raise InputError("this matrix has no entries")
    for i, rows in enumerate(zip(first.rows, second.rows, strict=True), start=1):
        for j, (one, other) in enumerate(zip(*rows, strict=True), start=1):
            yield f"entry ({i}, {j})", one, other
