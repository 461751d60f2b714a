"""Decide a claim of analysis, in each of the cases that its side conditions make necessary.

A side condition is never assumed. Where the hypotheses leave a sign open, the claim is decided for
each sign that is possible, and it is proved only if it is proved in all of them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from sympy import S

from peakonsym._errors import InputError
from peakonsym.expressions import arithmetic
from peakonsym.expressions.deferred import worded
from peakonsym.expressions.trees import OutsideError
from peakonsym.language import limits
from peakonsym.proof.analysis.facts import CaseFacts
from peakonsym.proof.analysis.fields import is_proved_nonzero
from peakonsym.proof.analysis.knowledge import FalseClaimError, OpenSignError
from peakonsym.proof.analysis.obligations import AnalyticClaim, SideGoal, defined, obligations
from peakonsym.proof.conclusion import Proof, proved
from peakonsym.proof.verdict import Verdict

_KINK = "away from the peak, where {} = 0"
_MOST_UNDECIDED = 4  # after one, no proof is possible, and the cases go on only for a refutation


@dataclass(frozen=True)
class ReducedProof(Proof):
    """The prover's verdicts on all the obligations, in all the cases."""

    verdicts: Sequence[Verdict]

    @property
    def is_finished(self) -> bool:
        return bool(self.verdicts) and all(self.verdicts)


def decide_analysis(claim: AnalyticClaim, facts: CaseFacts, blank: Verdict) -> Verdict:
    """Fill in an undecided verdict, whose conditions are the hypotheses as they were written."""
    verdicts, failure = list[Verdict](), None
    cases = _Cases(claim, replace(blank, conditions=()))
    for verdict in cases.verdicts(facts, []):
        if verdict.counterexample or verdict.is_fault:
            return replace(verdict, name=blank.name, equation=blank.equation, n=blank.n)
        verdicts.append(verdict)
        failure = failure if failure is not None or verdict else verdict
        if sum(not each for each in verdicts) >= _MOST_UNDECIDED:
            break
    if failure is not None:
        return replace(blank, reason=failure.reason, conditions=())
    if not verdicts:
        raise InputError(f"nothing satisfies the assumptions: {'; '.join(blank.conditions)}")
    methods = [*facts.notes.methods, *(item for each in verdicts for item in each.rests_on)]
    methods += [f"{cases.count} cases, by the signs that were left open"] * (cases.count > 1)
    conditions = [*facts.conditions, *(text for each in verdicts for text in each.conditions)]
    conditions += [*facts.notes.rules, *cases.kinks]
    proof = ReducedProof(verdicts)
    verdict = proved(blank, proof, dict.fromkeys(methods), conditions=filter(None, conditions))
    return replace(verdict, skips_kinks=bool(cases.kinks))


class _Cases:
    def __init__(self, claim: AnalyticClaim, blank: Verdict) -> None:
        self._claim, self._blank = claim, blank
        self.count = 0
        self.kinks: list[str] = []

    def verdicts(self, facts: CaseFacts, chosen: list[str]) -> Iterator[Verdict]:
        where = f"in the case {' and '.join(chosen)}: " if chosen else ""
        try:
            try:
                found = [*self._in_one_case(facts)]
            except OpenSignError as question:
                yield from self._split(facts, question, chosen)
                return
            except ZeroDivisionError:
                raise InputError("a denominator is identically zero") from None
        except (OutsideError, InputError) as error:
            if isinstance(error, InputError) and not chosen:
                raise
            found = [replace(self._blank, reason=str(error))]
        self.count += 1
        yield from (v if v else replace(v, reason=(where + v.reason).rstrip(": ")) for v in found)

    def _split(
        self, facts: CaseFacts, question: OpenSignError, chosen: list[str]
    ) -> Iterator[Verdict]:
        """The three signs cover everything only if the quantity is shown to have a value."""
        exact = facts.algebra(question.value)
        if any(name.args for name in facts.algebra.inside(exact)):
            goal = defined(facts.algebra.tree(exact))
            yield from (verdict for verdict in self._decided(facts, goal) if not verdict)
        for name, case in facts.cases(question):
            if self.count >= limits.SIGN_CASES or len(chosen) >= limits.SIGN_CASES:
                raise OutsideError(
                    f"the signs that are left open, such as whether {name}, split the claim into "
                    f"more than {limits.SIGN_CASES} cases"
                )
            yield from self.verdicts(case, [*chosen, name])

    def _in_one_case(self, facts: CaseFacts) -> Iterator[Verdict]:
        facts.notes.kinks.clear()
        try:
            goals = obligations(self._claim, facts)
        except FalseClaimError as failure:
            yield from self._failed(facts, failure)
            return
        kinks = list(dict.fromkeys(facts.notes.kinks))
        for goal in goals:
            for verdict in self._decided(facts, goal):
                yield verdict
                if verdict.counterexample:
                    return
        open_kinks = (kink for kink in kinks if not is_proved_nonzero(facts, kink))
        self.kinks += [_KINK.format(worded(facts.shown(kink))) for kink in open_kinks]

    def _decided(self, facts: CaseFacts, goal: SideGoal) -> Iterator[Verdict]:
        name, sides = self._blank.name, (goal.left, goal.relation, goal.right)
        for verdict in facts.verdicts(*sides, name, goal.provided, certain=True):
            if example := verdict.counterexample:
                lines = example.remark.splitlines()
                solved = (line for line in lines if line.startswith("there"))
                remark = "\n".join([goal.remark, *solved] if goal.remark else lines)
                example = replace(example, claim=goal.part or example.claim, remark=remark)
                verdict = replace(verdict, counterexample=example)
            yield verdict

    def _failed(self, facts: CaseFacts, failure: FalseClaimError) -> Iterator[Verdict]:
        """Any point of this case at which the formulas have values is a counterexample."""
        nothing = SideGoal(arithmetic.keeping(S.Zero, failure.constants), "=", S.One)
        nothing = replace(nothing, remark=failure.cause)
        for verdict in self._decided(facts, nothing):
            if example := verdict.counterexample:
                yield replace(verdict, counterexample=replace(example, left="", right=""))
                return
        yield replace(self._blank, reason=f"{failure.cause}, but no counterexample was found")
