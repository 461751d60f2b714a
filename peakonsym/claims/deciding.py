"""Decide one claim at one N. These functions can run long, and are called in a worker."""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product

import sympy
from sympy import Expr

from peakonsym._errors import InputError
from peakonsym.claims.binding import Binder, Values
from peakonsym.claims.places import ReadError
from peakonsym.claims.records import Claim, error_verdict
from peakonsym.claims.settings import Size
from peakonsym.claims.syntax import Name, Number
from peakonsym.claims.vocabulary import NeedsNumberError
from peakonsym.equations import EQUATIONS
from peakonsym.equations.symbols import N
from peakonsym.proof.identity import decide, decide_solves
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
    statement = claim.statement
    if (
        claim.assumptions
        or statement.conditions
        or set(statement.signs) - {"="}
        or any(each.kind != "symbols" for each in claim.setting.symbols)
    ):
        reason = "the binder does not read this form yet"
        blank = Verdict(name="", equation=None, n=None, verdict="undecided", reason=reason)
        return Decision(verdict_on(claim, n, blank))
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, _RECURSION))
    try:
        return _for_every_n(claim, sampled) if n == "all" else _Instance(claim, n).decide(sampled)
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


class _Instance:
    """A claim at one N. Every case is written out first, so that an error outranks a refutation."""

    def __init__(self, claim: Claim, n: Size) -> None:
        self._claim, self._n, self._binder = claim, n, Binder(claim, n)
        self.cases = [
            (values, self._sides(values))
            for values in self._binder.cases(claim.statement.ranges, {})
        ]
        self.used = frozenset(
            at for at, case in enumerate(claim.definitions) if case in self._binder.used
        )
        for total, entry in self._binder.skew:
            if not decide(total, sympy.S.Zero, self._binder.train, name="skew symmetry"):
                raise ReadError("a Pfaffian needs a skew-symmetric matrix", entry.place)
        for difference, error in self._binder.rivals:
            if _differs(difference, self._binder):
                raise error

    def _sides(self, values: Values) -> list[list[Expr]]:
        if (solves := self._claim.solves) is None:
            return [[self._binder.value(side, values)] for side in self._claim.statement.sides]
        assert self._binder.train is not None
        sites = [(Number(Fraction(at + 1)),) for at in range(self._binder.train.n)]
        return [
            [self._binder.value(replace(name, indices=site), values) for site in sites]
            for name in solves.arguments
            if isinstance(name, Name)
        ]

    def decide(self, sampled: bool) -> Decision:
        """Several cases are all sampled first, so that a false one waits for no proof."""
        first = sampled or (len(self.cases) > 1 and self._claim.solves is None)
        verdict = _together([self._decide_case(*case, sampled=first) for case in self.cases])
        if first and not sampled and verdict.verdict not in ("refuted", "proved"):
            verdict = _together([self._decide_case(*case, sampled=False) for case in self.cases])
        return Decision(verdict_on(self._claim, self._n, verdict), self.used, empty=not self.cases)

    def _decide_case(self, values: Values, sides: list[list[Expr]], *, sampled: bool) -> Verdict:
        where = ", ".join(f"{index} = {value}" for index, value in values.items())
        name = f"the case {where}" if where else "the claim"
        left, right, train = *sides, self._binder.train
        try:
            if self._claim.solves is None:
                verdict = decide(left[0], right[0], train, name=name, sampled=sampled)
            else:
                assert train is not None
                verdict = decide_solves(train.equation, train.layout, left, right, train, name=name)
        except InputError as error:
            raise InputError(f"{error} (where {where})" if where else str(error)) from None
        if where and (example := verdict.counterexample):
            return replace(verdict, counterexample=replace(example, claim=name))
        if where and verdict.verdict == "undecided":
            return replace(verdict, reason=f"where {where}: {verdict.reason}")
        if where and verdict.verdict == "proved" and not sampled:
            finished(f"N = {self._n} with {where}" if self._n else where)
        return verdict


def _differs(difference: Expr, binder: Binder) -> bool:
    try:
        verdict = decide(difference, sympy.S.Zero, binder.train, name="the two", sampled=True)
    except InputError:
        return False  # one of the cases has no value, and the claim meets that if it matters
    return verdict.verdict == "refuted"


def _together(verdicts: Sequence[Verdict]) -> Verdict:
    """The verdict on all the cases of a claim: that of the first among the weakest."""
    if not verdicts:
        reason = "the range is empty at this N, so nothing is claimed"
        return Verdict(name="", equation=None, n=None, verdict="proved", reason=reason)
    weakest = min(verdicts, key=_strength)
    if weakest.verdict not in ("proved", "sampled"):
        return weakest
    return replace(
        weakest,
        rests_on=tuple(dict.fromkeys(item for each in verdicts for item in each.rests_on)),
        conditions=tuple(dict.fromkeys(item for each in verdicts for item in each.conditions)),
    )


def _strength(verdict: Verdict) -> tuple[int, int]:
    """Among refutations, the smallest N comes first. Among samplings, the largest error bound."""
    rank = ("error", "refuted", "undecided", "sampled", "proved").index(verdict.verdict)
    if verdict.counterexample is not None:
        return rank, verdict.counterexample.n or 0
    return rank, -verdict.sampling.error_bound_log2 if verdict.sampling else 0


def _for_every_n(claim: Claim, sampled: bool) -> Decision:
    """Small N find errors and counterexamples. Only the argument at a symbolic N can prove."""
    name = claim.setting.equation
    smallest = 1 if name is None else EQUATIONS[name].smallest_n
    small = dict(_small_instances(claim, smallest))
    used = frozenset[int]().union(*(each.used for each in small.values())) if small else None
    for instance in (instance for n, instance in small.items() if n <= _LARGEST_FIRST):
        if (trial := instance.decide(sampled=True).verdict).verdict == "refuted":
            return Decision(verdict_on(claim, "all", trial), used)
    try:
        verdict = _at_symbolic_n(claim)
    except NeedsNumberError as obstacle:
        verdict = Verdict(name="", equation=None, n=None, verdict="undecided", reason=str(obstacle))
    if verdict is None:
        return Decision(verdict_on(claim, "all", _together([])), used, empty=True)
    if verdict.verdict == "undecided":
        verdict = _with_small_cases(verdict, small, sampled)
    return Decision(verdict_on(claim, "all", verdict), used)


def _small_instances(claim: Claim, smallest: int) -> Iterator[tuple[int, _Instance]]:
    found = 0
    for n in range(smallest, _LARGEST_SMALL + 1):
        if (instance := _Instance(claim, n)).cases:
            yield n, instance
            if (found := found + 1) == SMALL_SIZES:
                return


def _with_small_cases(verdict: Verdict, small: dict[int, _Instance], sampled: bool) -> Verdict:
    held: dict[str, list[str]] = {}
    for n, instance in small.items():
        trial = instance.decide(sampled).verdict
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
        left, right = (binder.value(side, values) for side in claim.statement.sides)
        where = ", ".join(f"{index} = {at}" for index, at in values.items() if at.is_Integer)
        name = "the claim" + (f" with {where}" if where else "")
        verdicts.append(decide_for_every_n(left, right, equation, ranges, name=name))
    if binder.skew:
        raise NeedsNumberError("it contains the Pfaffian of a written matrix")
    return _together(verdicts)


def _always_empty(length: Expr, smallest: int) -> bool:
    slope = length.diff(N)
    return bool(slope.is_Rational and slope <= 0 and length.subs(N, smallest) < 0)
