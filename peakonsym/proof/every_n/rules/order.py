"""The order of a sequence such as x_1, ..., x_N, which follows from that of its neighbours."""

from functools import lru_cache
from typing import Any

import sympy

from peakonsym.equations.symbols import N
from peakonsym.proof.every_n.rules.proofs import Aids, Order
from peakonsym.proof.every_n.rules.sums.region_evaluator import RegionEvaluator
from peakonsym.proof.every_n.rules.sums.regions import Form, Unproved, always
from peakonsym.proof.every_n.rules.sums.sum_system import SumSystem

_INDEX = sympy.Symbol("neighbour", integer=True)


def order_between(
    reader: RegionEvaluator, aids: Aids, sequence: Any, low: Form, high: Form
) -> Order | None:
    """An order that reaches from the index `low` to `high` throughout the region, if one is known.

    Neighbours themselves get none unless it is assumed. They are compared directly, and so the
    proof of an order never rests on that order.
    """
    if N not in reader.counts or not always(high.minus(Form(high.constant)), reader.counts[N]):
        return None
    first, past = int(low.constant), int(high.minus(reader.counts[N]).constant)
    if not always(Form(first), low):
        return None
    if str(sequence) in reader.system.ordered and first >= 1 and past <= 0:
        return Order(sequence, 1, 0, 1, None)
    if high.minus(low) == Form(1):
        return None
    usual = [(start, start - 1) for start in (1, 0) if start <= first and past < start]
    orders = (_prove(aids, reader.system, sequence, *ends) for ends in [*usual, (first, past)])
    return next(filter(None, orders), None)


@lru_cache(maxsize=64)
def _prove(aids: Aids, system: SumSystem, sequence: Any, first: int, past: int) -> Order | None:
    from peakonsym.proof.every_n.rules.proofs import GeneralClaim

    ranges = ((_INDEX, sympy.Integer(first), N + past - 1),)
    for direction in (1, -1):
        left, right = (sequence(_INDEX), sequence(_INDEX + 1))[::direction]
        try:
            proof = aids.prove(GeneralClaim(system, left, "<", right, ranges))
        except Unproved:
            continue
        return Order(sequence, first, past, direction, proof)
    return None
