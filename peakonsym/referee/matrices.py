"""Arithmetic on values that may be matrices."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any

from peakonsym.referee import functions
from peakonsym.referee.taylor import Germ, RejectedError, Scalar, combination, total

Value = Any  # a scalar or a `Grid`


class Grid:
    """The value of a matrix. Rows and columns are counted from 0."""

    def __init__(self, height: int, width: int, entry: Callable[[int, int], Scalar]) -> None:
        self.shape = height, width
        self.rows = [[entry(i, j) for j in range(width)] for i in range(height)]

    @property
    def size(self) -> int:
        if self.shape[0] != self.shape[1]:
            raise RejectedError("a matrix is not square")
        return self.shape[0]


def identity(size: int) -> Grid:
    return Grid(size, size, lambda i, j: int(i == j))


def as_scalar(value: Value) -> Scalar:
    """A 1 by 1 matrix counts as its entry."""
    if type(value) is Grid and value.shape == (1, 1):
        return value.rows[0][0]
    if type(value) in (Grid, tuple):
        raise RejectedError("a matrix or a subset stands where a scalar is needed")
    return value


def as_grid(value: Value, shape: tuple[int, int] | None = None) -> Grid:
    """The number 0 is the zero matrix of any shape."""
    if type(value) is Grid and shape in (None, value.shape):
        return value
    is_zero = not isinstance(value, Germ | Grid) and value == 0
    if shape is None or type(value) is Grid or not (is_zero or shape == (1, 1)):
        raise RejectedError("the shapes of two values do not fit")
    return Grid(*shape, lambda i, j: value)


def each(function: Callable[[Scalar], Scalar], value: Value) -> Value:
    if type(value) is not Grid:
        return function(value)
    return Grid(*value.shape, lambda i, j: function(value.rows[i][j]))


def add(parts: Sequence[tuple[int, Value]]) -> Value:
    """The sum of some values, each with the sign 1 or −1."""
    shape = next((value.shape for _, value in parts if type(value) is Grid), None)
    if shape is None:
        return combination(parts)
    grids = [(sign, as_grid(value, shape).rows) for sign, value in parts]
    return Grid(*shape, lambda i, j: combination((sign, rows[i][j]) for sign, rows in grids))


def multiply(left: Value, right: Value) -> Value:
    if type(left) is not Grid:
        return left * right if type(right) is not Grid else each(lambda one: left * one, right)
    if type(right) is not Grid:
        return multiply(right, left)
    (height, inner), (other, width) = left.shape, right.shape
    if inner != other:
        raise RejectedError("the shapes of two factors do not fit")
    rows, columns = left.rows, right.rows
    return Grid(height, width, lambda i, j: total(rows[i][k] * columns[k][j] for k in range(inner)))


def power(base: Value, exponent: Scalar) -> Value:
    if type(base) is not Grid:
        return functions.power(base, exponent)
    if isinstance(exponent, Germ) or exponent.denominator != 1:
        raise RejectedError("the exponent of a matrix is no integer")
    factor, result = _inverse(base) if exponent < 0 else base, identity(base.size)
    for bit in f"{abs(int(exponent)):b}":
        result = multiply(result, result)
        result = multiply(result, factor) if bit == "1" else result
    return result


def _inverse(matrix: Grid) -> Grid:
    scale, size = functions.reciprocal(determinant(matrix)), matrix.size

    def entry(i: int, j: int) -> Scalar:
        minor = Grid(size - 1, size - 1, lambda r, c: matrix.rows[r + (r >= j)][c + (c >= i)])
        return (-1) ** (i + j) * determinant(minor) * scale

    return Grid(size, size, entry)


def determinant(matrix: Grid) -> Scalar:
    """By expansion along the rows, which divides by nothing."""

    @cache
    def minor(columns: tuple[int, ...]) -> Scalar:
        if not columns:
            return 1
        row = matrix.rows[-len(columns)]
        return combination((sign, row[at] * minor(rest)) for sign, at, rest in _picks(columns))

    return minor(tuple(range(matrix.size)))


def pfaffian(matrix: Grid) -> Scalar:
    """It reads only above the diagonal."""

    @cache
    def minor(indices: tuple[int, ...]) -> Scalar:
        if not indices:
            return 1
        row = matrix.rows[indices[0]]
        return combination((sign, row[at] * minor(rest)) for sign, at, rest in _picks(indices[1:]))

    if matrix.size % 2:
        raise RejectedError("a Pfaffian has an odd number of rows")
    return minor(tuple(range(matrix.size)))


def _picks(indices: tuple[int, ...]) -> Iterator[tuple[int, int, tuple[int, ...]]]:
    for place, index in enumerate(indices):
        yield (-1) ** place, index, indices[:place] + indices[place + 1 :]


def paired(left: Value, right: Value) -> list[tuple[str, Scalar, Scalar]]:
    """The scalars that must agree for two values to be equal, each pair with its entry's name."""
    shape = next((value.shape for value in (left, right) if type(value) is Grid), None)
    if shape is None:
        return [("", as_scalar(left), as_scalar(right))]
    one, other = as_grid(left, shape).rows, as_grid(right, shape).rows
    places = ((i, j) for i in range(shape[0]) for j in range(shape[1]))
    return [(f"entry ({i + 1}, {j + 1})", one[i][j], other[i][j]) for i, j in places]


OF_MATRICES: dict[str, Callable[[Grid], Value]] = {
    "det": determinant,
    "pf": pfaffian,
    "trace": lambda matrix: total(matrix.rows[i][i] for i in range(matrix.size)),
    "transpose": lambda matrix: Grid(*matrix.shape[::-1], lambda i, j: matrix.rows[j][i]),
}
