"""Claims under a built-in equation, written as trees and not in the claim language."""

from dataclasses import replace
from functools import cache, partial

import sympy

from peakonsym._errors import InputError
from peakonsym.equations import EQUATIONS
from peakonsym.equations.instantiate import Instantiator
from peakonsym.equations.lemmas import NODES, amplitude, position
from peakonsym.equations.selection import make_train
from peakonsym.equations.symbols import N, t
from peakonsym.proof.every_n.identities import decide_claim
from peakonsym.proof.every_n.rules.proofs import GeneralClaim
from peakonsym.proof.every_n.rules.sums.inlining import inline
from peakonsym.proof.every_n.rules.sums.sum_system import system_of
from peakonsym.proof.identity import decide


@cache
def _system(name, constants):
    """The sites of mCH and Geng–Xue are assumed to be in order."""
    system, ordered = system_of(EQUATIONS[name]), (position.name,) * (name in ("mch", "gx"))
    return replace(system, positive=system.positive | constants, ordered=ordered)


def claim_under(name, left, right, ranges):
    spans = tuple((index, *map(sympy.Add, ends)) for index, ends in ranges.items())
    constants = frozenset((left.free_symbols | right.free_symbols) - {N, t, *ranges})
    return GeneralClaim(_system(name, constants), left, "=", right, spans)


def every_n(name, left, right, ranges):
    claim = claim_under(name, left, right, ranges)
    return decide_claim(claim, name="claim", trial=partial(_trial, claim))


def _trial(claim, point):
    train = make_train(claim.system.name, point[N])
    tables = {position: train.positions, amplitude: train.amplitudes}
    tables |= {node: measure.nodes for node, measure in zip(NODES, train.measures, strict=False)}

    def value(atom):
        if (table := tables.get(atom.func)) is None:
            return atom
        if not 1 <= atom.args[0] <= len(table):
            raise InputError(f"{atom} does not exist")
        return table[atom.args[0] - 1]

    sides = (inline(claim.system, side, lambda _: False) for side in (claim.left, claim.right))
    left, right = (Instantiator({}, {}, value)(side, point) for side in sides)
    return decide(left, right, train, name="the claim", relation=claim.relation, sampled=True)
