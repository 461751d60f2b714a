"""Express a sum or product over all the nodes, such as Σ 1/λ_i, by the sums of the largest size.

The sum that takes every node has a single term. So its logarithmic derivative along the standard
flow is Σ 1/λ_i, along the second flow it is Σ 1/λ_i², and raising its label by 1 multiplies it by
∏ λ_i.
"""

from fractions import Fraction

import sympy
from sympy import Expr

from peakonsym.algebra.exact.rational import RationalFunction, by_powers
from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.equations.symbols import N, dt
from peakonsym.proof.every_n.rules.sums.generators import Adjoined, Total
from peakonsym.proof.every_n.rules.sums.region_evaluator import (
    Bindings,
    RegionEvaluator,
    integer,
    mirrored,
)
from peakonsym.proof.every_n.rules.sums.regions import ZERO, Form, Unproved, always


def node_series(
    reader: RegionEvaluator, series: Expr, kind: int, scope: Bindings
) -> RationalFunction:
    """The value of a series whose term is a combination of powers of the i-th node."""
    frame, field, ((bound, low, high),) = reader.frame, reader.field, series.limits
    atom, count = reader.system.nodes[kind](bound), (frame.poles or ())[kind]
    if (integer(low, scope), integer(high, scope)) != (Form(1), count):
        raise Unproved(f"{series} does not run over all the nodes")
    unfit = Unproved(f"the term of {series} is not a combination of powers of the node")
    if not _is_rational_in(series.function, atom):
        raise unfit
    generator = Adjoined(f"node_{len(frame.generators)}", is_positive=True)
    node = frame.adjoined(generator, lambda: reader(reader.system.flow.drift, {}))
    inner = {name: value for name, value in scope.items() if name != bound}
    term, place = reader(series.function, {**inner, atom: node}), frame.place(generator)
    lowest = term.powers.get(place, 0)
    term /= node**lowest
    if isinstance(series, sympy.Product):
        if term != field.one:
            raise unfit
        return (_largest(reader, kind, label=1) / _largest(reader, kind)) ** lowest
    inside = {at: n for at, n in term.powers.items() if place in frame.degrees(at)}
    if min(inside.values(), default=0) < 0:
        raise unfit
    outside = term / RationalFunction(field, Fraction(1), inside)
    return outside * field.sum(
        field.from_polynomial(coefficient) * _power_sum(reader, kind, lowest + power)
        for power, coefficient in by_powers(field.expand(inside), place).items()
    )


def _is_rational_in(node: Expr, atom: Expr) -> bool:
    """Whether the atom stands under nothing but arithmetic, `dt` and further sums."""
    if node == atom or not node.has(atom):
        return True
    if isinstance(node, sympy.Sum):
        return _is_rational_in(node.function, atom)
    is_arithmetic = node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer)
    return (is_arithmetic or node.func == dt) and all(_is_rational_in(a, atom) for a in node.args)


def _power_sum(reader: RegionEvaluator, kind: int, power: int) -> RationalFunction:
    """The sum of this power of all the nodes of one kind."""
    frame, flow = reader.frame, reader.system.flow
    count, weight = (frame.poles or ())[kind], power if flow.inverted else -power
    if not power:
        return reader.number(count)
    if weight == 1 or (weight == 2 and frame.families[_family(reader)].kernel is Kernel.HANKEL):
        rate = _largest(reader, kind, order=1, second=weight - 1) / _largest(reader, kind)
        return rate - _power_sum(reader, 0, power) if kind else rate

    def derivative() -> RationalFunction:
        drift = reader(flow.drift, {})
        return drift and power * drift * _power_sum(reader, kind, power - 1)

    generator = Adjoined(f"power_sum({kind + 1}, {power})", is_positive=always(Form(1), count))
    return frame.adjoined(generator, derivative)


def _family(reader: RegionEvaluator) -> str:
    """The name of some family of sums, and if possible of one that the claim contains."""
    return next(iter([*(total.name for total in reader.frame.met), *reader.frame.families]))


def _largest(
    reader: RegionEvaluator, kind: int, *, label: int = 0, order: int = 0, second: int = 0
) -> RationalFunction:
    """The sum that takes all the nodes of this kind and of any earlier kind, and no others."""
    name, poles = _family(reader), reader.frame.poles or ()
    family = reader.frame.families[name]
    sizes = [count if at <= kind else ZERO for at, count in enumerate(poles)]
    arguments = (*sizes, *(Form(label * (at == kind)) for at in range(len(poles))))
    if reader.system.flow.inverted:
        arguments = mirrored(family.kernel, arguments)
    level = () if family.divisor is None else (reader.counts[N],)
    return reader.frame.total(Total(name, (*arguments, *level), order, second))
