"""One claim at one N: write out its cases and its hypotheses, and hand them to the prover."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from sympy import Expr, S

from peakonsym._errors import InputError
from peakonsym.claims.binding import matrices
from peakonsym.claims.binding.assembly import plain_binder
from peakonsym.claims.binding.binder import Binder
from peakonsym.claims.binding.indexing import Values
from peakonsym.claims.binding.sum_atoms import SumAtoms
from peakonsym.claims.hypotheses import Premise, stated
from peakonsym.expressions import arithmetic
from peakonsym.expressions.trees import nodes_of
from peakonsym.language.places import ReadError, shorten
from peakonsym.language.records import Claim
from peakonsym.language.settings import Size
from peakonsym.language.syntax import Name, Number, Relation
from peakonsym.proof.conclusion import nothing_claimed
from peakonsym.proof.identity import decide, decide_solves, has_a_point
from peakonsym.proof.system import EqualityConstraint, Inequality, System
from peakonsym.proof.verdict import Verdict
from peakonsym.proof.workers.child import finished

_TEXT_LENGTH = 200

Hypothesis = Inequality | EqualityConstraint


class NeedsConstraintError(ReadError):
    """A condition has turned out to be an equality between unknowns, and not between indices."""


@dataclass(frozen=True)
class ScalarCase:
    """One scalar case of a claim. Each side is one expression, or for `solves` one for each site.

    `where` names the case, and `provided` has the claim's own side conditions there.
    A claim with `as` is about the neighbourhood of `point`.
    """

    where: str
    left: Sequence[Expr]
    right: Sequence[Expr]
    provided: tuple[Hypothesis, ...] = ()
    point: Expr | None = None


class Instance:
    """A claim at one N. Every case is written out first, so that an error outranks a refutation.

    `used` has the places, in the claim's own list, of the definitions and ODEs that were needed.
    """

    _make_binder: Callable[[Claim, Size], Binder] = staticmethod(plain_binder)

    def __init__(self, claim: Claim, n: Size) -> None:
        self._claim, self._n = claim, n
        self._binder = binder = self._make_binder(claim, n)
        sums = {} if binder.unknowns.is_analytic else SumAtoms(binder).sums
        self._conditions = stated(claim, local=True)
        self.goals = [
            goal
            for values in binder.indexer.cases(claim.statement.ranges, {})
            for goal in self._goals(values)
        ]
        self._given = tuple(self._assumptions())
        odes, unknowns = binder.unknowns.odes(), binder.unknowns
        functions, fields = unknowns.of_kind("functions"), unknowns.of_kind("fields")
        self.system = System(functions, fields, odes, _inequalities(self._given), sums)
        for total, entry in binder.skew:
            if not self._vanishes(total):
                raise ReadError("a Pfaffian needs a skew-symmetric matrix", entry.place)
        for difference, error in binder.rivals:
            if self._differs(difference):
                raise error

    @property
    def used(self) -> frozenset[int]:
        cases = enumerate(self._claim.definitions)
        return frozenset(at for at, case in cases if case in self._binder.used)

    def _goals(self, values: Values) -> Iterator[ScalarCase]:
        binder = self._binder
        provided: list[Hypothesis] = []
        for condition, premise in self._conditions:
            for link in condition.links():
                if (truth := binder.indexer.truth(link, values)) is None:
                    provided.append(self._hypothesis(link, values, premise))
                elif not truth:
                    return
        indices = [f"{index} = {value}" for index, value in values.items()]
        if (solves := self._claim.solves) is not None:
            assert binder.train is not None
            sites = [(Number(Fraction(at + 1)),) for at in range(binder.train.n)]
            positions, amplitudes = (
                [self._ready(binder.scalar(replace(name, indices=site), values)) for site in sites]
                for name in solves.arguments
                if isinstance(name, Name)
            )
            yield ScalarCase(", ".join(indices), positions, amplitudes, tuple(provided))
            return
        for case in self._scalars(values):
            where = ", ".join([*indices, case.where] if case.where else indices)
            yield replace(case, where=where, provided=tuple(provided))

    def _scalars(self, values: Values) -> Iterator[ScalarCase]:
        """The two sides, or one case for each entry if they are matrices."""
        statement, binder = self._claim.statement, self._binder
        read = binder.value if statement.signs == ("=",) else binder.scalar
        for entry, left, right in matrices.paired(
            *(read(side, values) for side in statement.sides)
        ):
            yield ScalarCase(entry, [self._ready(left)], [self._ready(right)])

    def _ready(self, value: Expr) -> Expr:
        """The prover knows the ODEs of functions, but not the equations of motion of fields."""
        unknowns = self._binder.unknowns
        return unknowns.carried_out(value) if unknowns.has_field_equations else value

    def _assumptions(self) -> Iterator[Hypothesis]:
        for statement, premise in stated(self._claim, local=False):
            for values in self._binder.indexer.cases(statement.ranges, {}):
                if self._binder.indexer.holds(statement.conditions, values):
                    for link in statement.links():
                        yield self._hypothesis(link, values, premise)

    def _hypothesis(self, link: Relation, values: Values, premise: Premise) -> Hypothesis:
        left, right = (self._ready(self._binder.scalar(side, values)) for side in link.sides)
        if link.signs == ("=",):
            return self._equality(arithmetic.add([left, arithmetic.negative(right)]), premise)
        return _as_less(left, link.signs[0], right, shorten(premise.text, _TEXT_LENGTH))

    def _equality(self, zero: Expr, premise: Premise) -> Hypothesis:
        message = "an equality between unknowns can be a condition only at a given N"
        raise NeedsConstraintError(message, self._claim.statement.place)

    def _vanishes(self, value: Expr, sampled: bool = False) -> Verdict:
        train, name = self._binder.train, "the difference"
        value = self._ready(value)
        return decide(value, S.Zero, train, name=name, system=self.system, sampled=sampled)

    def _differs(self, difference: Expr) -> bool:
        try:
            return self._vanishes(difference, sampled=True).verdict == "refuted"
        except InputError:
            return False  # one of the cases has no value, and the claim meets that if it matters

    def decide(self, sampled: bool) -> Verdict:
        """Several equalities are all sampled first, so that a false one waits for no proof."""
        is_equality = self._claim.statement.signs == ("=",)
        first = sampled or (len(self.goals) > 1 and is_equality)
        verdicts = self._decide_each([None] * len(self.goals), sampled=first)
        if first and not sampled and together(verdicts).verdict != "refuted":
            unfinished = [None if each.verdict == "sampled" else each for each in verdicts]
            verdicts = self._decide_each(unfinished, sampled=False)
        return together(verdicts)

    def has_a_point(self) -> bool:
        """Whether values were found that satisfy all the hypotheses, in each case of the claim."""
        given = dict.fromkeys(_inequalities(self._given + goal.provided) for goal in self.goals)
        systems = (replace(self.system, assumptions=each) for each in given if each)
        return all(has_a_point(system, self._binder.train) for system in systems)

    def refutation(self) -> Verdict | None:
        """The verdict, if trying each case at some points is enough to refute the claim."""
        verdicts = (self._decide(goal, sampled=True, proves=False) for goal in self.goals)
        return next((each for each in verdicts if each.verdict == "refuted"), None)

    def _decide_each(self, known: Sequence[Verdict | None], sampled: bool) -> list[Verdict]:
        pairs = zip(self.goals, known, strict=True)
        return [self._decide(goal, sampled) if old is None else old for goal, old in pairs]

    def _decide(self, goal: ScalarCase, sampled: bool, proves: bool = True) -> Verdict:
        where = goal.where
        name = "the claim" if not where else f"the case {where}" if "=" in where else f"the {where}"
        try:
            verdict = self._judge(goal, name, sampled, proves)
        except InputError as error:
            raise InputError(f"{error} (where {where})" if where else str(error)) from None
        if verdict.verdict == "undecided" and proves and not (sampled or verdict.is_fault):
            verdict = self._where_roots_exist(goal, name) or verdict
        if verdict.counterexample and self._ties_two_times(verdict.counterexample.values):
            reason = (
                "it compares an unknown function at two times, and the prover does not know how "
                "those values are related; to state that f is constant, write dt(f) = 0"
            )
            verdict = replace(verdict, verdict="undecided", reason=reason, counterexample=None)
        if example := verdict.counterexample:
            n = self._n if isinstance(self._n, int) else example.n
            example = replace(example, claim=name if where else example.claim, n=n)
            return replace(verdict, counterexample=example)
        if where and verdict.verdict == "undecided":
            return replace(verdict, reason=f"where {where}: {verdict.reason}")
        if where and verdict.verdict == "proved":
            finished(f"N = {self._n} with {where}" if self._n else where)
        return verdict

    def _where_roots_exist(self, goal: ScalarCase, name: str) -> Verdict | None:
        """A claim says nothing where a root has no value, so its radicands may be assumed."""
        radicands = dict.fromkeys(
            node.base
            for node in nodes_of([*goal.left, *goal.right])
            if node.is_Pow and node.exp.is_Rational and node.exp.q > 1 and node.base.free_symbols
        )
        defined = tuple(
            Inequality(
                S.Zero, "<=", each, f"{shorten(str(each), 80)}, under a root, is not negative"
            )
            for each in radicands
        )
        if not defined:
            return None
        try:
            return self._judge(replace(goal, provided=goal.provided + defined), name, False, True)
        except InputError:
            return None

    def _judge(self, goal: ScalarCase, name: str, sampled: bool, proves: bool) -> Verdict:
        train, signs = self._binder.train, self._claim.statement.signs
        system = replace(self.system, assumptions=_inequalities(self._given + goal.provided))
        if not signs:
            assert train is not None
            sites = train.layout, goal.left, goal.right
            return decide_solves(train.equation, *sites, train, name=name, system=system)
        (left,), (right,) = goal.left, goal.right
        if signs == ("=",):
            return decide(
                left, right, train, name=name, system=system, sampled=sampled, proves=proves
            )
        less = _as_less(left, signs[0], right, name)
        verdict = decide(
            less.left,
            less.right,
            train,
            name=name,
            relation=less.relation,
            system=system,
            proves=proves,
        )
        if (example := verdict.counterexample) and signs[0] in (">", ">="):
            example = replace(example, left=example.right, right=example.left, remark="")
        elif example and signs[0] == "!=":
            example = replace(example, remark="shown are 0 and the distance between the sides")
        return replace(verdict, counterexample=example)

    def _ties_two_times(self, values: Mapping[str, str]) -> bool:
        """Whether a counterexample may give an unknown function values that no solution has.

        With no ODE and no assumption, a function takes any values at distinct times.
        """
        times = set(self._binder.unknowns.snapshots.values())
        is_free = not self._binder.names.odes and not self._claim.assumptions
        are_distinct = all(time.is_Rational and str(time) != values.get("t") for time in times)
        return bool(times) and not (
            is_free and are_distinct and not self._claim.statement.conditions
        )


def _inequalities(hypotheses: Sequence[Hypothesis]) -> tuple[Inequality, ...]:
    return tuple(one for one in hypotheses if isinstance(one, Inequality))


def _as_less(left: Expr, sign: str, right: Expr, text: str) -> Inequality:
    """Any comparison but an equality, as < or <=. Two sides differ where 0 < |left − right|."""
    if sign == "!=":
        distance = arithmetic.apply("abs", [arithmetic.add([left, arithmetic.negative(right)])])
        return Inequality(S.Zero, "<", distance, text)
    low, high = (left, right) if sign.startswith("<") else (right, left)
    return Inequality(low, "<=" if sign.endswith("=") else "<", high, text)


def together(verdicts: Sequence[Verdict]) -> Verdict:
    """The verdict on all the cases of a claim: that of the first among the weakest."""
    if not verdicts:
        return nothing_claimed()
    weakest = min(verdicts, key=_strength)
    if weakest.verdict not in ("proved", "sampled"):
        return weakest
    return replace(
        weakest,
        reason="\n".join(dict.fromkeys(each.reason for each in verdicts if each.reason)),
        skips_kinks=any(each.skips_kinks for each in verdicts),
        rests_on=tuple(dict.fromkeys(item for each in verdicts for item in each.rests_on)),
        conditions=tuple(dict.fromkeys(item for each in verdicts for item in each.conditions)),
    )


def _strength(verdict: Verdict) -> tuple[int, int]:
    """Among refutations, the smallest N comes first. Among samplings, the largest error bound."""
    rank = ("error", "refuted", "undecided", "sampled", "proved").index(verdict.verdict)
    if verdict.counterexample is not None:
        return rank, verdict.counterexample.n or 0
    return rank, -verdict.sampling.error_bound_log2 if verdict.sampling else 0
