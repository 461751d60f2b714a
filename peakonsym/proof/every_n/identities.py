"""Decide a user's identity among the sums, positions and amplitudes, for every N."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import sympy
from sympy import Expr, Symbol

from peakonsym._errors import InputError
from peakonsym.equations.lemmas import amplitude, position
from peakonsym.equations.record import Equation
from peakonsym.equations.selection import make_train
from peakonsym.equations.symbols import N
from peakonsym.proof.every_n import explanation
from peakonsym.proof.every_n.analytic import ClaimReader
from peakonsym.proof.every_n.bilinear import Balanced, Counts, Decision, balanced_parts
from peakonsym.proof.every_n.cases import Case, Proof
from peakonsym.proof.every_n.lemma_reduction import eliminate
from peakonsym.proof.every_n.lemmas import count_nodes, prove_lemmas
from peakonsym.proof.every_n.obligations import ONE, Obligation, site_indices
from peakonsym.proof.every_n.region_evaluator import integer
from peakonsym.proof.every_n.regions import (
    Region,
    Split,
    Unproved,
    at_most,
    cover,
    variable,
)
from peakonsym.proof.identity import decide
from peakonsym.proof.verdict import Outcome, Verdict

MAX_COUNTEREXAMPLE_N = 200

Ranges = Mapping[Symbol, tuple[Expr | int, Expr | int]]


@dataclass(frozen=True)
class _Claim:
    left: Expr
    right: Expr
    equation: Equation
    ranges: Ranges
    name: str
    decisions: dict[Any, Decision] = field(default_factory=dict)

    @cached_property
    def symbols(self) -> frozenset[Symbol]:
        """The claim's own positive symbols. A single eigenvalue or residue has no place here."""
        symbols = (self.left.free_symbols | self.right.free_symbols) - {N, *self.ranges}
        trains = [make_train(self.equation, size) for size in (4, 5)]
        stems = {_stem(symbol) for train in trains for symbol in train.symbols}
        for symbol in sorted(symbols, key=str):
            if not symbol.is_positive or _stem(symbol) in stems:
                raise Unproved(f"it contains {symbol}, and not only the sums, x and m")
        if len({symbol.name for symbol in symbols}) < len(symbols):
            raise Unproved("two different symbols have one name")
        return frozenset(symbols)

    def verdict(self, outcome: Outcome, **details: Any) -> Verdict:
        name = self.equation.name
        return Verdict(name=self.name, equation=name, n="all", verdict=outcome, **details)


@dataclass(frozen=True)
class _Bilinear:
    """What Theorem 1 says in one region: it holds throughout, or some part fails throughout."""

    region: Region
    small_cases: frozenset[Counts]
    fails: bool


def decide_for_every_n(
    left: Expr, right: Expr, equation: Equation, ranges: Ranges, *, name: str
) -> Verdict:
    """Whether left = right for every N, and for each index between its two linear bounds.

    A bilinear claim is proved, or refuted at the smallest N. Any other is proved if it reduces to
    the equation's lemmas, and is otherwise undecided. Two components are taken to interlace.
    """
    claim = _Claim(left, right, equation, ranges, name)
    try:
        results = _results(claim, refuting=True)
        if failing := [one.region for one in results if isinstance(one, _Bilinear) and one.fails]:
            first = min(failing, key=lambda region: [form.constant for form in region.values()])
            if (refutation := _refutation(claim, first)) is not None:
                return refutation
            results = _results(claim, refuting=False)  # its unbalanced parts may cancel
    except Unproved as obstacle:
        return claim.verdict("undecided", reason=str(obstacle))
    return _proved(claim, results)


def _results(claim: _Claim, *, refuting: bool) -> list[_Bilinear | Case]:
    results = [one for one, _ in cover(_region(claim), partial(_decide, claim, refuting)) if one]
    if not results:
        raise InputError("the range of an index is empty at every N")
    return results


def _proved(claim: _Claim, results: list[_Bilinear | Case]) -> Verdict:
    bilinear = [one for one in results if isinstance(one, _Bilinear)]
    cases = tuple(one for one in results if isinstance(one, Case))
    proof, lines = Proof(claim.equation, cases), list[str]()
    if bilinear:
        small = sorted(frozenset[Counts]().union(*(one.small_cases for one in bilinear)))
        lines += [f"The claim is bilinear. Small cases: {', '.join(map(count_nodes, small))}"]
    return claim.verdict(
        "proved",
        rests_on=explanation.rests_on(proof) if cases else (explanation.BILINEAR,),
        explanation=(*lines, *(explanation.explain(proof) if cases else ())),
    )


def _region(claim: _Claim) -> Region:
    """N, and each index from its lower bound on. `_decide` cuts off the rest."""
    region = {N: variable(0).plus(claim.equation.smallest_n)}
    for place, (name, (low, _)) in enumerate(claim.ranges.items(), start=1):
        if name in region:
            raise Unproved("N cannot be the index of a range")
        try:
            region[name] = variable(place).plus(integer(sympy.Add(low), region))
        except Split:
            raise Unproved(f"the lower bound of {name} is not linear") from None
    return region


def _stem(symbol: Symbol) -> str:
    return re.sub(r"_\d+$", "_", symbol.name)


def _decide(claim: _Claim, refuting: bool, region: Region) -> _Bilinear | Case | None:
    for name, (_, high) in claim.ranges.items():
        if not at_most(region[name], integer(sympy.Add(high), region)):
            return None
    counts, symbols = site_indices(claim.equation, region[N], ONE), claim.symbols
    limit: Unproved | None = None
    try:
        reader = ClaimReader(claim.equation, counts, symbols, simplifies=False)
        bilinear = _as_bilinear(claim, reader, region)
        if bilinear and (refuting or not bilinear.fails):
            return bilinear
    except Unproved as obstacle:
        limit = obstacle
    reader = ClaimReader(claim.equation, counts, symbols)
    parts = reader.rational_parts(reader(claim.left, region) - reader(claim.right, region))
    zero = reader.field.zero
    goals = {
        f"part {at + 1} of the claim" if at else "the claim": (part, zero)
        for at, part in enumerate(parts)
    }
    try:
        steps = eliminate(reader, prove_lemmas(claim.equation), goals)
    except Unproved as obstacle:
        raise limit or obstacle from None
    return Case("the claim holds", region, reader.frame, Obligation(counts, {}, {}), steps)


def _as_bilinear(claim: _Claim, reader: ClaimReader, region: Region) -> _Bilinear | None:
    """Sums of size 0 are kept here, so that they still count as one of a product's two factors."""
    difference = reader(claim.left, region) - reader(claim.right, region)
    numerator = [place for place, count in difference.powers.items() if count > 0]
    if sum(len(reader.field.factors[place]) for place in numerator) > 200:
        return None
    parts = balanced_parts(reader, reader.field.expand(difference.powers))
    if parts is None:
        return None
    decisions = [_decision(claim, part) for part in parts]
    fails = any(
        part.shows(nodes)
        for part, decision in zip(parts, decisions, strict=True)
        for nodes in decision.failures
    )
    small = frozenset(case for decision in decisions for case in decision.small_cases)
    return _Bilinear(region, small, fails)


def _decision(claim: _Claim, part: Balanced) -> Decision:
    """Terms with no constants in them mean the same in every region, and are decided once."""
    if any(
        term.coefficient.powers or term.pair[0].level != term.pair[1].level for term in part.terms
    ):
        return part.decide()
    terms = tuple((term.coefficient.constant, term.pair, term.is_bracket) for term in part.terms)
    if (key := (part.base.name, terms)) not in claim.decisions:
        claim.decisions[key] = part.decide()
    return claim.decisions[key]


def _refutation(claim: _Claim, region: Region) -> Verdict | None:
    """The claim holds for smaller N than at the region's corner. Only values there refute it."""
    corner = {name: sympy.Integer(form.constant) for name, form in region.items()}
    if corner[N] > MAX_COUNTEREXAMPLE_N:
        raise Unproved(f"it holds for N < {corner[N]}, and that is too far for a counterexample")
    train = make_train(claim.equation, int(corner[N]))

    def concrete(side: Expr) -> Expr:
        side = side.xreplace(corner)
        values = {
            atom: (train.positions if atom.func == position else train.amplitudes)[atom.args[0] - 1]
            for atom in side.atoms(position, amplitude)
        }
        return side.xreplace(values)

    trial = decide(
        concrete(claim.left), concrete(claim.right), train, name=claim.name, sampled=True
    )
    if trial.counterexample is None:
        return None
    indices = ", ".join(f"{name} = {corner[name]}" for name in claim.ranges)
    case = f"the case {indices}" if indices else claim.name
    return replace(trial, n="all", counterexample=replace(trial.counterexample, claim=case))
