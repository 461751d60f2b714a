"""Subset sums at one point of a field, by Gaussian elimination on their matrices of moments.

The sums with one label are the leading minors of one matrix, so N of them cost O(N³) together.
Nothing is pivoted: a leading minor that is zero raises the field's own error for a division by 0.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from peakonsym.algebra.any_ring.antidiagonals import Antidiagonals
from peakonsym.algebra.any_ring.duals import dot
from peakonsym.algebra.any_ring.evaluate import power
from peakonsym.algebra.sums.measures import Measure
from peakonsym.algebra.sums.subsets import Kernel

Entry = Callable[[int, int], Any]


class LeadingMinors:
    """The determinants of the top left corners of a matrix, by Crout's LU factorisation.

    >>> from fractions import Fraction
    >>> LeadingMinors(lambda i, j: Fraction(1, i + j + 1))(3)
    Fraction(1, 2160)
    """

    def __init__(self, entry: Entry, symmetric: bool = False) -> None:
        self._entry, self._symmetric = entry, symmetric
        self._rows: list[list[Any]] = []  # of L, without its diagonal of ones
        self._columns: list[list[Any]] = []  # of U
        self._inverses: list[Any] = []
        self._minors: list[Any] = [1]

    def __call__(self, size: int) -> Any:
        while (new := len(self._rows)) < size:
            self._inverses[new - 1 :] = [1 / column[-1] for column in self._columns[-1:]]
            row: list[Any] = []
            column: list[Any] = []
            for at, inverse in enumerate(self._inverses):
                column.append(self._entry(at, new) - dot(self._rows[at], column))
                if self._symmetric:
                    row.append(column[-1] * inverse)
                else:
                    row.append((self._entry(new, at) - dot(row, self._columns[at])) * inverse)
            column.append(self._entry(new, new) - dot(row, column))
            self._rows.append(row)
            self._columns.append(column)
            self._minors.append(self._minors[-1] * column[-1])
        return self._minors[size]


class LeadingPfaffians:
    """The Pfaffians of the even top left corners of a skew matrix, read below its diagonal."""

    def __init__(self, entry: Entry) -> None:
        self._entry = entry
        self._multipliers: list[list[Any]] = []
        self._pivots: list[Any] = []
        self._inverses: list[Any] = []

    def __call__(self, size: int) -> Any:
        while (new := len(self._multipliers)) < size:
            self._inverses += [1 / pivot for pivot in self._pivots[len(self._inverses) :]]
            row: list[Any] = []
            for at in range(new):
                row.append(self._entry(new, at) + dot(row, self._multipliers[at]))
            pairs = zip(row[::2], row[1::2], self._inverses, strict=False)
            self._multipliers.append(
                [part * inverse for first, second, inverse in pairs for part in (-second, first)]
            )
            if new % 2:
                self._pivots.append(-row[-1])
        return math.prod(self._pivots[: size // 2])


class SumsAtPoint:
    """Every subset sum of some measures over a field.

    `divisor(z, j)` divides the weight of a simple node z at each level from j on.
    """

    def __init__(
        self,
        kernel: Kernel,
        measures: Sequence[Measure],
        divisor: Callable[[Any, int], Any] | None = None,
    ) -> None:
        self._kernel, self._measures, self._divisor = kernel, measures, divisor
        self._levels = [[[w for jet in measure.weights for w in jet] for measure in measures]]
        self._bimoment = Antidiagonals(self._product, self._anchor)
        self._taylor, self._inner = cache(self._find_taylor), cache(self._find_inner)
        self._moment, self._family = cache(self._find_moment), cache(self._find_family)

    def __call__(self, sizes: Sequence[int], labels: Sequence[int], level: int = 0) -> Any:
        """A sum that is not empty. It is the int 1 if every size is 0."""
        if self._kernel is Kernel.PFAFFIAN:
            border = sizes[0] % 2
            return (-1) ** border * self._family(border, tuple(labels), level)(sizes[0] + border)
        excess = sizes[0] - sizes[-1]
        sign = (-1) ** (abs(excess) * min(sizes))
        return sign * self._family(excess, tuple(labels), level)(max(sizes))

    def _find_family(
        self, excess: int, labels: tuple[int, ...], level: int
    ) -> Callable[[int], Any]:
        """`SubsetSum.matrix`, with the columns of plain moments moved to the front."""
        if self._kernel is Kernel.HANKEL:
            return LeadingMinors(lambda i, j: self._moment(0, labels[0] + i + j, level), True)
        if self._kernel is Kernel.PFAFFIAN:
            low = labels[0] - excess
            return LeadingPfaffians(
                lambda i, j: (
                    self._moment(0, low + i, 0) if j < excess else self._skew(low + j, low + i)
                )
            )
        kind, plain = int(excess < 0), abs(excess)

        def entry(i: int, j: int) -> Any:
            if j < plain:
                return self._moment(kind, labels[kind] + i + j, 0)
            own, other = labels[kind] + i, labels[1 - kind] + j - plain
            return self._bimoment(other, own) if kind else self._bimoment(own, other)

        return LeadingMinors(entry)

    def _find_taylor(self, kind: int, n: int) -> list[Any]:
        """The Taylor coefficients of z^n that the weights multiply."""
        measure = self._measures[kind]
        return [
            power(node, n - order)
            * (math.prod(range(n - order + 1, n + 1)) // math.factorial(order))
            for node, jet in zip(measure.nodes, measure.weights, strict=True)
            for order in range(len(jet))
        ]

    def _find_moment(self, kind: int, n: int, level: int) -> Any:
        while self._divisor is not None and (new := len(self._levels)) <= level:
            pairs = zip(self._levels[-1][0], self._measures[0].nodes, strict=True)
            self._levels.append([[weight / self._divisor(node, new) for weight, node in pairs]])
        return dot(self._levels[level][kind], self._taylor(kind, n))

    def _find_inner(self) -> list[Any]:
        """The weights of the first measure times g(y) = <1/(y + z)>, with z from the last."""
        last = self._measures[-1]

        def taylor(y: Any, r: int) -> Any:
            return sum(
                weight * power(y + z, -r - s - 1) * ((-1) ** (r + s) * math.comb(r + s, r))
                for z, jet in zip(last.nodes, last.weights, strict=True)
                for s, weight in enumerate(jet)
            )

        return [weight for jet in self._measures[0].times(taylor).weights for weight in jet]

    def _product(self, i: int, j: int) -> Any:
        """α_i β_j, which is the sum of the bimoments I_{i+1,j} and I_{i,j+1}."""
        return self._moment(0, i, 0) * self._moment(-1, j, 0)

    def _anchor(self, n: int) -> tuple[int, Any]:
        """I_{n,0}, from which the other bimoments with i + j = n follow."""
        return 0, dot(self._inner(), self._taylor(0, n))

    def _skew(self, i: int, j: int) -> Any:
        value = self._bimoment(i + 1, j) - self._bimoment(i, j + 1)
        return sum(self._measures[0].mirror_shares(i, j), value)
