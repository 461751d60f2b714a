"""Decide a balanced bilinear identity for all sizes and all N: Theorem 1 of docs/method.md."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations, count, product
from typing import Any, NamedTuple

from peakonsym.algebra.exact.rational import RationalFunction
from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.proof.every_n.rules.sums.generators import Adjoined, Constant, Generators, Total
from peakonsym.proof.every_n.rules.sums.region_evaluator import RegionEvaluator
from peakonsym.proof.every_n.rules.sums.regions import ZERO, Unproved, at_most

MAX_NODES = {Kernel.HANKEL: 8, Kernel.PFAFFIAN: 7, Kernel.CAUCHY: 10}
_MAX_SPREAD = 40  # between the arguments of two sums

Counts = tuple[int, ...]  # one number for each kind of node


class RelativeSum(NamedTuple):
    """A sum's arguments, less those of the identity's `base`."""

    sizes: Counts
    labels: Counts
    level: int


@dataclass(frozen=True)
class BilinearTerm:
    """coefficient × D^a D2^b f·g in Hirota's notation, where `hirota` is (a, b).

    So (0, 0) is the product f g, and (1, 0) is the bracket Df g − f Dg.
    """

    coefficient: RationalFunction
    pair: tuple[RelativeSum, RelativeSum]
    hirota: tuple[int, int]

    @property
    def balance(self) -> tuple[Counts, Counts, tuple[int, ...]]:
        """What a node in both subsets contributes: the total sizes and labels, and the levels."""
        f, g = self.pair
        return _add(f.sizes, g.sizes), _add(f.labels, g.labels), tuple(sorted((f.level, g.level)))


@dataclass(frozen=True)
class SmallCases:
    """Which cases had to be expanded, and the smallest of them that fail, by their node counts."""

    small_cases: tuple[Counts, ...]
    failures: tuple[Counts, ...]


@dataclass(frozen=True)
class Balanced:
    """A sum of bilinear terms that all have the same `balance`, and the claim that it is 0.

    The arguments of each sum are counted from those of `base`, which may be any integers.
    """

    reader: RegionEvaluator
    base: Total
    terms: tuple[BilinearTerm, ...]

    @property
    def kernel(self) -> Kernel:
        return self.reader.frame.families[self.base.name].kernel

    @property
    def offsets(self) -> Counts:
        """The two sizes of each term add up to twice those of `base`, plus this."""
        return self.terms[0].balance[0]

    def decide(self) -> SmallCases:
        cases = sorted(self._small_cases(), key=sum)
        failures: list[Counts] = []
        for case in cases:
            if any(all(map(int.__le__, failure, case)) for failure in failures):
                continue
            if sum(case) > MAX_NODES[self.kernel]:
                raise Unproved(f"the induction leaves a case of {sum(case)} nodes, too many")
            if self.coefficient(case):
                failures.append(case)
        return SmallCases(tuple(cases), tuple(failures))

    def shows(self, nodes: Counts) -> bool:
        """Whether a failing case makes the identity fail in the region.

        Each kind needs the case's nodes, and enough others to stand in both subsets.
        """
        frame = self.reader.frame
        kinds = zip(frame.sizes(self.base), self.offsets, nodes, frame.poles or (), strict=True)
        for size, offset, single, poles in kinds:
            double = size.plus((offset - single) // 2)
            if not (at_most(ZERO, double) and at_most(double.plus(single), poles)):
                return False
        return True

    def _small_cases(self) -> Iterator[Counts]:
        """The cases in which no kind meets the degree bound.

        A kind's slack grows by 2 (by 1 for a Pfaffian) with 2 more of its own nodes, and falls by
        1 with 2 more of the other kind. So once every kind has slack on the diagonal, some kind
        has slack at each point outside the square below it.
        """
        first = tuple(offset % 2 for offset in self.offsets)
        kinds = range(len(first))
        side = next(
            side
            for side in count(1)
            if all(self._slack(tuple(n + 2 * side for n in first), kind) > 0 for kind in kinds)
        )
        for case in product(*(range(n, n + 2 * side, 2) for n in first)):
            if not any(case[kind] >= 2 and self._slack(case, kind) > 0 for kind in kinds):
                yield case

    def _sizes(self, factor: RelativeSum, nodes: Counts) -> Counts:
        parts = zip(factor.sizes, nodes, self.offsets, strict=True)
        return tuple(size + (total - offset) // 2 for size, total, offset in parts)

    def _slack(self, nodes: Counts, kind: int) -> int:
        """2 (M − 1), less the span of the powers of one node once denominators are cleared."""
        lowest, highest = zip(*self.powers_of_a_node(nodes, kind), strict=True)
        return 2 * (nodes[kind] - 1) - (max(highest) - min(lowest))

    def powers_of_a_node(self, nodes: Counts, kind: int) -> Iterator[tuple[int, int]]:
        """The lowest and highest power, for each sum in whose subset the node can stand."""
        for term in self.terms:
            for factor in term.pair:
                sizes, label = self._sizes(factor, nodes), factor.labels[kind]
                degree = 2 * (sizes[kind] - 1) + self._weight_degree(factor)
                if self.kernel is not Kernel.HANKEL:  # the denominators that its subset lacks
                    degree += nodes[-1 - kind] - sizes[-1 - kind]
                yield label - term.hirota[0] - 2 * term.hirota[1], label + degree

    def _weight(self, factor: RelativeSum, node: RationalFunction) -> RationalFunction:
        """A node's weight in this sum, divided by its weight at the identity's highest level."""
        weight, divisor = self.reader.field.one, self.reader.frame.families[self.base.name].divisor
        if divisor is not None:
            for level in range(factor.level + 1, self.terms[0].balance[2][1] + 1):
                values = node, self.base.arguments[-1].plus(level)
                scope = dict(zip(divisor.variables, values, strict=True))
                weight *= self.reader(divisor.expr, scope)
        return weight

    def _weight_degree(self, factor: RelativeSum) -> int:
        frame, node = self.reader.frame, Constant("<node>")
        powers = self._weight(factor, frame.element(node)).powers.items()
        degrees = [n * frame.degrees(place).get(frame.place(node), 0) for place, n in powers]
        if min(degrees, default=0) < 0:
            raise Unproved("the divisor of the weights is not a polynomial")
        return sum(degrees)

    def coefficient(self, counts: Counts) -> RationalFunction:
        """The coefficient of the product of all residues, with this many nodes of each kind."""
        frame, field = self.reader.frame, self.reader.field
        kinds = [[(kind, at) for at in range(total)] for kind, total in enumerate(counts)]
        nodes = {key: frame.element(Constant(f"<{key}>")) for keys in kinds for key in keys}
        kernels = {
            (one, two): self.kernel.pair(nodes[one], nodes[two], one[0] == two[0])
            for one, two in combinations(nodes, 2)
        }

        @cache
        def rate(subset: tuple[Any, ...], power: int) -> RationalFunction:
            """The growth rate of the subset's term along a flow, less that of its complement's."""
            return field.sum((1 if key in subset else -1) / nodes[key] ** power for key in nodes)

        def share(factor: RelativeSum, subset: Sequence[Any]) -> RationalFunction:
            parts = [kernels[pair] for pair in combinations(subset, 2)]
            parts += [nodes[key] ** factor.labels[key[0]] for key in subset]
            parts += [self._weight(factor, nodes[key]) for key in subset]
            return math.prod(parts, start=field.one)

        summands = []
        for term in self.terms:
            f, g = term.pair
            if min(sizes := self._sizes(f, counts)) < 0:
                continue
            for choice in product(*map(combinations, kinds, sizes)):
                inside = [key for keys in choice for key in keys]
                value = term.coefficient * share(f, inside)
                value *= share(g, [key for key in nodes if key not in inside])
                for power, times in enumerate(term.hirota, start=1):
                    value *= rate(tuple(inside), power) ** times if times else 1
                summands.append(value)
        return field.sum(summands)


def balanced_parts(reader: RegionEvaluator, polynomial: Any) -> list[Balanced] | None:
    """Sort a polynomial's terms by their balance. None unless each is a product or a bracket."""
    frame = reader.frame
    products = _products(frame, polynomial)
    if not products:
        return None
    base = next(iter(products))[0]._replace(order=0)
    parts: dict[Any, list[BilinearTerm]] = {}
    for (f, g), coefficient in products.items():
        first, second = _relative(frame, f, base), _relative(frame, g, base)
        if first is None or second is None or f.order + g.order + f.second > 1:
            return None
        if f.order:
            partner = products.get((g._replace(order=1), f._replace(order=0)))
            if partner is None or partner + coefficient:
                return None
            if tuple(first) < tuple(second):
                continue  # the other half of this bracket stands for both
        term = BilinearTerm(coefficient, (first, second), (f.order, 0))
        parts.setdefault(term.balance, []).append(term)
    return [Balanced(reader, base, tuple(terms)) for terms in parts.values()]


def _products(frame: Generators, polynomial: Any) -> dict[tuple[Total, Total], RationalFunction]:
    """The coefficient of each pair of sums, derivative first. Empty if any term is not one."""
    products: dict[tuple[Total, Total], RationalFunction] = {}
    for monomial, number in frame.terms(polynomial):
        totals, coefficient = [], frame.field.number(number)
        for place, exponent in monomial.items():
            generator = frame.generators[place]
            if isinstance(generator, Adjoined):
                return {}
            if isinstance(generator, Total):
                totals += [generator] * exponent
            else:
                coefficient *= frame.factor(place) ** exponent
        if len(totals) != 2:
            return {}
        f, g = sorted(totals, key=lambda total: -total.order)
        products[f, g] = coefficient + products.get((f, g), 0)
    return products


def _relative(frame: Generators, total: Total, base: Total) -> RelativeSum | None:
    if total.name != base.name:
        return None
    gaps = [one.minus(two) for one, two in zip(total.arguments, base.arguments, strict=True)]
    if any(gap.slopes or not -_MAX_SPREAD <= gap.constant <= _MAX_SPREAD for gap in gaps):
        return None
    numbers, kinds = tuple(int(gap.constant) for gap in gaps), len(frame.sizes(base))
    return RelativeSum(numbers[:kinds], numbers[kinds : 2 * kinds], sum(numbers[2 * kinds :]))


def count_nodes(case: Counts) -> str:
    return " + ".join(map(str, case)) + (" node" if case == (1,) else " nodes")


def _add(first: Counts, second: Counts) -> Counts:
    return tuple(map(int.__add__, first, second))
