"""Recognise a polynomial as a sum over subsets with a known kernel."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import sympy
from sympy import Expr, S, Symbol

from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.finding.products import Factorizer, PowerProduct, power, product_of

KERNELS = (Kernel.HANKEL, Kernel.PFAFFIAN)


@dataclass(frozen=True)
class KernelSum:
    """S(size, label), the sum over the subsets of that size with the weights node^label·weight.

    A `paired` one is S(k, n) S(k, n+1) − S(k+1, n) S(k−1, n+1). For the Pfaffian kernel that is,
    but for a power of 2, the determinant of the bimoments with the Cauchy kernel.
    """

    size: Expr
    label: Expr
    paired: bool = False

    def at(self, point: Mapping[Symbol, int]) -> "KernelSum":
        return KernelSum(self.size.subs(point), self.label.subs(point), self.paired)


class KernelSums:
    """The sums of one kernel over given nodes and weights."""

    def __init__(
        self, kernel: Kernel, nodes: Sequence[Symbol], weights: Sequence[Symbol], split: Factorizer
    ) -> None:
        self.kernel, self._nodes, self._weights, self._split = kernel, nodes, weights, split
        self._unlabelled = cache(self._terms_at_label_zero)

    def terms(self, total: KernelSum) -> list[PowerProduct]:
        models = self._unlabelled(int(total.size), total.paired).items()
        return [term * self._in_nodes(degrees) ** int(total.label) for degrees, term in models]

    def recognised(self, terms: Sequence[PowerProduct]) -> PowerProduct | None:
        """The polynomial with these terms, as a constant times one sum."""
        given = {tuple(int(term[w]) for w in self._weights): term for term in terms}
        first, second, *_ = given
        paired = max(map(max, given)) == 2
        size, odd = divmod(sum(first), 1 + paired)
        if odd or size >= len(self._nodes) or (paired and self.kernel is not Kernel.PFAFFIAN):
            return None
        if given.keys() != (models := self._unlabelled(size, paired)).keys():
            return None
        step = self._in_nodes(first) / self._in_nodes(second)
        ratio = given[first] / models[first] / (given[second] / models[second])
        label = next(ratio[node] / count for node, count in step.powers.items())
        ratios = [given[at] / models[at] / self._in_nodes(at) ** label for at in given]
        if label.denominator != 1 or any(each != ratios[0] for each in ratios):
            return None
        return ratios[0] * power(KernelSum(S(size), S(int(label)), paired))

    def _in_nodes(self, degrees: Sequence[int]) -> PowerProduct:
        return product_of(map(power, self._nodes, degrees))

    def _terms_at_label_zero(self, size: int, paired: bool) -> dict[tuple[int, ...], PowerProduct]:
        plain = self._expression
        total = plain(size, 0)
        if paired:
            total = total * plain(size, 1) - plain(size + 1, 0) * plain(size - 1, 1)
        return {
            degrees: self._split(value) * product_of(map(power, self._weights, degrees))
            for degrees, value in self._split.field(total).coefficients(self._weights).items()
        }

    def _expression(self, size: int, label: int) -> Expr:
        return sum_expression(self.kernel, self._nodes, self._weights, size, label)


def sum_expression(
    kernel: Kernel, nodes: Sequence[Expr], weights: Sequence[Expr], size: int, label: int
) -> Expr:
    def term(subset: Sequence[int]) -> Expr:
        pairs = [(nodes[i], nodes[j]) for i, j in combinations(subset, 2)]
        parts = [(y - z) ** 2 / (y + z if kernel is Kernel.PFAFFIAN else 1) for y, z in pairs]
        return math.prod([*parts, *(nodes[i] ** label * weights[i] for i in subset)], start=S.One)

    return sympy.Add(*map(term, combinations(range(len(nodes)), size))) if size >= 0 else S.Zero
