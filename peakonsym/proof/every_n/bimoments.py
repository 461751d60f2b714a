"""Show that a difference of products, such as W or Z, is a sum of positive terms.

With the same nodes for both kinds, the Cauchy sums satisfy W_k = 2^k J_kk^11 and Z_k = 2^k J_kk^00.
Such a sum is quadratic in the residues, and the induction of Theorem 1 covers it as one more term.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import combinations

from sympy import Lambda

from peakonsym.algebra.exact.rational import RationalFunction
from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.equations.record import Equation, SumFamily
from peakonsym.equations.symbols import U, k
from peakonsym.proof.every_n.bilinear import Balanced, Counts, balanced_parts
from peakonsym.proof.every_n.generators import Constant
from peakonsym.proof.every_n.region_evaluator import RegionEvaluator
from peakonsym.proof.every_n.regions import Split, Unproved, variable
from peakonsym.proof.every_n.sum_system import SumSystem, system_of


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
def prove_bimoment_identity() -> None:
    """Prove U_k^0 U_k^1 − U_(k+1)^0 U_(k−1)^1 = 2^k J_kk^11, or raise `Unproved`.

    Adding one integer to every label only rescales the residues, so this covers Z as well as W.
    """
    system = SumSystem(sums={U: SumFamily(Kernel.PFAFFIAN)})
    if _label_of(system, Lambda(k, U(k, 0) * U(k, 1) - U(k + 1, 0) * U(k - 1, 1))) != 1:
        raise Unproved("W is not shown to be a sum of positive terms")


@cache
def bimoment_labels(equation: Equation) -> Mapping[str, int]:
    """The named sums f with f(k) = 2^k J_kk^rr for all k ≥ 0 and all N, each with its label r.

    Such an f(k) is positive for 0 ≤ k ≤ N.
    """
    named = equation.closed_form.named.items()
    labels = {function.name: _label_of(system_of(equation), one) for function, one in named}
    return {name: label for name, label in labels.items() if label is not None}


def _label_of(system: SumSystem, definition: Lambda) -> int | None:
    if len(definition.variables) != 1:
        return None
    try:
        reader = RegionEvaluator(system, {})
        return _label(reader, reader(definition.expr, {definition.variables[0]: variable(0)}))
    except (Split, Unproved):
        return None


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
