"""Matrices whose size may depend on N. An entry of a product of such matrices is a sum."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, reduce
from itertools import permutations
from typing import TypeAlias

from peakonsym.claims.every_n.elementary.terms import trees
from peakonsym.claims.every_n.elementary.terms.integers import (
    Affine,
    IndexTest,
    OutOfReach,
    between,
    comparing,
    unknown,
    whole,
)
from peakonsym.claims.every_n.elementary.terms.trees import ONE, ZERO, Tree, plus, times

_LARGEST_DETERMINANT = 4
_LONGEST = 12  # a range of at most so many values is written out


@dataclass(frozen=True)
class GeneralMatrix:
    """`entry` takes a row and a column, counted from 1."""

    height: Affine
    width: Affine
    entry: Callable[[Affine, Affine], Tree]

    @property
    def shape(self) -> tuple[Affine, Affine]:
        return self.height, self.width

    @property
    def places(self) -> list[tuple[int, int]]:
        """Every row and column, counted from 0, if the size is fixed."""
        if self.height.slopes or self.width.slopes:
            raise OutOfReach("it needs all the entries of a matrix whose size varies")
        return [(i, j) for i in range(self.height.constant) for j in range(self.width.constant)]

    def at(self, row: int, column: int) -> Tree:
        return self.entry(whole(row + 1), whole(column + 1))


Quantity: TypeAlias = Tree | GeneralMatrix


def written(rows: Sequence[Sequence[Tree]]) -> GeneralMatrix:
    def entry(row: Affine, column: Affine) -> Tree:
        value = trees.undefined("an entry outside a matrix")
        for i, values in enumerate(rows, start=1):
            for j, own in enumerate(values, start=1):
                tests = IndexTest(row - i, "="), IndexTest(column - j, "=")
                value = trees.choose(tests, own, value)
        return value

    return GeneralMatrix(whole(len(rows)), whole(len(rows[0])), entry)


def identity(size: Affine) -> GeneralMatrix:
    return GeneralMatrix(size, size, lambda i, j: trees.choose([comparing(i, "=", j)], ONE, ZERO))


def scalar(value: Quantity) -> Tree:
    if isinstance(value, Tree):
        return value
    if value.shape != (whole(1), whole(1)):
        raise OutOfReach("a matrix stands in the place of a scalar")
    return value.at(0, 0)


def square(value: Quantity) -> GeneralMatrix:
    if isinstance(value, Tree) or value.height != value.width:
        raise OutOfReach("a matrix is not shown to be square")
    return value


def entrywise(operation: Callable[..., Tree], *values: Quantity) -> Quantity:
    """An operation on scalars, or on the entries of matrices of one shape. 0 has every shape."""
    if not (shapes := {value.shape for value in values if isinstance(value, GeneralMatrix)}):
        return operation(*values)
    scalars = [value for value in values if isinstance(value, Tree)]
    if len(shapes) > 1 or any(each != ZERO and each.kind != "undefined" for each in scalars):
        raise OutOfReach("two matrices are not shown to have the same shape")

    def entry(i: Affine, j: Affine) -> Tree:
        return operation(*(v if isinstance(v, Tree) else v.entry(i, j) for v in values))

    return GeneralMatrix(*shapes.pop(), cache(entry))


def summed(letter: str, low: Affine, high: Affine, body: Callable[[Affine], Tree]) -> Tree:
    if (indices := few(low, high)) is not None:
        return plus(*map(body, indices))
    index = trees.fresh(letter)
    return trees.total(index, low, high, body(unknown(index)))


def few(low: Affine, high: Affine) -> list[Affine] | None:
    """The values of a range, if their number is small and the same at every N."""
    length = high - low + 1
    if length.slopes or length.constant > _LONGEST:
        return None
    return [low + step for step in range(length.constant)]


def multiply(factors: Iterable[Quantity]) -> Quantity:
    factors = list(factors)
    scalars = [factor for factor in factors if isinstance(factor, Tree)]
    if not (matrices := [factor for factor in factors if isinstance(factor, GeneralMatrix)]):
        return times(*scalars)
    return entrywise(lambda entry: times(*scalars, entry), reduce(_times, matrices))


def _times(left: GeneralMatrix, right: GeneralMatrix) -> GeneralMatrix:
    if left.width != right.height:
        raise OutOfReach("the shapes of two matrices are not shown to fit")

    def entry(i: Affine, j: Affine) -> Tree:
        return summed(
            "l", whole(1), left.width, lambda l: times(left.entry(i, l), right.entry(l, j))
        )

    return GeneralMatrix(left.height, right.width, cache(entry))


def power(base: Quantity, exponent: Tree) -> Quantity:
    if (times_over := trees.natural(exponent)) is None or not 0 < times_over <= _LONGEST:
        raise OutOfReach("the exponent of a matrix is not a small positive number")
    return multiply([square(base)] * times_over)


def product(index: str, low: Affine, high: Affine, factor: Quantity) -> Quantity:
    """The product of a scalar, or of a matrix of a fixed size, over a range whose length varies."""
    if isinstance(factor, Tree):
        return trees.product(index, low, high, [factor])
    entries = [factor.at(*place) for place in square(factor).places]
    size = range(factor.height.constant)
    return written([[trees.product(index, low, high, entries, (i, j)) for j in size] for i in size])


def trace(value: Quantity) -> Tree:
    matrix = square(value)
    return summed("i", whole(1), matrix.height, lambda i: matrix.entry(i, i))


def transpose(matrix: Quantity) -> GeneralMatrix:
    if isinstance(matrix, Tree):
        raise OutOfReach("it transposes a scalar")
    return GeneralMatrix(matrix.width, matrix.height, lambda i, j: matrix.entry(j, i))


def entry_of(matrix: Quantity, row: Affine, column: Affine) -> Tree:
    if isinstance(matrix, Tree):
        raise OutOfReach("it takes an entry of a scalar")
    tests = (*between(whole(1), row, matrix.height), *between(whole(1), column, matrix.width))
    return trees.choose(tests, matrix.entry(row, column), trees.undefined("an entry of a matrix"))


def determinant(value: Quantity) -> Tree:
    matrix = square(value)
    if matrix.height.slopes or not 0 < matrix.height.constant <= _LARGEST_DETERMINANT:
        raise OutOfReach("it has a determinant whose size varies, or is past 4")
    terms = []
    for columns in permutations(range(matrix.height.constant)):
        swaps = sum(one > two for at, one in enumerate(columns) for two in columns[at:])
        entries = (matrix.at(*place) for place in enumerate(columns))
        terms.append(times(trees.number((-1) ** swaps), *entries))
    return plus(*terms)
