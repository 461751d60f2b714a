"""Give the verdict on a claim for every N: prove it, or else look for an N at which it fails."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial
from itertools import islice

import sympy
from sympy import Expr, Symbol

from peakonsym._errors import InputError
from peakonsym.equations.instantiate import Instantiator
from peakonsym.equations.lemmas import NODES, amplitude, position
from peakonsym.equations.record import Equation
from peakonsym.equations.selection import make_train
from peakonsym.equations.symbols import N, t
from peakonsym.proof.every_n import explanation
from peakonsym.proof.every_n.bilinear import count_nodes
from peakonsym.proof.every_n.bilinear_claims import decide_as_bilinear
from peakonsym.proof.every_n.claims import Claim, ClaimProof, proof_of_claim
from peakonsym.proof.every_n.index_ranges import Ranges
from peakonsym.proof.every_n.inequalities import Ordered
from peakonsym.proof.every_n.regions import Unproved
from peakonsym.proof.every_n.sum_system import SumSystem, system_of
from peakonsym.proof.every_n.trees import inline
from peakonsym.proof.identity import decide
from peakonsym.proof.system import Relation
from peakonsym.proof.verdict import ODE_CONDITIONS, Verdict

MAX_COUNTEREXAMPLE_N = 200  # for a bilinear claim, where the place of the failure is known
_MAX_SEARCHED_N, _SMALL_N = 30, 8  # for any other claim
_MAX_TRIALS = 300

# Given N and the indices, the verdict on that one case. Only a counterexample in it is used.
Trial = Callable[[Mapping[Symbol, int]], Verdict]


def decide_claim(claim: Claim, *, name: str, trial: Trial | None = None) -> Verdict:
    """The verdict on a claim for every N. It is never "refuted" unless a `trial` is given.

    The verdict's conditions name an assumed order if one was used. Other assumptions are left for
    the caller to list.
    """
    blank = Verdict(name=name, equation=claim.system.name or None, n="all", verdict="undecided")
    try:
        return _proved(blank, proof_of_claim(claim))
    except Unproved as error:
        obstacle = error
    points = _points_to_try(claim, obstacle)
    if (bilinear := decide_as_bilinear(claim)) is not None:
        if bilinear.first_failure is None:
            cases = ", ".join(map(count_nodes, bilinear.small_cases))
            lines = (f"The claim is bilinear. Small cases: {cases}",)
            return replace(
                blank, verdict="proved", rests_on=(explanation.BILINEAR,), explanation=lines
            )
        if (size := bilinear.first_failure[N]) > MAX_COUNTEREXAMPLE_N:
            return replace(blank, reason=f"it holds for N < {size}, too far for a counterexample")
        points = iter([bilinear.first_failure, *points])
    for point in points if trial else ():
        assert trial is not None
        with suppress(InputError):  # the claim has no value there, which refutes nothing
            if example := (verdict := trial(point)).counterexample:
                indices = ", ".join(f"{index} = {point[index]}" for index, _, _ in claim.ranges)
                example = replace(example, claim=f"the case {indices}" if indices else name)
                return replace(verdict, name=name, n="all", counterexample=example)
    return replace(blank, reason=str(obstacle))


def _proved(blank: Verdict, proof: ClaimProof) -> Verdict:
    if proof.is_vacuous:
        raise InputError("the range of an index is empty at every N")
    facts = [fact for one in proof.with_premises() for case in one.cases for fact in case.signs]
    assumed = {
        str(fact.order.sequence)
        for fact in facts
        if isinstance(fact, Ordered) and fact.order.proof is None
    }
    return replace(
        blank,
        verdict="proved",
        rests_on=explanation.claim_rests_on(proof),
        conditions=tuple(
            ODE_CONDITIONS[0] if name == position.name else f"{name} increases with its index"
            for name in sorted(assumed)
        ),
        explanation=tuple(explanation.explain_claim(proof)),
    )


def _points_to_try(claim: Claim, obstacle: Unproved) -> Iterator[dict[Symbol, int]]:
    """All cases with a small N, and with the first N of the region in which the proof stopped."""
    smallest = claim.system.smallest_n
    first = int(obstacle.region[N].constant) if obstacle.region else smallest + 1
    sizes = range(smallest, min(first + 2, _MAX_SEARCHED_N) + 1)
    tried = [n for n in sizes if n <= _SMALL_N or n >= first]
    return islice((point for n in tried for point in _points(claim.ranges, {N: n})), _MAX_TRIALS)


def _points(ranges: Ranges, known: dict[Symbol, int]) -> Iterator[dict[Symbol, int]]:
    if not ranges:
        yield known
        return
    (name, *ends), values = ranges[0], {one: sympy.Integer(at) for one, at in known.items()}
    low, high = (end.xreplace(values).doit() for end in ends)
    if low.is_Integer and high.is_Integer:
        for at in range(low, high + 1):
            yield from _points(ranges[1:], {**known, name: at})


def decide_for_every_n(
    left: Expr,
    right: Expr,
    equation: Equation,
    ranges: Mapping[Symbol, tuple[Expr | int, Expr | int]],
    *,
    name: str,
    relation: Relation = "=",
) -> Verdict:
    """The verdict on a claim under a built-in equation, for every N and each index in its range.

    The claim may contain `position`, `amplitude`, the equation's sums, and constants of its own.
    Two components are taken to interlace.
    """
    try:
        claim = claim_under(equation, left, relation, right, ranges)
    except Unproved as obstacle:
        reason = str(obstacle)
        return Verdict(
            name=name, equation=equation.name, n="all", verdict="undecided", reason=reason
        )
    return decide_claim(claim, name=name, trial=partial(_trial, equation, claim))


def claim_under(
    equation: Equation,
    left: Expr,
    relation: Relation,
    right: Expr,
    ranges: Mapping[Symbol, tuple[Expr | int, Expr | int]],
) -> Claim:
    """The claim in the equation's system of sums, to which its own constants are added."""
    spans = tuple((index, sympy.Add(low), sympy.Add(high)) for index, (low, high) in ranges.items())
    symbols = (left.free_symbols | right.free_symbols) - {N, t, *ranges}
    system = _with_constants(equation, frozenset(symbols), may_assume_order=relation == "=")
    return Claim(system, left, relation, right, spans)


@lru_cache(maxsize=32)
def _with_constants(
    equation: Equation, symbols: frozenset[Symbol], *, may_assume_order: bool
) -> SumSystem:
    """The equation's system with these further constants.

    The sites can be out of order where the amplitudes are constants, as in mCH, or where the order
    needs a constraint, as in Geng–Xue. An equality may then assume the order, and says so.
    """
    system = system_of(equation)
    can_fail = system.is_positive(amplitude(N)) or equation.closed_form.constraint is not None
    if may_assume_order and can_fail:
        system = replace(system, ordered=(position.name,))
    if not symbols:
        return system
    stems = {_stem(symbol) for size in (4, 5) for symbol in make_train(equation, size).symbols}
    for symbol in sorted(symbols, key=str):
        if not symbol.is_real or _stem(symbol) in stems:
            raise Unproved(f"it contains {symbol}, and not only the sums, x and m")
    positive = frozenset(symbol for symbol in symbols if symbol.is_positive)
    return replace(system, positive=system.positive | positive, real=symbols - positive)


def _stem(symbol: Symbol) -> str:
    return re.sub(r"_\d+$", "_", symbol.name)


def _trial(equation: Equation, claim: Claim, point: Mapping[Symbol, int]) -> Verdict:
    train = make_train(equation, point[N])
    tables = {position: train.positions, amplitude: train.amplitudes}
    tables |= {node: measure.nodes for node, measure in zip(NODES, train.measures, strict=False)}

    def value(atom: Expr) -> Expr:
        if (table := tables.get(atom.func)) is None:
            return atom
        if not 1 <= atom.args[0] <= len(table):
            raise InputError(f"{atom} does not exist")
        return table[atom.args[0] - 1]

    sides = (inline(claim.system, side, lambda _: False) for side in (claim.left, claim.right))
    left, right = (Instantiator({}, {}, value)(side, point) for side in sides)
    return decide(left, right, train, name="the claim", relation=claim.relation, sampled=True)
