"""Subset sums in ball arithmetic, when the weights differ by many orders of magnitude.

A matrix of moments cancels by about the ratio of its largest weight to its smallest. So order the
nodes z_0, z_1, ... by falling weight, and replace the powers z^i by Newton's polynomials
p_i = (z − z_0) ... (z − z_{i−1}). That change of basis is unitriangular, and keeps every leading
minor. Row i now holds no weight larger than the i-th, so elimination loses a number of digits that
does not depend on the weights.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate
from operator import mul

from peakonsym.algebra.any_ring.evaluate import power
from peakonsym.algebra.numeric.balls import Ball, current_precision, is_complex, matrix
from peakonsym.algebra.sums.measures import Measure
from peakonsym.algebra.sums.subsets import Kernel, SubsetSum

Rows = list[list[Ball]]
_EXPANDED_SIZE, _EXPANDED_BITS = 14, 1024  # when a pivot may be 0, small sums are expanded


class _Basis:
    """A measure's nodes by falling weight, with one slot for each derivative at each node."""

    def __init__(self, measure: Measure) -> None:
        sizes = [max(weight.abs_upper() for weight in jet) for jet in measure.weights]
        self.nodes, self.orders = list(measure.nodes), [len(jet) for jet in measure.weights]
        # An antiresonant pair counts as one weight c, unless its one residue outweighs that.
        for at, constant in enumerate(measure.mirrors):
            shared = constant.abs_upper()
            sizes[at] = max(sizes[at], shared.sqrt().mid())
            sizes.append(min(sizes[at], (shared / sizes[at]).mid()))
            if sizes[at] < 2 * sizes[-1]:
                sizes[-1] = sizes[at]
            self.nodes.append(-measure.nodes[at])
            self.orders.append(1)
        ranking = sorted(range(len(sizes)), key=sizes.__getitem__, reverse=True)
        self.slots = [(at, order) for at in ranking for order in range(self.orders[at])]
        self.points = [self.nodes[at] for at, _ in self.slots]
        self.is_real = not any(map(is_complex, self.nodes))

    @cached_property
    def taylor(self) -> Rows:
        """Row i has the Taylor coefficients of p_i in the slots. The first i are exactly 0."""
        rows: Rows = [[int(order == 0) for _, order in self.slots]] if self.slots else []
        for step, (root, _) in enumerate(self.slots[:-1]):
            last, row = rows[-1], [0] * (step + 1)
            for slot in range(step + 1, len(last)):
                at, order = self.slots[slot]
                value = 0 if at == root else last[slot] * (self.points[slot] - self.nodes[root])
                row.append(value + last[slot - 1] if order else value)
            rows.append(row)
        return rows

    def moments(self, measure: Measure) -> list[Ball]:
        """<p_i>, for a measure on the same nodes."""
        jets = (*measure.weights, *[(0,)] * len(measure.mirrors))
        weights = [jets[at][order] for at, order in self.slots]
        return [sum(map(mul, row[i:], weights[i:])) for i, row in enumerate(self.taylor)]

    def weighted(self, measure: Measure) -> Rows:
        """Row i has the weights of the functional f -> <p_i f>."""
        jets = (*measure.weights, *[(0,)] * len(measure.mirrors))
        tails = [jets[at][order:] for at, order in self.slots]
        return [
            [
                sum(map(mul, row[slot - order :], tail))
                for slot, ((_, order), tail) in enumerate(zip(self.slots, tails, strict=True))
            ]
            for row in self.taylor
        ]


def _labelled(measure: Measure, label: int) -> Measure:
    """The measure times z^label. A mirrored pair gains λ^label (−λ)^label."""
    measure = measure.times_power(label) if label else measure
    pairs = zip(measure.mirrors, measure.nodes, strict=False)
    return replace(measure, mirrors=tuple(c * power(-(node**2), label) for c, node in pairs))


class GradedSums:
    """The subset sums of one kernel and its measures. Sums that share labels are found together.

    For N nodes that costs O(N²) operations with the Hankel kernel, and otherwise O(N³).
    """

    def __init__(self, kernel: Kernel, measures: Sequence[Measure]) -> None:
        self._kernel, self._measures = kernel, tuple(measures)
        self._bases = [_Basis(measure) for measure in measures]
        self._is_real = all(basis.is_real for basis in self._bases)
        self._known: dict[tuple[int, ...], dict[tuple[int, ...], Ball]] = {}

    def __call__(self, sizes: tuple[int, ...], labels: tuple[int, ...]) -> Ball:
        """A sum that is not empty. It is not finite if an earlier one may be 0."""
        if labels not in self._known:
            weighted = [*map(_labelled, self._measures, labels)]
            methods = {Kernel.HANKEL: self._hankel, Kernel.PFAFFIAN: self._pfaffian}
            self._known[labels] = methods.get(self._kernel, self._cauchy)(*weighted)
        value = self._known[labels].get(sizes)
        worth_expanding = max(sizes) <= _EXPANDED_SIZE and current_precision() >= _EXPANDED_BITS
        if value is None or (worth_expanding and not value.is_finite()):
            return SubsetSum(self._kernel, self._measures, sizes, labels).from_moments()
        return value

    def _hankel(self, measure: Measure) -> dict[tuple[int, ...], Ball]:
        """Wheeler's recurrence for <π_k p_l>, where π_k are the monic orthogonal polynomials."""
        (basis,) = self._bases
        row = basis.moments(measure)
        norms: list[Ball] = []
        before: list[Ball] = [0] * (len(row) + 1)
        lead = 0
        while row:  # row[j] is <π_k p_{k+j}>, and before[j] is <π_{k−1} p_{k−1+j}>
            points = basis.points[len(norms) :]
            beta = row[0] / norms[-1] if norms else 0
            norms.append(row[0])
            last_lead, lead = lead, (row[1] / row[0] if row[1:] else 0)
            alpha = points[0] + lead - last_lead
            terms = zip([*row[2:], 0], points[1:], row[1:], before[2:], strict=False)
            before, row = row, [a + (z - alpha) * b - beta * c for a, z, b, c in terms]
        return {(size + 1,): value for size, value in enumerate(accumulate(norms, mul))}

    def _pfaffian(self, measure: Measure) -> dict[tuple[int, ...], Ball]:
        (basis,) = self._bases
        skew = self._bilinear(measure, measure)
        # For each antiresonant pair, −s(f, g) gains 2cλ (f(−λ) g(λ) − f(λ) g(−λ)).
        for pair, constant in enumerate(measure.mirrors):
            own, mirror = (basis.slots.index((at, 0)) for at in (pair, len(measure.nodes) + pair))
            scale = 2 * constant * measure.nodes[pair]
            for row, f in zip(skew, basis.taylor, strict=True):
                for at, g in enumerate(basis.taylor):
                    row[at] += scale * (f[mirror] * g[own] - f[own] * g[mirror])
        # Each row runs from just above the diagonal to the border of moments.
        borders = enumerate(basis.moments(measure))
        rows = [[*skew[at][at + 1 :], moment] for at, moment in borders]
        sums: list[Ball] = [1]
        while rows:
            first, *rows = rows
            sums.append(sums[-1] * first[-1])
            if rows:
                second, pivot, first = rows.pop(0), first[0], first[1:]
                sums.append(sums[-2] * pivot)
                for at, row in enumerate(rows):
                    p, q = first[at] / pivot, second[at] / pivot
                    terms = zip(row, first[at + 1 :], second[at + 1 :], strict=True)
                    rows[at] = [entry + q * a - p * b for entry, a, b in terms]
        return {(size,): value for size, value in enumerate(sums)}

    def _cauchy(self, first: Measure, second: Measure) -> dict[tuple[int, ...], Ball]:
        """The sums whose two sizes differ by at most 1, from bimoments bordered by moments."""
        right, bottom = map(_Basis.moments, self._bases, (first, second))
        bimoments = self._bilinear(first, second) if right and bottom else [[] for _ in right]
        rows = [[*row, moment] for row, moment in zip(bimoments, right, strict=True)]
        rows.append([*bottom, 0])
        sums: dict[tuple[int, ...], Ball] = {(0, 0): 1}
        for k in range(len(rows)):
            top, *below = rows
            sums[k + 1, k], sums[k, k + 1] = sums[k, k] * top[-1], sums[k, k] * rows[-1][0]
            if not below or len(top) == 1:
                break
            sums[k + 1, k + 1] = sums[k, k] * top[0]
            ratios = [entry / top[0] for entry in top[1:]]
            rows = [[a - row[0] * b for a, b in zip(row[1:], ratios, strict=True)] for row in below]
        return sums

    def _bilinear(self, first: Measure, second: Measure) -> Rows:
        """<<p_i(y) p_j(z) K(y, z)>>, where K is 1/(y + z), or (z − y)/(y + z) for a Pfaffian."""
        one, two = self._bases[0], self._bases[-1]

        def cauchy(total: Ball, r: int, s: int) -> Ball:
            return (-1) ** (r + s) * math.comb(r + s, r) / total ** (r + s + 1)

        def entry(p: int, r: int, q: int, s: int) -> Ball:
            if first.mirrors and max(p, q) >= len(first.nodes):  # a mirror node has no weight
                return 0
            y, z = one.nodes[p], two.nodes[q]
            value = cauchy(y + z, r, s) if r or s else 1 / (y + z)
            if self._kernel is Kernel.CAUCHY:
                return value
            value = 0 if p == q else value * (z - y)
            value += cauchy(y + z, r, s - 1) if s else 0
            return value - cauchy(y + z, r - 1, s) if r else value

        kernel = [[entry(*row, *column) for column in two.slots] for row in one.slots]
        left = one.weighted(first)
        right = left if second is first else two.weighted(second)
        a, b, c = (matrix(rows, is_real=self._is_real) for rows in (left, kernel, right))
        return (a * b * c.transpose()).tolist()
