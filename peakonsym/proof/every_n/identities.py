"""Decide a user's identity among the sums, positions and amplitudes, for every N."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import sympy
from sympy import Expr, Symbol

from peakonsym._errors import InputError
from peakonsym.equations.lemmas import amplitude, position
from peakonsym.equations.record import Equation
from peakonsym.equations.selection import make_train
from peakonsym.equations.symbols import N
from peakonsym.proof.every_n import explanation
from peakonsym.proof.every_n.analytic import ClaimReader
from peakonsym.proof.every_n.bilinear import Counts, balanced_parts
from peakonsym.proof.every_n.cases import Case, Proof
from peakonsym.proof.every_n.elimination import eliminate
from peakonsym.proof.every_n.lemmas import count_nodes, prove_lemmas
from peakonsym.proof.every_n.obligations import ONE, Obligation, site_indices
from peakonsym.proof.every_n.reading import integer
from peakonsym.proof.every_n.regions import (
    Form,
    Region,
    Split,
    Unproved,
    at_most,
    cover,
    describe,
    variable,
)
from peakonsym.proof.verdict import Verdict

MAX_COUNTEREXAMPLE_N = 200

Ranges = Mapping[Symbol, tuple[Expr | int, Expr | int]]


@dataclass(frozen=True)
class _Claim:
    left: Expr
    right: Expr
    equation: Equation
    ranges: Ranges
    name: str

    def verdict(self, outcome: str, **details: object) -> Verdict:
        base = Verdict(name=self.name, equation=self.equation.name, n="all", verdict="undecided")
        return replace(base, verdict=outcome, **details)  # type: ignore[arg-type]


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
        results = [one for one in cover(_region(claim), partial(_decide, claim)) if one]
    except Unproved as obstacle:
        return claim.verdict("undecided", reason=str(obstacle))
    if not results:
        raise InputError("the range of an index is empty at every N")
    bilinear = [one for one in results if isinstance(one, _Bilinear)]
    if failing := [one.region for one in bilinear if one.fails]:
        return _refutation(claim, min(failing, key=lambda at: [f.constant for f in at.values()]))
    cases = tuple(one for one in results if isinstance(one, Case))
    proof, lines = Proof(equation, cases), list[str]()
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


def _declared(claim: _Claim) -> frozenset[Symbol]:
    """The claim's own positive symbols. A single eigenvalue or residue has no place here."""
    symbols = (claim.left.free_symbols | claim.right.free_symbols) - {N, *claim.ranges}
    trains = [make_train(claim.equation, size) for size in (4, 5)]
    stems = {_stem(symbol) for train in trains for symbol in train.symbols}
    for symbol in sorted(symbols, key=str):
        if not symbol.is_positive or _stem(symbol) in stems:
            raise Unproved(f"it contains {symbol}, and not only the sums, x and m")
    return frozenset(symbols)


def _stem(symbol: Symbol) -> str:
    return re.sub(r"_\d+$", "_", symbol.name)


def _decide(claim: _Claim, region: Region) -> _Bilinear | Case | None:
    for name, (_, high) in claim.ranges.items():
        if not at_most(region[name], integer(sympy.Add(high), region)):
            return None
    counts, symbols = site_indices(claim.equation, region[N], ONE), _declared(claim)
    limit: Unproved | None = None
    try:
        if bilinear := _as_bilinear(claim, ClaimReader(claim.equation, counts, symbols), region):
            return bilinear
    except Unproved as obstacle:
        limit = obstacle
    reader = ClaimReader(claim.equation, counts, symbols)
    parts = reader.rational_parts(reader.read(claim.left, claim.right, region))
    zero = reader.field.zero
    goals = {"the claim" + " " * at: (part, zero) for at, part in enumerate(parts)}
    try:
        steps = eliminate(reader, prove_lemmas(claim.equation), goals)
    except Unproved as obstacle:
        raise limit or obstacle from None
    return Case("the claim holds", region, reader.frame, Obligation(counts, {}, {}), steps)


def _as_bilinear(claim: _Claim, reader: ClaimReader, region: Region) -> _Bilinear | None:
    """Sums of size 0 are kept here, so that they still count as one of a product's two factors."""
    reader.frame.simplifies = False
    difference = reader.read(claim.left, claim.right, region)
    numerator = [place for place, count in difference.powers.items() if count > 0]
    if sum(len(reader.field.factors[place]) for place in numerator) > 200:
        return None
    parts = balanced_parts(reader, reader.field.expand(difference.powers))
    if parts is None:
        return None
    decisions = [part.decide() for part in parts]
    fails = any(
        part.shows(nodes)
        for part, decision in zip(parts, decisions, strict=True)
        for nodes in decision.failures
    )
    small = frozenset(case for decision in decisions for case in decision.small_cases)
    return _Bilinear(region, small, fails)


def _refutation(claim: _Claim, region: Region) -> Verdict:
    """The claim holds below the region's corner. Only values that differ there refute it."""
    from peakonsym.proof.identity import decide

    corner = {name: sympy.Integer(form.constant) for name, form in region.items()}
    where = describe({name: Form(form.constant) for name, form in region.items()})
    if corner[N] > MAX_COUNTEREXAMPLE_N:
        return claim.verdict("undecided", reason=f"it may first fail at {where}, too far to check")
    train = make_train(claim.equation, int(corner[N]))
    sites = {position: train.positions, amplitude: train.amplitudes} if _has_sites(claim) else {}

    def concrete(side: Expr) -> Expr:
        side = side.xreplace(corner)
        atoms = side.atoms(*sites) if sites else ()
        return side.xreplace({atom: sites[atom.func][int(atom.args[0]) - 1] for atom in atoms})

    indices = describe({name: Form(region[name].constant) for name in claim.ranges})
    name = f"{claim.name} with {indices}" if indices else claim.name
    trial = decide(concrete(claim.left), concrete(claim.right), train, name=name, sampled=True)
    if trial.verdict != "refuted":
        reason = f"its terms are not balanced, and it showed no failure at {where}"
        return claim.verdict("undecided", reason=reason)
    return replace(trial, name=claim.name, n="all")


def _has_sites(claim: _Claim) -> bool:
    return any(side.has(position, amplitude) for side in (claim.left, claim.right))
