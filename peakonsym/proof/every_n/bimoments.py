"""Show that a difference of products, such as W or Z, is a sum of positive terms.

With the same nodes for both kinds, the Cauchy sums satisfy W_k = 2^k J_kk^11 and Z_k = 2^k J_kk^00.
Such a sum is quadratic in the residues, and the induction of Theorem 1 covers it as one more term.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import combinations

from peakonsym.algebra.exact.rational import RationalFunction
from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.equations.record import Equation
from peakonsym.proof.every_n.bilinear import Balanced, Counts, balanced_parts
from peakonsym.proof.every_n.generators import Constant
from peakonsym.proof.every_n.region_evaluator import RegionEvaluator
from peakonsym.proof.every_n.regions import Split, Unproved, variable
from peakonsym.proof.every_n.sum_system import system_of


@dataclass(frozen=True)
class _LessBimoment(Balanced):
    """scale × terms − 2^k J_kk^rr, where 2k is the terms' total size and 2r − 1 their total label.

    The labels here are relative to the base's, and so is r.
    """

    scale: RationalFunction

    @property
    def label(self) -> int:
        return (self.terms[0].balance[1][0] + 1) // 2

    def powers_of_a_node(self, nodes: Counts, kind: int) -> Iterator[tuple[int, int]]:
        yield from super().powers_of_a_node(nodes, kind)
        size = nodes[0] // 2
        yield self.label, self.label + 3 * (size - 1)  # squares and denominators within its half

    def coefficient(self, counts: Counts) -> RationalFunction:
        frame, field, size = self.reader.frame, self.reader.field, counts[0] // 2
        nodes = [frame.element(Constant(f"<{0, at}>")) for at in range(counts[0])]
        pairs = list(combinations(range(len(nodes)), 2))
        cauchy = field.sum(
            math.prod(
                (
                    Kernel.CAUCHY.pair(nodes[a], nodes[b], (a in rows) == (b in rows))
                    for a, b in pairs
                ),
                start=math.prod(nodes, start=field.one) ** self.label,
            )
            for rows in combinations(range(len(nodes)), size)
        )
        return self.scale * super().coefficient(counts) - 2**size * cauchy


@cache
def bimoment_labels(equation: Equation) -> Mapping[str, int]:
    """The named sums f with f(k) = 2^k J_kk^rr for all k ≥ 0 and all N, each with its label r.

    Such an f(k) is positive for 0 ≤ k ≤ N.
    """
    labels = {}
    for function, definition in equation.closed_form.named.items():
        if len(definition.variables) != 1:
            continue
        reader, (name,) = RegionEvaluator(system_of(equation), {}), definition.variables
        try:
            label = _label(reader, reader(definition.expr, {name: variable(0)}))
        except (Split, Unproved):
            continue
        if label is not None:
            labels[function.name] = label
    return labels


def _label(reader: RegionEvaluator, value: RationalFunction) -> int | None:
    parts = balanced_parts(reader, reader.field.expand(value.powers))
    if parts is None or len(parts) != 1 or min(value.powers.values()) < 0:
        return None
    (part,), scale = parts, reader.field.number(value.constant)
    if part.kernel is not Kernel.PFAFFIAN or len(part.base.arguments) != 2:
        return None
    (size, label), ((offset,), (labels,), _) = part.base.arguments, part.terms[0].balance
    if size.scaled(2).plus(offset) != variable(0).scaled(2) or label.slopes or labels % 2 == 0:
        return None
    identity = _LessBimoment(reader, part.base, part.terms, scale)
    return None if identity.decide().failures else int(label.constant) + identity.label
