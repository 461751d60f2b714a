"""Write a Cauchy sum whose two kinds of node are the same as products of Pfaffian sums.

For instance, W_k = 2^k J_kk^11 and Z_k = 2^k J_kk^00, which shows that W and Z are positive. Such a
sum is quadratic in the residues, and the induction of Theorem 1 covers it as one more term.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import combinations

from sympy import Expr, Lambda, S

from peakonsym.algebra.exact.rational import RationalFunction
from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.equations.record import Equation, SumFamily
from peakonsym.equations.symbols import U, k
from peakonsym.proof.every_n.rules.lemmas.bilinear import Balanced, Counts, balanced_parts
from peakonsym.proof.every_n.rules.sums.generators import Constant
from peakonsym.proof.every_n.rules.sums.region_evaluator import RegionEvaluator
from peakonsym.proof.every_n.rules.sums.regions import Split, Unproved, variable
from peakonsym.proof.every_n.rules.sums.sum_system import SumSystem, system_of

Offsets = tuple[int, int]  # k − l and s − r, for the sum J_kl^rs


def pfaffian_products(u: Callable[[Expr, Expr], Expr], l: Expr, r: Expr) -> dict[Offsets, Expr]:
    """2^l J_kl^rs in the Pfaffian sums u(size, label), for each pair of offsets that is covered."""
    return {
        (0, 0): u(l, r - 1) * u(l, r) - u(l + 1, r - 1) * u(l - 1, r),
        (0, 1): u(l, r) ** 2,
        (1, 0): u(l + 1, r) * u(l, r - 1) - u(l + 2, r - 1) * u(l - 1, r),
        (1, 1): u(l + 1, r) * u(l, r),
        (1, 2): u(l + 1, r) * u(l, r + 1),
    }


@dataclass(frozen=True)
class _LessBimoment(Balanced):
    """scale × terms − 2^l J_kl^rs, where the terms have the total size k + l and label r + s − 1.

    The labels here are relative to the base's, and so are r and s.
    """

    scale: RationalFunction
    gaps: Offsets

    @property
    def labels(self) -> tuple[int, int]:
        first = (self.terms[0].balance[1][0] + 1 - self.gaps[1]) // 2
        return first, first + self.gaps[1]

    def _halves(self, nodes: Counts) -> tuple[int, int]:
        return (nodes[0] + self.gaps[0]) // 2, (nodes[0] - self.gaps[0]) // 2

    def powers_of_a_node(self, nodes: Counts, kind: int) -> Iterator[tuple[int, int]]:
        yield from super().powers_of_a_node(nodes, kind)
        for size, label in zip(self._halves(nodes), self.labels, strict=True):
            yield label, label + 3 * (size - 1)  # squares and denominators within its half

    def coefficient(self, counts: Counts) -> RationalFunction:
        frame, field, (size, smaller) = self.reader.frame, self.reader.field, self._halves(counts)
        nodes = [frame.element(Constant(f"<{0, at}>")) for at in range(counts[0])]
        places = range(len(nodes))

        def term(rows: tuple[int, ...]) -> RationalFunction:
            weights = (nodes[at] ** self.labels[at not in rows] for at in places)
            pairs = (
                Kernel.CAUCHY.pair(nodes[a], nodes[b], (a in rows) == (b in rows))
                for a, b in combinations(places, 2)
            )
            return math.prod((*weights, *pairs), start=field.one)

        cauchy = field.sum(map(term, combinations(places, size)))
        return self.scale * super().coefficient(counts) - 2**smaller * cauchy


@cache
def prove_pfaffian_products() -> None:
    """Prove each formula of `pfaffian_products` for every l and N, or raise `Unproved`.

    Adding one integer to every label only rescales the residues, so it is enough to take r = 1.
    """
    system = SumSystem(sums={U: SumFamily(Kernel.PFAFFIAN)})
    for gaps, product in pfaffian_products(U, k, S.One).items():
        if _label_of(system, Lambda(k, product), gaps) != 1:
            raise Unproved(f"{product} is not shown to be a Cauchy sum")


@cache
def bimoment_labels(equation: Equation) -> Mapping[str, int]:
    """The named sums f with f(k) = 2^k J_kk^rr for all k ≥ 0 and all N, each with its label r.

    Such an f(k) is positive for 0 ≤ k ≤ N.
    """
    named = equation.closed_form.named.items()
    labels = {function.name: _label_of(system_of(equation), one) for function, one in named}
    return {name: label for name, label in labels.items() if label is not None}


def _label_of(system: SumSystem, definition: Lambda, gaps: Offsets = (0, 0)) -> int | None:
    """The label r, if the definition is 2^l J_kl^rs as a function of l."""
    if len(definition.variables) != 1:
        return None
    try:
        reader = RegionEvaluator(system, {})
        value = reader(definition.expr, {definition.variables[0]: variable(0)})
        return _label(reader, value, gaps)
    except (Split, Unproved):
        return None


def _label(reader: RegionEvaluator, value: RationalFunction, gaps: Offsets) -> int | None:
    parts = balanced_parts(reader, reader.field.expand(value.powers))
    if parts is None or len(parts) != 1 or min(value.powers.values()) < 0:
        return None
    (part,), scale = parts, reader.field.number(value.constant)
    if part.kernel is not Kernel.PFAFFIAN or len(part.base.arguments) != 2:
        return None
    (size, label), ((offset,), (labels,), _) = part.base.arguments, part.terms[0].balance
    has_size = size.scaled(2).plus(offset) == variable(0).scaled(2).plus(gaps[0])
    if not has_size or label.slopes or (labels + gaps[1]) % 2 == 0:
        return None
    identity = _LessBimoment(reader, part.base, part.terms, scale, gaps)
    return None if identity.decide().failures else int(label.constant) + identity.labels[0]
