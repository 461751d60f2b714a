"""Decide a claim under `N: all`.

Small N find errors and counterexamples. Only the argument at a symbolic N can prove.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from sympy import S

from peakonsym._errors import InputError
from peakonsym.claims import arithmetic
from peakonsym.claims.every_n.binding import GeneralBinder
from peakonsym.claims.every_n.guards import at_time, reached
from peakonsym.claims.every_n.hypotheses import Hypotheses
from peakonsym.claims.every_n.statements import Comparison, Goal, assumptions_of, goals_of
from peakonsym.claims.every_n.translation import Reading, readings
from peakonsym.claims.every_n.trials import LARGEST_FIRST, Trials
from peakonsym.claims.every_n.witness import names_in, require_satisfiable
from peakonsym.claims.instance import together
from peakonsym.claims.recognition import MEMBER
from peakonsym.claims.records import Claim
from peakonsym.claims.unknowns import family_member, family_of
from peakonsym.claims.vocabulary import NeedsNumberError
from peakonsym.equations import EQUATIONS
from peakonsym.equations.symbols import N
from peakonsym.equations.train import KINDS
from peakonsym.proof.every_n import identities
from peakonsym.proof.every_n.claims import ClaimProof, proof_of_claim
from peakonsym.proof.every_n.regions import Unproved
from peakonsym.proof.verdict import Verdict


def decide_for_all(claim: Claim, sampled: bool) -> tuple[Verdict | None, frozenset[int] | None]:
    """The verdict, or None if nothing is claimed at any N, and the definitions that were used."""
    trials = Trials(claim, _smallest(claim))
    if (refuted := trials.first_failure(LARGEST_FIRST)) is not None:
        return refuted, trials.used
    binder = GeneralBinder(claim)
    try:
        verdicts = [_decide(binder, trials, *each) for each in _goals(binder)]
        verdict = together(verdicts) if verdicts else None
    except (NeedsNumberError, Unproved, InputError) as obstacle:
        if isinstance(obstacle, Unproved) and obstacle.region:
            trials.raise_error_at(int(obstacle.region[N].constant))
        verdict = Verdict(name="", equation=None, n=None, verdict="undecided", reason=str(obstacle))
    if verdict is not None and verdict.verdict == "undecided":
        verdict = trials.instead_of(verdict, sampled)
    needed = {at for at, case in enumerate(claim.definitions) if case in binder.used}
    return verdict, None if trials.used is None else trials.used | needed


def proofs_of(claim: Claim) -> tuple[list[ClaimProof], tuple[str, ...]]:
    """The proofs of a claim that is proved for every N, and what its sums were recognised as."""
    binder, proofs, notes = GeneralBinder(claim), [], list[str]()
    for goal, hypotheses in _goals(binder):
        for reading in readings(binder, hypotheses, goal.comparison):
            with suppress(Unproved):
                proofs.append(proof_of_claim(reading.claim))
                notes += [*reading.rests_on, *reading.explanation]
                break
        else:
            proof_of_claim(reading.claim)  # raises the reason
    return proofs, tuple(dict.fromkeys(notes))


def _smallest(claim: Claim) -> int:
    name = claim.setting.equation
    return 1 if name is None else EQUATIONS[name].smallest_n


def _goals(binder: GeneralBinder) -> Iterator[tuple[Goal, Hypotheses]]:
    claim, smallest = binder.claim, _smallest(binder.claim)
    if claim.solves is not None:
        raise NeedsNumberError("it is a claim of `solves`; write the ODEs out instead")
    assumptions = list(assumptions_of(binder, smallest))
    for goal in list(goals_of(binder, smallest)):
        parts = reached([goal.comparison.left, goal.comparison.right], binder.definitions)
        moved = any(part.func == at_time for part in parts)
        hypotheses = Hypotheses(binder, assumptions, goal.provided, smallest, at_other_times=moved)
        declared = list(_declared(binder, hypotheses))
        positive = frozenset(name for each in declared for name in names_in(each))
        require_satisfiable([*hypotheses.elementary, *declared], positive)
        yield goal, hypotheses


def _declared(binder: GeneralBinder, hypotheses: Hypotheses) -> Iterator[Comparison]:
    """What the declarations and the equation say of the names that stand in assumptions."""
    sides = [side for each in hypotheses.elementary for side in (each.left, each.right)]
    parts, whole = arithmetic.parts(sides), hypotheses.whole
    for symbol in sorted((part for part in parts if part.is_Symbol and part.is_positive), key=str):
        yield Comparison(S.Zero, "<", symbol, whole, f"{symbol} > 0")
    for name, count in sorted({(family_of(p) or "", len(p.args)) for p in parts if family_of(p)}):
        member = family_member(name, [MEMBER] * count)
        spans = [
            d.extents[0]
            for d in binder.unknowns.declared.get((name, count), ())
            if d.kind == "symbols"
        ]
        ends = [[binder.plain_index(end, {}) for end in (span.low, span.high)] for span in spans]
        if (name, count) not in binder.unknowns.declared:
            kind = next(at for at, (_, *names) in enumerate(KINDS) if name in names)
            ends, after = [[S.One, binder.node_count(kind)]], family_member(name, [MEMBER + 1])
            if name == KINDS[kind][1]:
                gaps = whole.over(MEMBER, S.One, ends[0][1] - 1)
                yield Comparison(member, "!=", after, gaps, f"the {name} are distinct")
        for low, high in ends:
            yield Comparison(S.Zero, "<", member, whole.over(MEMBER, low, high), f"{name} > 0")


def _decide(binder: GeneralBinder, trials: Trials, goal: Goal, hypotheses: Hypotheses) -> Verdict:
    """The first reading's verdict stands, unless a later one is decided."""
    where, verdicts = goal.comparison.text, []
    name = "the claim" + (f" with {where}" if where else "")
    for reading in readings(binder, hypotheses, goal.comparison):
        verdict = identities.decide_claim(reading.claim, name=name, trial=trials.at_point)
        verdicts.append(verdict)
        if verdict.verdict == "refuted":
            return trials.smallest_failure()
        if verdict.verdict == "proved":
            return _proved(verdict, reading, hypotheses)
    reason = verdicts[0].reason
    return replace(verdicts[0], reason=f"where {where}: {reason}" if where else reason)


def _proved(verdict: Verdict, reading: Reading, hypotheses: Hypotheses) -> Verdict:
    texts = [each.text for each in (*hypotheses.elementary, *hypotheses.others)]
    idle = () if verdict.conditions else dict.fromkeys(each.text for each in hypotheses.others)
    return replace(
        verdict,
        reason="\n".join(f"the proof does not need the assumption {text}" for text in idle),
        rests_on=(*reading.rests_on, *verdict.rests_on),
        conditions=tuple(dict.fromkeys([*texts, *verdict.conditions])),
        explanation=(*reading.explanation, *verdict.explanation),
    )
