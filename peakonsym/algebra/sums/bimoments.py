"""The sums of two measures of K nodes each, in 4K moments that serve as free generators.

They are α_0..α_{K−1}, β_0..β_{K−1}, and d_0..d_{2K−1}, where d_n is the bimoment I_ij with
i + j = n and i − j = 0 or 1. The relation I_{i+1,j} + I_{i,j+1} = α_i β_j gives the others, and
each measure's recurrence gives the moments outside the window. When the weights of the two measures
have a'/a = Σ g_k y^k and b'/b = Σ h_k z^k,

    α_n' = Σ g_k α_{n+k},    β_n' = Σ h_k β_{n+k},    I_ij' = Σ g_k I_{i+k,j} + Σ h_k I_{i,j+k}.

For a' = a/y and b' = b/z, the last is α_{i−1} β_{j−1}.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import sympy

from peakonsym.algebra.any_ring.antidiagonals import Antidiagonals
from peakonsym.algebra.any_ring.determinants import determinant
from peakonsym.algebra.exact.rational import Field, RationalFunction
from peakonsym.algebra.sums.measures import Measure
from peakonsym.algebra.sums.moments import FlowCoefficients
from peakonsym.algebra.sums.subsets import Kernel, SubsetSum

moment, diagonal = sympy.Function("moment"), sympy.Function("diagonal")  # (kind, n) and (n)


class Bimoments:
    """Every bimoment, from `moment(kind, n)` and from `diagonal(n)`, which is d_n.

    Call it with (kind, i, j), where i is the power of the node of that kind. If there is only one
    measure, I is symmetric, and so d_{2n+1} = α_n²/2 is not asked for.
    """

    def __init__(
        self, moment: Callable[[int, int], Any], diagonal: Callable[[int], Any], kinds: int = 2
    ) -> None:
        def middle(n: int) -> tuple[int, Any]:
            return n // 2, moment(0, n // 2) ** 2 / 2 if n % 2 and kinds == 1 else diagonal(n)

        self._table = Antidiagonals(lambda i, j: moment(0, i) * moment(kinds - 1, j), middle)

    def __call__(self, kind: int, i: int, j: int) -> Any:
        return self._table(j, i) if kind else self._table(i, j)


def as_determinant(
    total: SubsetSum, moments: Sequence[Callable[[int], Any]], bimoment: Callable[..., Any]
) -> Any:
    """The sum's determinant or Pfaffian, from each kind's moments and `bimoment(kind, i, j)`."""
    measures: Any = tuple(
        _KnownByMoments(measure.size, moments[kind], partial(bimoment, kind))
        for kind, measure in enumerate(total.measures)
    )
    return replace(total, measures=measures).from_moments()


@dataclass(frozen=True)
class _KnownByMoments:
    """What `SubsetSum.matrix` asks of a measure."""

    size: int
    moment: Callable[[int], Any]
    paired: Callable[[int, int], Any]

    def bimoment(self, other: object, i: int, j: int) -> Any:
        return self.paired(i, j)

    def skew_moment(self, i: int, j: int) -> Any:
        return self.paired(i + 1, j) - self.paired(i, j + 1)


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
        self.bimoment = Bimoments(self._moment, lambda n: self.value(diagonal(n)))
        self._recurrence = cache(self._find_recurrence)

    def attach(self, field: Field) -> None:
        self._field = field
        self._products_in = partial(Bimoments(self._moment, lambda n: field.zero), 0)

    def has(self, kernel: Kernel) -> bool:
        return kernel is not Kernel.PFAFFIAN

    def of(self, total: SubsetSum, kinds: Sequence[int] = (0, 1)) -> RationalFunction:
        """A sum that is not empty. `kinds` says which of the two each of its measures is."""
        measures: Any = tuple(
            _KnownByMoments(
                max(total.sizes), partial(self._moment, kind), partial(self.bimoment, kind)
            )
            for kind in kinds
        )
        return self._field.one * replace(total, measures=measures).from_moments()

    def rate(self, generator: sympy.Expr, flows: Sequence[FlowCoefficients]) -> RationalFunction:
        field = self._field
        if generator.func == moment:
            kind, n = map(int, generator.args)
            growth = flows[kind].growth.items()
            return field.sum([g * self._moment(kind, n + k) for k, g in growth])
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

    def _moment(self, kind: int, n: int) -> RationalFunction:
        return self.value(moment(kind, n))

    def _solve_for(self, name: sympy.Expr) -> RationalFunction:
        """Solve a recurrence Σ e_r f(start + r) = 0 for its first or last term."""
        is_moment, unknown = name.func == moment, 0 if name.args[-1] < 0 else self.size
        kind, n, column = (*map(int, name.args), 0) if is_moment else (0, *_indices(name))
        recurrence = self._recurrence(kind)
        terms = [
            e * (self._moment(kind, row) if is_moment else self.bimoment(0, row, column))
            for row, e in enumerate(recurrence, n - unknown)
            if row != n
        ]
        self.divisors.append(recurrence[unknown])
        return -self._field.sum(terms) / recurrence[unknown]

    def _find_recurrence(self, kind: int) -> list[RationalFunction]:
        """The signed minors that leave out one of K + 1 dependent rows, or columns, of I_ij."""
        rows = [[self.bimoment(kind, i, j) for j in range(self.size)] for i in range(self.size + 1)]
        return [(-1) ** at * determinant(rows[:at] + rows[at + 1 :]) for at in range(len(rows))]


def _indices(name: sympy.Expr) -> tuple[int, int]:
    n = int(name.args[0])
    return n - n // 2, n // 2
