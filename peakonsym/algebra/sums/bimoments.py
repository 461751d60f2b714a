"""The sums of two measures of K nodes each, in 4K moments that serve as free generators.

They are α_0..α_{K−1}, β_0..β_{K−1}, and d_0..d_{2K−1}, where d_n is the bimoment I_ij with
i + j = n and i − j = 0 or 1. The relation I_{i+1,j} + I_{i,j+1} = α_i β_j gives the others, and
each measure's recurrence gives the moments outside the window. When the weights of the two measures
have a'/a = Σ g_k y^k and b'/b = Σ h_k z^k,

    α_n' = Σ g_k α_{n+k},    β_n' = Σ h_k β_{n+k},    I_ij' = Σ g_k I_{i+k,j} + Σ h_k I_{i,j+k}.

For a' = a/y and b' = b/z, the last is α_{i−1} β_{j−1}.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import sympy

from peakonsym.algebra.any_ring.antidiagonals import Antidiagonals
from peakonsym.algebra.any_ring.determinants import determinant
from peakonsym.algebra.exact.rational import Field, RationalFunction
from peakonsym.algebra.sums.measures import Measure
from peakonsym.algebra.sums.moments import FlowCoefficients
from peakonsym.algebra.sums.subsets import Kernel, SubsetSum

moment, diagonal = sympy.Function("moment"), sympy.Function("diagonal")  # (kind, n) and (n)


class FreeBimoments:
    """Like `FreeMoments`, for the Cauchy kernel. Call `attach` with a field of the generators.

    Without a `size`, no recurrence is used, and each moment becomes a generator when it is needed.
    That is right for measures of any sizes, but misses what depends on those sizes.
    """

    kernel = Kernel.CAUCHY

    def __init__(self, size: int | None) -> None:
        self.size = size or 0
        self.generators = [moment(kind, n) for kind in (0, 1) for n in range(self.size)]
        self.generators += [diagonal(n) for n in range(2 * self.size)]
        self.values: dict[sympy.Expr, RationalFunction] = {}
        self.divisors: list[RationalFunction] = []
        self.bimoment = Antidiagonals(self._product, lambda n: (n // 2, self.value(diagonal(n))))
        self._recurrence = cache(self._find_recurrence)

    def attach(self, field: Field) -> None:
        self._field = field
        self._products_in = Antidiagonals(self._product, lambda n: (n // 2, field.zero))

    def has(self, kernel: Kernel) -> bool:
        return kernel is not Kernel.PFAFFIAN

    def of(self, total: SubsetSum, kinds: Sequence[int] = (0, 1)) -> RationalFunction:
        """A sum that is not empty. `kinds` says which of the two each of its measures is."""
        measures: Any = tuple(_Kind(self, kind, max(total.sizes)) for kind in kinds)
        return self._field.one * replace(total, measures=measures).from_moments()

    def rate(self, generator: sympy.Expr, flows: Sequence[FlowCoefficients]) -> RationalFunction:
        field = self._field
        if generator.func == moment:
            kind, n = map(int, generator.args)
            growth = flows[kind].growth.items()
            return field.sum([g * self.value(moment(kind, n + k)) for k, g in growth])
        # I_pq is ±d_{p+q} plus products. The d_n often cancel, and then need not be solved for.
        (i, j), terms = _indices(generator), []
        for k in sorted({*flows[0].growth, *flows[1].growth}):
            g, h = (flow.growth.get(k, field.zero) for flow in flows)
            terms += [g * self._products_in(i + k, j), h * self._products_in(i, j + k)]
            if share := (g + h * (-1) ** (k % 2)) * (-1) ** ((j - (i + j + k) // 2) % 2):
                terms.append(share * self.value(diagonal(i + j + k)))
        return field.sum(terms)

    def value(self, name: sympy.Expr) -> RationalFunction:
        """Any moment in the free ones. It is right wherever none of `divisors` is zero."""
        if name not in self.values:
            if not self.size:
                self.generators.append(name)
                self._field.adjoin(name)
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
