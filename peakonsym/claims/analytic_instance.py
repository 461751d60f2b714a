"""One claim at one N that has limits, distributions, constraints or complex numbers in it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import sympy
from sympy import Expr, S, Symbol

from peakonsym._errors import InputError
from peakonsym.claims.answers import answer
from peakonsym.claims.binding import analysis, matrices
from peakonsym.claims.binding.assembly import analytic_binder
from peakonsym.claims.binding.indexing import Values
from peakonsym.claims.binding.ties import Variation, refuse_ties, ties_in_limit
from peakonsym.claims.hypotheses import Premise
from peakonsym.claims.instance import Hypothesis, Instance, ScalarCase, together
from peakonsym.equations.symbols import dt, t, x
from peakonsym.expressions import arithmetic
from peakonsym.expressions.deferred import Dirac, IntegralOf, LimitOf, OrderOf, contains, put
from peakonsym.expressions.trees import OutsideError, difference, nodes_of
from peakonsym.language import syntax
from peakonsym.language.places import ReadError
from peakonsym.language.records import Claim
from peakonsym.language.settings import Size
from peakonsym.proof.analysis.deciding import decide_analysis
from peakonsym.proof.analysis.facts import CaseFacts, Givens
from peakonsym.proof.analysis.fields import values_in
from peakonsym.proof.analysis.hypotheses import facts_of
from peakonsym.proof.analysis.nearby import sides_of
from peakonsym.proof.analysis.obligations import AnalyticClaim
from peakonsym.proof.system import EqualityConstraint, Inequality
from peakonsym.proof.verdict import Verdict

_ABOUT_X = "as distributions the sides differ, but the assumptions about x were not used"


class AnalyticInstance(Instance):
    """Every derivative is deferred, and each derivative of an unknown is a symbol of its own."""

    _make_binder = staticmethod(analytic_binder)

    def __init__(self, claim: Claim, n: Size) -> None:
        if claim.solves is not None:
            raise InputError(
                "solves(X, M) cannot be combined with constraints, limits or integrals"
            )
        approach = claim.statement.approach
        self._letter = analysis.fresh_variable(approach.variable if approach else syntax.Name("x"))
        self._facts: dict[Sequence[Hypothesis], CaseFacts] = {}
        self._equations: tuple[EqualityConstraint, ...] = ()
        super().__init__(claim, n)
        self._equations = tuple(self._field_odes())
        self._facts.clear()

    def _scalars(self, values: Values) -> Iterator[ScalarCase]:
        binder, statement = self._binder, self._claim.statement
        if isinstance(statement.sides[1], syntax.Question):
            if statement.weakly or statement.approach is not None:
                raise InputError("? gives the value at a point, so it takes no `weakly` or `as`")
            value = binder.value(statement.sides[0], values)
            for entry, left, _ in matrices.paired(value, value):
                yield ScalarCase(entry, [self._ready(left)], [S.Zero])
        elif (approach := statement.approach) is not None:
            point = self._ready(analysis.point_of(binder, approach.point, values))
            sides = [
                analysis.in_variable(binder, side, approach.variable, self._letter, values)
                for side in statement.sides
            ]
            has_orders = any(isinstance(p, OrderOf) for p in nodes_of(matrices.entries(sides[1])))
            if statement.signs != ("=",):
                sides = [*map(matrices.scalar, sides)]
            elif not has_orders:
                raise InputError("an equality with `as` needs an order term, as in f = g + o(1)")
            for entry, left, right in matrices.paired(*sides):
                yield ScalarCase(entry, [self._ready(left)], [self._ready(right)], point=point)
        else:
            yield from super()._scalars(values)

    def _ready(self, value: Expr) -> Expr:
        def leaf(part: Expr) -> Expr | None:
            return Symbol(str(part), real=True) if part.func == dt else None

        return arithmetic.substitute(self._binder.unknowns.with_field_values(value), leaf)

    def _equality(self, zero: Expr, premise: Premise) -> Hypothesis:
        """One that is assumed of fields holds for all values of their variables."""
        variables = () if premise.is_local else self._variables(zero)
        return EqualityConstraint(zero, premise.text, variables)

    def _variables(self, zero: Expr) -> tuple[Symbol, ...]:
        """A variable is left out if it also enters through an unknown function or a residue."""
        unknowns = self._binder.unknowns
        found = {each for value in values_in([zero]) for each in unknowns.variables[value.name]}
        found -= {t} if self._moves_unseen(zero) else set()
        hidden = (unknowns.snapshots.get(leaf, S.Zero) for leaf in unknowns.leaves(zero))
        found -= {leaf for time in hidden for leaf in unknowns.leaves(time)}
        return tuple(sorted(found, key=str))

    def _moves_unseen(self, value: Expr) -> bool:
        unknowns = self._binder.unknowns
        leaves = unknowns.leaves(value) - {t}
        return any(unknowns.in_time(leaf) or leaf.name.startswith("dt(") for leaf in leaves)

    def _field_odes(self) -> Iterator[EqualityConstraint]:
        """The equation of motion of a field, if rewriting its derivatives has not said it all."""
        unknowns = self._binder.unknowns
        constraints = (one for one in self._given if isinstance(one, EqualityConstraint))
        if unknowns.has_bound_a_field or any(one.variables for one in constraints):
            for left, right in unknowns.field_odes():
                zero = difference(unknowns.as_field_values(left), self._ready(right))
                yield EqualityConstraint(zero, "", self._variables(zero))

    def _facts_with(self, provided: Sequence[Hypothesis]) -> CaseFacts:
        if provided not in self._facts:
            given, binder = [*self._given, *self._equations, *provided], self._binder
            constraints = [one for one in given if isinstance(one, EqualityConstraint)]
            start = Givens(
                binder.train,
                binder.written_out,
                may_say_more=any(map(self._may_say_more, constraints)),
            )
            inequalities = [one for one in given if isinstance(one, Inequality)]
            self._facts[provided] = facts_of(start, inequalities, constraints)
        return self._facts[provided]

    def _may_say_more(self, constraint: EqualityConstraint) -> bool:
        """Whether an author may mean it at all times, so that it would bind derivatives too."""
        trees = [self._claim.statement, *(case.body for case in self._claim.definitions)]
        has_dt = any(node == syntax.Name("dt") for tree in trees for node in syntax.walk(tree))
        return has_dt and self._moves_unseen(constraint.zero)

    def _vanishes(self, value: Expr, sampled: bool = False) -> Verdict:
        case = ScalarCase("", [self._ready(value)], [S.Zero])
        return self._verdict(AnalyticClaim(case.left[0], "=", S.Zero), case, "the difference")

    def decide(self, sampled: bool) -> Verdict:
        """Nothing here is sampled: the side conditions need proofs in any case."""
        verdicts = []
        for goal in self.goals:
            verdicts.append(verdict := self._decide(goal, sampled=False))
            if verdict.counterexample:
                break
        return together(verdicts)

    def _judge(self, goal: ScalarCase, name: str, sampled: bool, proves: bool) -> Verdict:
        statement, (left,), (right,) = self._claim.statement, goal.left, goal.right
        claim = AnalyticClaim(left, statement.signs[0], right)
        if isinstance(statement.sides[1], syntax.Question):
            if _has_free_delta([left]):
                raise InputError("? gives the value at a point, and a delta has none")
            self._refuse_ties(goal)
            names = {f: [*map(str, own)] for f, own in self._binder.unknowns.variables.items()}
            verdict = answer(left, self._facts_with(goal.provided), self._blank(goal, name), names)
            label = f"{goal.where}: " * bool(goal.where and verdict)
            return replace(verdict, reason=label + verdict.reason)
        if statement.weakly or _has_free_delta([left, right]):
            return self._weakly(claim, goal, name)
        if statement.approach is not None:
            side = analysis.SIDES[statement.approach.side]
            claim = replace(claim, variable=self._letter, point=goal.point, side=side)
        return self._verdict(claim, goal, name)

    def _weakly(self, claim: AnalyticClaim, goal: ScalarCase, name: str) -> Verdict:
        if claim.sign != "=" or goal.point is not None:
            raise InputError("distributions can only be claimed to be equal")
        if not self._binder.names.has_space:
            raise ReadError(
                "`weakly` needs the variable x: add `reals: x`", self._claim.statement.place
            )
        letter = self._letter
        left, right = (put(side, x, letter) for side in (claim.left, claim.right))
        verdict = self._verdict(AnalyticClaim(left, "=", right, letter), goal, name)
        given = (one for one in (*self._given, *goal.provided) if isinstance(one, Inequality))
        if verdict.counterexample and any(
            contains(sympy.Tuple(g.left, g.right), [x]) for g in given
        ):
            reason = "\n".join([_ABOUT_X, *verdict.details])
            return replace(verdict, verdict="undecided", reason=reason, counterexample=None)
        return verdict

    def _blank(self, goal: ScalarCase, name: str) -> Verdict:
        texts = tuple(dict.fromkeys(one.text for one in (*self._given, *goal.provided)))
        return Verdict(name=name, equation=None, n=None, verdict="undecided", conditions=texts)

    def _refuse_ties(self, goal: ScalarCase, swept: Sequence[Variation] = ()) -> None:
        """A claim's own condition may say where a derivative is taken, as in `if x = c`."""
        binder, assumed = self._binder, (*self._given, *self._equations)
        refuse_ties(binder, [*assumed, *goal.provided], [*binder.unknowns.swept, *swept])
        refuse_ties(binder, assumed, binder.unknowns.differentiated)
        sides = [*goal.left, *goal.right]
        limits = [node.args for node in nodes_of(sides) if isinstance(node, LimitOf)]
        if (approach := self._claim.statement.approach) is not None:
            side = analysis.SIDES[approach.side]
            limits += [(body, self._letter, goal.point, side) for body in sides]
        approached: dict[tuple[Expr, Symbol, Expr], list[int]] = {}
        for body, letter, point, side in limits:
            approached.setdefault((body, letter, point), []).extend(sides_of(point, int(side)))
        for (body, letter, point), directions in approached.items():
            ties = [*ties_in_limit(binder, [*assumed, *goal.provided], body, letter)]
            claims = [AnalyticClaim(gap, sign, S.Zero, letter, point) for _, sign, gap in ties]
            if not any(
                all(self._lasts(replace(claim, side=side), goal) for claim in claims)
                for side in directions
            ):
                raise OutsideError(
                    f"this is ambiguous: an assumption ties {min(name for name, *_ in ties)} to "
                    f"{letter.name}, and was not shown to hold near the limit point while all "
                    "other names are held fixed; drop it, or let another letter vary"
                )

    def _lasts(self, hypothesis: AnalyticClaim, goal: ScalarCase) -> bool:
        """Whether a hypothesis is proved to hold near a limit point, too."""
        facts, blank = self._facts_with(goal.provided), self._blank(goal, "an assumption")
        if hypothesis.sign == "=":
            hypothesis = AnalyticClaim(hypothesis.left, "=", S.Zero)
        with suppress(InputError):
            return bool(decide_analysis(hypothesis, facts, blank))
        return False

    def _verdict(self, claim: AnalyticClaim, goal: ScalarCase, name: str) -> Verdict:
        blank = self._blank(goal, name)
        try:
            is_weak = claim.variable is not None and claim.point is None
            self._refuse_ties(goal, [(x, side) for side in (*goal.left, *goal.right) if is_weak])
            return decide_analysis(claim, self._facts_with(goal.provided), blank)
        except OutsideError as error:
            return replace(blank, reason=str(error), conditions=())


def _has_free_delta(sides: Sequence[Expr]) -> bool:
    """Whether a delta in x stands outside all integrals."""

    def without_integrals(part: Expr) -> Expr | None:
        return sympy.Dummy() if isinstance(part, IntegralOf) else None

    outer = (arithmetic.substitute(side, without_integrals) for side in sides)
    return any(isinstance(part, Dirac) and contains(part, [x]) for part in nodes_of(outer))
