"""Decide one claim at one N. These functions can run long, and are called in a worker."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import sympy
from sympy import Expr

from peakonsym._errors import InputError
from peakonsym.claims import arithmetic
from peakonsym.claims.binding import Binder
from peakonsym.claims.instance import Instance, together
from peakonsym.claims.matrices import Table
from peakonsym.claims.places import ReadError
from peakonsym.claims.records import Claim, error_verdict
from peakonsym.claims.settings import Size
from peakonsym.claims.unknowns import family_of
from peakonsym.claims.vocabulary import NeedsNumberError
from peakonsym.equations import EQUATIONS
from peakonsym.equations.symbols import N
from peakonsym.proof.verdict import Verdict
from peakonsym.proof.workers.child import finished

SMALL_SIZES = 4  # under `N: all`, how many N are tried one by one
_LARGEST_SMALL = 6  # the largest N among them
_LARGEST_FIRST = 3  # and the largest that is tried before the argument for every N
_RECURSION = 12_000  # frames, enough for definitions nested to their limit


@dataclass(frozen=True)
class Decision:
    """`used` has the places of the definitions that were needed, in the claim's own list.

    It is None if an error left that unknown. `empty` says that the claim's range has no case.
    """

    verdict: Verdict
    used: frozenset[int] | None = None
    empty: bool = False


def decide_claim(claim: Claim, n: Size, sampled: bool = False) -> Decision:
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, _RECURSION))
    try:
        return _for_every_n(claim, sampled) if n == "all" else _at_one_n(claim, n, sampled)
    except RecursionError:
        return Decision(_refusal(claim, n, InputError("written out, the claim nests too deeply")))
    except InputError as error:
        return Decision(_refusal(claim, n, error))
    finally:
        sys.setrecursionlimit(limit)


def verdict_on(claim: Claim, n: Size, verdict: Verdict) -> Verdict:
    return replace(
        verdict, name=claim.name, equation=claim.setting.equation, n=n, location=claim.location
    )


def _refusal(claim: Claim, n: Size, error: InputError) -> Verdict:
    if not isinstance(error, ReadError):
        error = ReadError(str(error), claim.statement.place)
    here = (error.place.file, error.place.line) == (claim.location.file, claim.location.line)
    verdict = error_verdict(error, claim.location.label if here else "")
    return replace(verdict, equation=claim.setting.equation, n=n)


def _at_one_n(claim: Claim, n: Size, sampled: bool) -> Decision:
    instance = Instance(claim, n)
    verdict = verdict_on(claim, n, instance.decide(sampled))
    return Decision(verdict, instance.used, empty=not instance.goals)


def _for_every_n(claim: Claim, sampled: bool) -> Decision:
    """Small N find errors and counterexamples. Only the argument at a symbolic N can prove."""
    name = claim.setting.equation
    smallest = 1 if name is None else EQUATIONS[name].smallest_n
    small = dict(_small_instances(claim, smallest))
    used = frozenset[int]().union(*(each.used for each in small.values())) if small else None
    for instance in (instance for n, instance in small.items() if n <= _LARGEST_FIRST):
        if (trial := instance.decide(sampled=True)).verdict == "refuted":
            return Decision(verdict_on(claim, "all", trial), used)
    try:
        verdict = _at_symbolic_n(claim)
    except NeedsNumberError as obstacle:
        verdict = Verdict(name="", equation=None, n=None, verdict="undecided", reason=str(obstacle))
    if verdict is None:
        return Decision(verdict_on(claim, "all", together([])), used, empty=True)
    if verdict.verdict == "undecided":
        verdict = _with_small_cases(verdict, small, sampled)
    return Decision(verdict_on(claim, "all", verdict), used)


def _small_instances(claim: Claim, smallest: int) -> Iterator[tuple[int, Instance]]:
    found = 0
    for n in range(smallest, _LARGEST_SMALL + 1):
        if (instance := Instance(claim, n)).goals:
            yield n, instance
            if (found := found + 1) == SMALL_SIZES:
                return


def _with_small_cases(verdict: Verdict, small: dict[int, Instance], sampled: bool) -> Verdict:
    held: dict[str, list[str]] = {}
    for n, instance in small.items():
        trial = instance.decide(sampled)
        if trial.verdict == "refuted":
            return trial
        held.setdefault(trial.verdict, []).append(str(n))
        finished(f"{trial.verdict} at N = {n}")
    checked = [f"{outcome} at N = {', '.join(sizes)}" for outcome, sizes in held.items()]
    lines = [f"no proof for every N: {verdict.reason}", *checked]
    return replace(verdict, reason="\n".join(lines))


def _at_symbolic_n(claim: Claim) -> Verdict | None:
    """None if a range is empty at every N. An index with a fixed range takes each value in turn."""
    from peakonsym.proof.every_n import decide_for_every_n

    if claim.setting.equation is None or claim.solves is not None:
        raise NeedsNumberError("it is not an identity among the sums of an equation")
    statement = claim.statement
    if statement.signs != ("=",) or statement.conditions or claim.assumptions:
        raise NeedsNumberError("it has an inequality, an assumption or a condition")
    binder, equation = Binder(claim, "all"), EQUATIONS[claim.setting.equation]
    choices: dict[str, list[Expr]] = {}
    ranges: dict[sympy.Symbol, tuple[Expr, Expr]] = {}
    for span in claim.statement.ranges:
        known = {index: sympy.Symbol(index, integer=True) for index in choices}
        low, high = binder.index(span.low, known), binder.index(span.high, known)
        if span.excluded or (low.free_symbols | high.free_symbols) - {N}:
            raise NeedsNumberError("a range has gaps, or depends on another index")
        if _always_empty(high - low, equation.smallest_n):
            return None
        if low.is_Integer and high.is_Integer:
            choices[span.index] = [*map(sympy.Integer, binder.span(span, {}))]
        else:
            choices[span.index] = [symbol := sympy.Symbol(span.index, integer=True)]
            ranges[symbol] = (low, high)
    verdicts = []
    for choice in product(*choices.values()):
        values = dict(zip(choices, choice, strict=True))
        left, right = (binder.value(side, values) for side in statement.sides)
        if isinstance(left, Table) or isinstance(right, Table):
            raise NeedsNumberError("it compares matrices")
        is_own = any(map(family_of, arithmetic.parts([left, right])))
        if is_own or set(binder.unknowns.met.values()) - {"symbols"}:
            raise NeedsNumberError("it has a declared name that is not one positive constant")
        where = ", ".join(f"{index} = {at}" for index, at in values.items() if at.is_Integer)
        name = "the claim" + (f" with {where}" if where else "")
        verdicts.append(decide_for_every_n(left, right, equation, ranges, name=name))
    if binder.rivals:
        raise NeedsNumberError("it has a value by cases that overlap")
    if binder.skew:
        raise NeedsNumberError("it contains the Pfaffian of a written matrix")
    return together(verdicts)


def _always_empty(length: Expr, smallest: int) -> bool:
    slope = length.diff(N)
    return bool(slope.is_Rational and slope <= 0 and length.subs(N, smallest) < 0)
