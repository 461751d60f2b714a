"""The sums of two measures of K nodes each, in 4K moments that serve as free generators.

They are α_0..α_{K−1}, β_0..β_{K−1}, and d_0..d_{2K−1}, where d_n is the bimoment I_ij with
i + j = n and i − j = 0 or 1. The relation I_{i+1,j} + I_{i,j+1} = α_i β_j gives the others, and
each measure's recurrence gives the moments outside the window. When each weight has a' = a/λ,

    α_n' = α_{n−1},    β_n' = β_{n−1},    I_ij' = α_{i−1} β_{j−1}.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import sympy

from peakonsym.algebra.any_ring.determinants import determinant
from peakonsym.algebra.exact.rational import Field, RationalFunction
from peakonsym.algebra.sums.measures import Measure
from peakonsym.algebra.sums.subsets import Kernel, SubsetSum

moment, diagonal = sympy.Function("moment"), sympy.Function("diagonal")  # (kind, n) and (n)


class FreeBimoments:
    """Like `FreeMoments`, for the Cauchy kernel. Call `attach` with a field of the generators."""

    kernel = Kernel.CAUCHY

    def __init__(self, size: int) -> None:
        self.size = size
        self.generators = [moment(kind, n) for kind in (0, 1) for n in range(size)]
        self.generators += [diagonal(n) for n in range(2 * size)]
        self.values: dict[sympy.Expr, RationalFunction] = {}
        self.divisors: list[RationalFunction] = []
        self.bimoment, self._recurrence = cache(self._find_bimoment), cache(self._find_recurrence)

    def attach(self, field: Field) -> None:
        self._field = field

    def sum(self, *arguments: int) -> RationalFunction:
        """J, from its two sizes and its two labels."""
        measures: Any = (_Kind(self, 0, self.size), _Kind(self, 1, self.size))
        total = SubsetSum(self.kernel, measures, arguments[:2], arguments[2:])
        return self._field.one * total.from_moments()

    def rate(self, generator: sympy.Expr) -> RationalFunction:
        if generator.func == moment:
            return self.value(moment(generator.args[0], generator.args[1] - 1))
        i, j = _indices(generator)
        return self._product(i - 1, j - 1)

    def value(self, name: sympy.Expr) -> RationalFunction:
        """Any moment in the free ones. It is right wherever none of `divisors` is zero."""
        if name not in self.values:
            is_free = name in self.generators
            self.values[name] = self._field.generator(name) if is_free else self._solve_for(name)
        return self.values[name]

    @staticmethod
    def true_value(measures: Sequence[Measure], name: sympy.Expr) -> Any:
        if name.func == moment:
            return measures[int(name.args[0])].moment(int(name.args[1]))
        return measures[0].bimoment(measures[1], *_indices(name))

    def _product(self, i: int, j: int) -> RationalFunction:
        return self.value(moment(0, i)) * self.value(moment(1, j))

    def _find_bimoment(self, i: int, j: int) -> RationalFunction:
        if i - j > 1:
            return self._product(i - 1, j) - self.bimoment(i - 1, j + 1)
        if i < j:
            return self._product(i, j - 1) - self.bimoment(i + 1, j - 1)
        return self.value(diagonal(i + j))

    def _solve_for(self, name: sympy.Expr) -> RationalFunction:
        """Solve a recurrence Σ e_r f(start + r) = 0 for its first or last term."""
        is_moment, unknown = name.func == moment, 0 if name.args[-1] < 0 else self.size
        kind, n, column = (*map(int, name.args), 0) if is_moment else (0, *_indices(name))
        recurrence = self._recurrence(kind)
        terms = [
            e * (self.value(moment(kind, row)) if is_moment else self.bimoment(row, column))
            for row, e in enumerate(recurrence, n - unknown)
            if row != n
        ]
        self.divisors.append(recurrence[unknown])
        return -self._field.sum(terms) / recurrence[unknown]

    def _find_recurrence(self, kind: int) -> list[RationalFunction]:
        """The signed minors that leave out one of K + 1 dependent rows, or columns, of I_ij."""
        rows = [
            [self.bimoment(j, i) if kind else self.bimoment(i, j) for j in range(self.size)]
            for i in range(self.size + 1)
        ]
        return [(-1) ** at * determinant(rows[:at] + rows[at + 1 :]) for at in range(len(rows))]


@dataclass(frozen=True)
class _Kind:
    """Stands in for one of the two measures."""

    free: FreeBimoments
    kind: int
    size: int

    def moment(self, n: int) -> RationalFunction:
        return self.free.value(moment(self.kind, n))

    def bimoment(self, other: "_Kind", i: int, j: int) -> RationalFunction:
        return self.free.bimoment(j, i) if self.kind else self.free.bimoment(i, j)


def _indices(name: sympy.Expr) -> tuple[int, int]:
    n = int(name.args[0])
    return n - n // 2, n // 2
