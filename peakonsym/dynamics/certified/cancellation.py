"""How many digits the closed form loses if each sum is taken term by term, as in MATLAB and C."""

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import cache

from sympy import Expr

from peakonsym.algebra.any_ring.evaluate import Evaluator, power
from peakonsym.algebra.numeric.balls import (
    Ball,
    Imprecise,
    complex_ball,
    current_precision,
    real,
)
from peakonsym.algebra.sums.measures import Measure
from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.dynamics.certified.precision import Ladder
from peakonsym.dynamics.certified.trajectory import Trajectory

# By the number of nodes of each kind: the size of each term, and of its product of each kind.
Terms = dict[tuple[int, ...], list[tuple[Ball, list[Ball]]]]


def cancellation(trajectory: Trajectory, time: Fraction) -> float:
    """The digits lost in the worst position or amplitude, if no eigenvalue is repeated.

    Each term is given one small relative error, and balls carry that through the formulas.
    """
    formulas = trajectory.formulas

    def compute() -> float:
        frame, unit = trajectory.frame(time), real(2) ** -(current_precision() // 2)
        terms = cache(lambda level: _terms(formulas.family.kernel, frame.measures(level)))

        def leaf(atom: Expr) -> Ball:
            if atom.is_Symbol:
                return frame(atom)
            sizes, labels, level = formulas.arguments(atom)
            error = unit * sum(
                size * math.prod(map(power, products, labels))
                for size, products in terms(level)[sizes]
            )
            if not frame(atom).rad() <= error:
                raise Imprecise
            return frame(atom).real + real(0, error.abs_upper())

        values = map(Evaluator(real, leaf), formulas.positions + formulas.amplitudes)
        shares = [value.rad() / abs(value) for value in values]
        if not all(share < 1e-3 for share in shares):
            raise Imprecise
        return max(float((share / unit).max(real(1)).log()) for share in shares) / math.log(10)

    return Ladder()(compute, "how far the sums cancel")


def _terms(kernel: Kernel, measures: Sequence[Measure]) -> Terms:
    """The second node of an antiresonant pair counts only together with the first."""
    first, kinds = measures[0], range(len(measures))
    nodes = [
        (kind, complex_ball(node), jet[0])
        for kind, measure in enumerate(measures)
        for node, jet in zip(measure.nodes, measure.weights, strict=True)
    ]
    # Each block is one node or one pair, with the ways to choose from it and their weights.
    blocks = [[([(kind, node)], weight)] for kind, node, weight in nodes]
    for block, constant, (_, node, _) in zip(blocks, first.mirrors, nodes, strict=False):
        block.append(([(0, node), (0, -node)], 4 * constant * node * node))
    subsets: list[tuple[list[tuple[int, Ball]], Ball]] = [([], real(1))]
    for block in blocks:
        subsets += [
            (chosen + more, size * abs(weight * _across(kernel, chosen, more)))
            for chosen, size in subsets
            for more, weight in block
        ]
    found: Terms = defaultdict(list)
    for chosen, size in subsets:
        by_kind = [[abs(node) for own, node in chosen if own == kind] for kind in kinds]
        products = [math.prod(each, start=real(1)) for each in by_kind]
        found[tuple(map(len, by_kind))].append((size, products))
    return found


def _across(kernel: Kernel, one: list[tuple[int, Ball]], two: list[tuple[int, Ball]]) -> Ball:
    return math.prod(kernel.pair(y, z, first == second) for first, y in one for second, z in two)
