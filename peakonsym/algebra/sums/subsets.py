"""Subset sums: sums over index sets of one weight per index times one kernel per pair.

Each can be written out as factored terms, or as one determinant or Pfaffian of moments.
"""

import enum
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import sympy

from peakonsym.algebra.any_ring.determinants import determinant, pfaffian
from peakonsym.algebra.exact.rational import Field
from peakonsym.algebra.sums.measures import Measure


class Kernel(enum.Enum):
    """The factor of a pair of nodes y, z. Each is named after the matrix that gives the sum."""

    HANKEL = "(y - z)^2"
    PFAFFIAN = "(y - z)^2 / (y + z)"
    CAUCHY = "(y - z)^2 within each of two kinds of node, 1 / (y + z) across"

    @property
    def kinds(self) -> int:
        return 2 if self is Kernel.CAUCHY else 1

    def pair(self, y: Any, z: Any, same_kind: bool = True) -> Any:
        if not same_kind:
            return 1 / (y + z)
        return (y - z) ** 2 / (y + z) if self is Kernel.PFAFFIAN else (y - z) ** 2


@dataclass(frozen=True)
class SubsetSum:
    """The sum over all choices of sizes[κ] nodes from measures[κ], for each kind κ.

    A chosen node z of weight a gives the factor z^labels[κ] a. With repeated or mirrored nodes,
    the sum is defined by `matrix`.
    """

    kernel: Kernel
    measures: tuple[Measure, ...]
    sizes: tuple[int, ...]
    labels: tuple[int, ...]

    @property
    def is_empty(self) -> bool:
        """Whether a size is negative or more than there are nodes, which makes the sum 0."""
        pairs = zip(self.sizes, self.measures, strict=True)
        return not all(0 <= size <= measure.size for size, measure in pairs)

    def terms(self) -> tuple[sympy.Expr, ...]:
        """The factored terms in lexicographic order, for measures of SymPy expressions."""
        if self.is_empty:
            return ()
        if all(measure.is_simple for measure in self.measures):
            return tuple(sympy.Mul(*factors) for factors in self.factors())
        return _collected_terms(self)

    def factors(self) -> Iterator[list[Any]]:
        """The factors of each term, for simple measures over any field."""
        choices = [
            itertools.combinations([(kind, at) for at in range(measure.size)], self.sizes[kind])
            for kind, measure in enumerate(self.measures)
        ]
        weighted = [*map(Measure.times_power, self.measures, self.labels)]
        for choice in itertools.product(*choices):
            chosen = [*itertools.chain(*choice)]
            yield [weighted[kind].weights[at][0] for kind, at in chosen] + [
                self.kernel.pair(weighted[one].nodes[i], weighted[two].nodes[j], one == two)
                for (one, i), (two, j) in itertools.combinations(chosen, 2)
            ]

    def matrix(self) -> list[list[Any]]:
        """The matrix whose determinant, or Pfaffian for that kernel, is the sum if not empty.

        Of the measures it uses only `moment`, `bimoment` and `skew_moment`.
        """
        # Rows belong to the kind with the larger size.
        kinds = sorted(range(self.kernel.kinds), key=lambda kind: -self.sizes[kind])
        first, last = kinds[0], kinds[-1]
        measure, moment = self.measures[first], cache(self.measures[first].moment)
        rows = range(self.labels[first], self.labels[first] + self.sizes[first])
        if self.kernel is Kernel.PFAFFIAN:
            border = len(rows) % 2
            skew = [[-measure.skew_moment(i, j) for j in rows] + [moment(i)] * border for i in rows]
            return skew + [[-moment(j) for j in rows] + [0]] * border
        paired = self.sizes[last] if self.kernel is Kernel.CAUCHY else 0
        bimoment = partial(measure.bimoment, self.measures[last])
        return [
            [bimoment(i, self.labels[last] + j) for j in range(paired)]
            + [moment(i + j) for j in range(len(rows) - paired)]
            for i in rows
        ]

    def from_moments(self) -> Any:
        """The value of `matrix`, by expansion; the int 0 or 1 if the sum is trivial."""
        if self.is_empty:
            return 0
        return (pfaffian if self.kernel is Kernel.PFAFFIAN else determinant)(self.matrix())


@cache
def _collected_terms(total: SubsetSum) -> tuple[sympy.Expr, ...]:
    """Expand the matrix, and collect by monomials in the weights, which must be symbols."""
    weights: Sequence[sympy.Expr] = [
        weight for measure in total.measures for jet in measure.weights for weight in jet
    ]
    mirrors = [c for measure in total.measures for c in measure.mirrors]
    nodes = [node for measure in total.measures for node in measure.nodes]
    field = Field([*nodes, *weights, *mirrors])
    exact = replace(total, measures=tuple(measure.map(field) for measure in total.measures))
    coefficients = (field.one * exact.from_moments()).coefficients([*weights, *mirrors])
    return tuple(
        sympy.Mul(*map(sympy.Pow, [*weights, *mirrors], powers), coefficients[powers].as_expr())
        for powers in sorted(coefficients, reverse=True)
    )
