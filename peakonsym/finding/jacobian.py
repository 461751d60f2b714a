"""Whether a solution has as many independent constants as the system has unknowns.

The Jacobian of the state at t = 0 by the constants is computed exactly, at one point modulo a
prime. A minor that is not 0 there is not 0 as a function.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy
from sympy import Expr, Symbol

from peakonsym.algebra.any_ring.duals import Dual
from peakonsym.algebra.any_ring.evaluate import Evaluator
from peakonsym.algebra.any_ring.spans import LinearSpan
from peakonsym.algebra.exact.graded import random_residues, residue
from peakonsym.equations.symbols import dt
from peakonsym.finding.constants import members_of
from peakonsym.finding.kernels import KernelSum, sum_expression
from peakonsym.finding.lattice import LatticeODEs
from peakonsym.finding.pattern import GeneralForm, K, N
from peakonsym.finding.products import PowerProduct
from peakonsym.finding.shaping import FoundForm


@dataclass(frozen=True)
class _Chart:
    """Each unknown's kind, and the bases and exponents of its product, at one N."""

    values: Mapping[Symbol, tuple[str, Sequence[tuple[Expr, Any]]]]
    constants: Sequence[Symbol]
    rates: Mapping[Symbol, Expr]  # of each weight


def rank_of_found(form: FoundForm, odes: LatticeODEs) -> int:
    def expression(term: PowerProduct) -> Expr:
        return term.sign * sympy.Mul(*(base ** int(k) for base, k in term.powers.items()))

    sums = {base: sympy.Add(*map(expression, each)) for base, each in form.polynomials.items()}
    values = {
        member.symbol: (value.kind, [(sums.get(b, b), k) for b, k in value.product.powers.items()])
        for member, value in form.values.items()
    }
    phases = [weight for at, weight in enumerate(form.weights) if at not in form.fixed]
    constants = [*(symbol for family in form.families for symbol in family.symbols), *phases]
    return _rank(_Chart(values, constants, dict(zip(form.weights, form.rates, strict=True))), odes)


def rank_of_general(general: GeneralForm, n: int, odes: LatticeODEs) -> int:
    form = general.form
    assert form.kernel is not None
    kernel = form.kernel
    nodes, *others, weights = (
        members_of(stem, int(general.count(count).subs(N, n)))
        for stem, count in [
            *((family.stem, len(family.limits)) for family in form.families),
            (form.weight, len(form.rates)),
        ]
    )

    def expression(base: Any, k: int) -> Expr:
        if not isinstance(base, KernelSum):
            concrete = base.subs(K, k)
            return Symbol(str(concrete)) if isinstance(base, sympy.Indexed) else concrete
        own = base.at({K: k, N: n})

        def total(more: int, label: int) -> Expr:
            return sum_expression(kernel, nodes, weights, own.size + more, own.label + label)

        return (
            total(0, 0) * total(0, 1) - total(1, 0) * total(-1, 1) if base.paired else total(0, 0)
        )

    symbols = {(member.name, *member.indices): member.symbol for member in odes.members}
    values = {
        symbols[strand.name, at]: (
            value.kind,
            [(expression(base, k), count) for base, count in value.product.powers.items()],
        )
        for strand, value in general.strands.items()
        for k, at in strand.members(n).items()
    }
    rates = {w: form.rates[0].subs(nodes[0], node) for w, node in zip(weights, nodes, strict=True)}
    constants = [*nodes, *(symbol for family in others for symbol in family), *weights]
    return _rank(_Chart(values, constants, rates), odes)


def _rank(chart: _Chart, odes: LatticeODEs) -> int:
    """The logarithm of a product stands for the product, which leaves the rank as it is."""
    point = random_residues(2)
    return len(LinearSpan([*_column(chart, odes, point, c)] for c in chart.constants).basis)


def _column(
    chart: _Chart, odes: LatticeODEs, point: Callable[[Any], Any], constant: Symbol
) -> Iterable[Any]:
    """The inner dual numbers carry the derivative by the constant, and the outer ones that in t."""

    def number(value: int) -> Dual:
        return Dual(residue(value), residue(0))

    still = Evaluator(number, lambda s: Dual(point(s), residue(int(s == constant))))
    moving = Evaluator(
        lambda value: Dual(number(value), number(0)),
        lambda s: Dual(still(s), still(s * chart.rates.get(s, sympy.S.Zero))),
    )
    for unknown, (kind, powers) in chart.values.items():
        parts = [(moving(base), residue(count)) for base, count in powers]
        if kind != "derivative":
            yield sum((k * each.value.slope / each.value.value for each, k in parts), residue(0))
        if kind == "derivative" or dt(unknown) in odes.rates:
            yield sum((k * (each.slope / each.value).slope for each, k in parts), residue(0))
