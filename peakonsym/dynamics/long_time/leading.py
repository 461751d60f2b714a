"""The dominant terms of the closed form, as time runs on in one direction.

A subset sum is led by its fastest growing nodes. If it takes j of the d copies of a repeated node,
its leading term has the further factor t^(j (d − j)). If it takes only some of several nodes that
grow equally fast, as a conjugate pair does, its leading coefficient oscillates.
"""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cmp_to_key, reduce
from itertools import combinations, pairwise

from sympy import Expr

from peakonsym.algebra.any_ring.dominance import dominant
from peakonsym.algebra.any_ring.evaluate import Evaluator, power
from peakonsym.algebra.numeric.balls import Ball, ball, complex_ball, is_complex, real, sign
from peakonsym.algebra.sums.measures import Measure
from peakonsym.dynamics.certified.rates import has_continuous_velocity
from peakonsym.dynamics.certified.snapshot import Snapshot


@dataclass(frozen=True)
class LeadingTerm:
    """The function coefficient · s^degree · exp(s Σ count · rate) of the time s that has passed.

    The coefficient is None if it oscillates. `counts` says how many times each rate occurs, where a
    rate is that at which the residues of some nodes grow.
    """

    coefficient: Ball | None
    counts: Mapping[Hashable, int]
    degree: int = 0

    def __mul__(self, other: "LeadingTerm") -> "LeadingTerm":
        keys = {*self.counts, *other.counts}
        totals = {key: self.counts.get(key, 0) + other.counts.get(key, 0) for key in keys}
        known = self.coefficient is not None and other.coefficient is not None
        return LeadingTerm(
            self.coefficient * other.coefficient if known else None,  # type: ignore[operator]
            {key: total for key, total in totals.items() if total},
            self.degree + other.degree,
        )

    def __pow__(self, exponent: int) -> "LeadingTerm":
        return LeadingTerm(
            None if self.coefficient is None else power(self.coefficient, exponent),
            {key: count * exponent for key, count in self.counts.items() if exponent},
            self.degree * exponent,
        )

    def __truediv__(self, other: "LeadingTerm") -> "LeadingTerm":
        return self * other**-1

    def __rtruediv__(self, one: int) -> "LeadingTerm":
        return self**-1


@dataclass(frozen=True)
class _WeightedNode:
    node: Ball
    weight: Ball  # of the highest derivative
    order: int
    key: Hashable


class Leading:
    """Call it with a formula for its leading term, from the snapshot's time on.

    With `enclosing`, the coefficient is a wider ball, which contains the whole formula divided by
    the exponential at every later time. That needs simple nodes.
    """

    def __init__(
        self,
        frame: Snapshot,
        keys: Mapping[Expr, Hashable],
        direction: int,
        enclosing: bool = False,
    ) -> None:
        self._frame, self._keys, self._enclosing = frame, keys, enclosing
        self._pace = direction * frame.formulas.pace
        self._rates = {key: (self._pace / frame.values[node]).real for node, key in keys.items()}
        self._kernel = frame.formulas.family.kernel
        self._known: dict[Hashable, Ball] = {}
        self._evaluate = Evaluator(lambda n: LeadingTerm(real(n), {}), self._leaf, self._add)

    def __call__(self, formula: Expr) -> LeadingTerm:
        return self._evaluate(formula)

    def rate(self, term: LeadingTerm) -> Ball:
        return sum((count * self._rates[key] for key, count in term.counts.items()), real(0))

    def compare(self, first: LeadingTerm, second: LeadingTerm) -> int:
        quotient = replace(first, coefficient=None) / replace(second, coefficient=None)
        return sign(self.rate(quotient)) if quotient.counts else quotient.degree

    def _add(self, terms: Sequence[LeadingTerm]) -> LeadingTerm:
        leaders, total = dominant(terms, self.compare), real(0)
        top = leaders[0]
        for term in terms:
            leads = any(term is leader for leader in leaders)
            if leads or self._enclosing:
                if term.coefficient is None:
                    return replace(top, coefficient=None)
                total += term.coefficient * (1 if leads else real(0.5, 0.5))
        return replace(top, coefficient=total)

    def _leaf(self, leaf: Expr) -> LeadingTerm:
        if leaf.is_Symbol:
            return LeadingTerm(self._frame.values[leaf], {})
        sizes, labels, level = self._frame.formulas.arguments(leaf)
        measures = self._frame.measures(level)
        kinds = [
            self._poles(kind, *pair) for kind, pair in enumerate(zip(measures, labels, strict=True))
        ]
        if not measures[0].mirrors:
            return self._sum(kinds, sizes, ())
        return self._add([*self._paired_terms(kinds[0], measures[0].mirrors, *sizes, *labels)])

    def _paired_terms(
        self, poles: list[_WeightedNode], mirrors: Sequence[Ball], size: int, label: int
    ) -> Iterator[LeadingTerm]:
        """One term for each set of antiresonant pairs that a sum can take whole.

        A pair ±λ fills two places, gives the factor −4c (−λ²)^(label + 1), and multiplies the
        weight of each other node z by z² − λ².
        """
        for count in range(min(size // 2, len(mirrors)) + 1):
            for taken in combinations(range(len(mirrors)), count):
                squares = [poles[at].node ** 2 for at in taken]
                factor = math.prod(
                    ((a - b) ** 2 for a, b in combinations(squares, 2)), start=real(1)
                )
                for at, square in zip(taken, squares, strict=True):
                    factor *= -4 * mirrors[at] * power(-square, label + 1)
                rest = [
                    replace(pole, weight=pole.weight * math.prod(pole.node**2 - s for s in squares))
                    for at, pole in enumerate(poles)
                    if at not in taken and not pole.weight.is_zero()
                ]
                if size - 2 * count <= len(rest):
                    yield LeadingTerm(factor, {}) * self._sum([rest], (size - 2 * count,), taken)

    def _poles(self, kind: int, measure: Measure, label: int) -> list[_WeightedNode]:
        symbols = self._frame.formulas.train.measures[kind].nodes
        return [
            _WeightedNode(node, jet[-1] * power(node, label), len(jet), self._keys[symbol])
            for symbol, node, jet in zip(symbols, measure.nodes, measure.weights, strict=True)
        ]

    def _sum(
        self, kinds: list[list[_WeightedNode]], sizes: Sequence[int], nodes: Hashable
    ) -> LeadingTerm:
        """The leading term of a subset sum. `nodes` is a key for this set of poles, under which
        the factors that do not depend on the weights are remembered."""

        def faster(first: _WeightedNode, second: _WeightedNode) -> int:
            return (
                sign(self._rates[second.key] - self._rates[first.key])
                if first.key != second.key
                else 0
            )

        kinds = [sorted(poles, key=cmp_to_key(faster)) for poles in kinds]
        chosen, steady = [], True
        for kind, (poles, size) in enumerate(zip(kinds, sizes, strict=True)):
            counts: list[int] = []
            for pole in poles:
                counts.append(min(pole.order, size - sum(counts)))
            taken = [
                (kind, pole, count) for pole, count in zip(poles, counts, strict=True) if count
            ]
            chosen += taken
            short = [pole for pole, count in zip(poles, counts, strict=True) if count < pole.order]
            steady &= not any(a is not b and a.key == b.key for _, a, _ in taken for b in short)
        term = reduce(
            LeadingTerm.__mul__,
            (self._alone(*pick[1:]) for pick in chosen),
            LeadingTerm(real(1), {}),
        )
        if not steady:
            return replace(term, coefficient=None)
        if (key := (nodes, *sizes)) not in self._known:
            self._known[key] = math.prod(
                self._kernel.pair(a.node, b.node, one == two) ** (j * k)
                for (one, a, j), (two, b, k) in combinations(chosen, 2)
            )
        spread = self._spread(kinds, sizes, nodes) if self._enclosing else 1
        return term * LeadingTerm(self._known[key] * spread, {})

    def _alone(self, pole: _WeightedNode, j: int) -> LeadingTerm:
        """j copies of one node: a Hankel determinant of the moments a τ^(d−1−i) / (d − 1 − i)!."""
        d, pairs, node = pole.order, j * (j - 1) // 2, pole.node
        value = pole.weight**j
        if d > 1:
            factors = (Fraction(math.factorial(i), math.factorial(d - 1 - i)) for i in range(j))
            smooth = self._kernel.pair(node + 0.5, node - 0.5)  # the kernel without (y − z)²
            value *= ball(math.prod(factors, start=Fraction(1))) * (-smooth) ** pairs
            value *= (-self._pace / node**2) ** (j * (d - j))
        return LeadingTerm(value, {pole.key: j}, j * (d - j))

    def _spread(
        self, kinds: list[list[_WeightedNode]], sizes: Sequence[int], nodes: Hashable
    ) -> Ball:
        """The sum divided by its leading term.

        Exchanging a chosen node i for another j multiplies a term by at most α_j β_i, where
        α = |weight| ∏ max(1, |kernel|) and β = ∏ max(1, 1/|kernel|) / |weight|. So all the other
        terms come to at most exp(Σα Σβ) − 1, and each of them falls as time runs on.
        """
        everything = [(kind, pole) for kind, poles in enumerate(kinds) for pole in poles]
        total = real(0)
        for kind, (poles, size) in enumerate(zip(kinds, sizes, strict=True)):
            bounds = []
            for at, pole in enumerate(poles):
                exponent = 1 if at >= size else -1
                if (key := (nodes, "bound", kind, at, exponent)) not in self._known:
                    others = ((k, other) for k, other in everything if other is not pole)
                    pairs = (self._kernel.pair(pole.node, b.node, k == kind) for k, b in others)
                    self._known[key] = math.prod((abs(k) ** exponent).max(real(1)) for k in pairs)
                bounds.append(abs(pole.weight) ** exponent * self._known[key])
            total += sum(bounds[:size]) * sum(bounds[size:])
        error = real(0, total.expm1().abs_upper())
        turns = any(is_complex(pole.node) for _, pole in everything)
        return 1 + (complex_ball(error, error) if turns else error)


def stays_apart(leading: Leading, frame: Snapshot) -> bool:
    """Whether the dominant terms show that there is no collision from now on.

    The amplitudes must stay finite. Where the velocity is continuous that is enough, since a gap
    then closes at most exponentially. Otherwise each gap is bounded from below as well.
    """
    formulas = frame.formulas
    positions, amplitudes = ([*map(leading, f)] for f in (formulas.positions, formulas.amplitudes))
    values = [term.coefficient for term in positions + amplitudes]
    if not all(value is not None and value.is_finite() and value != 0 for value in values):
        return False
    if has_continuous_velocity(formulas.train.equation):
        return True
    ratios = [right / left for left, right in pairwise(positions)]
    flat = LeadingTerm(None, {})
    return all(ratio.coefficient.real > 1 and leading.compare(ratio, flat) >= 0 for ratio in ratios)  # type: ignore[union-attr]
