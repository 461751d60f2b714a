"""Decide a claim under `N: all`.

Small N find errors and counterexamples. Only the argument at a symbolic N can prove.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from sympy import Expr, S, Symbol

from peakonsym._errors import InputError
from peakonsym.claims.binding.recognition import MEMBER
from peakonsym.claims.binding.unknowns import family_member, family_of
from peakonsym.claims.every_n.binding import GeneralForms
from peakonsym.claims.every_n.cases import node_count, plain_index
from peakonsym.claims.every_n.elementary import prover as elementary
from peakonsym.claims.every_n.elementary.rules.arguments import AWAY_FROM_KINKS
from peakonsym.claims.every_n.elementary.terms.integers import OutOfReach
from peakonsym.claims.every_n.guards import at_time, reached
from peakonsym.claims.every_n.hypotheses import Hypotheses
from peakonsym.claims.every_n.single_sizes import SingleSizes
from peakonsym.claims.every_n.statements import Comparison, GeneralCase, assumptions_of, goals_of
from peakonsym.claims.every_n.translation import Reading, readings
from peakonsym.claims.every_n.without_n import without_n
from peakonsym.claims.every_n.witness import find_witness, names_in
from peakonsym.claims.every_n.wording import in_authors_names
from peakonsym.claims.instance import Instance, together
from peakonsym.claims.vocabulary import NeedsNumberError
from peakonsym.equations import EQUATIONS
from peakonsym.equations.symbols import N
from peakonsym.equations.train import KINDS
from peakonsym.expressions import arithmetic
from peakonsym.language.printing import show
from peakonsym.language.records import Claim
from peakonsym.language.syntax import Number, Relation
from peakonsym.proof.conclusion import proved
from peakonsym.proof.every_n import identities
from peakonsym.proof.every_n.prover import proof_of_claim
from peakonsym.proof.every_n.rules.proofs import ClaimProof
from peakonsym.proof.every_n.rules.sums.regions import Unproved
from peakonsym.proof.verdict import Verdict
from peakonsym.referee.examination import Opinion


def decide_for_all(
    claim: Claim, sampled: bool, opinion: Opinion
) -> tuple[Verdict | None, frozenset[int] | None]:
    """The verdict, or None if nothing is claimed at any N, and the definitions that were used.

    The referee's `opinion` says at which N to look for a counterexample.
    """
    sizes = SingleSizes(claim, _smallest(claim))
    if (refuted := sizes.confirming(opinion)) is not None:
        return refuted, sizes.used
    if sizes.used is not None and (decided := _at_any_n(claim, sampled)) is not None:
        return decided, sizes.used
    forms = None
    try:
        forms = GeneralForms(claim)
        verdicts = [_decide(forms, sizes, goal, given) for goal, given, _ in _goals(forms)]
        verdict = together(verdicts) if verdicts else None
    except (NeedsNumberError, Unproved, InputError) as obstacle:
        if isinstance(obstacle, Unproved) and obstacle.region:
            sizes.raise_error_at(int(obstacle.region[N].constant))
        verdict = Verdict(name="", equation=None, n=None, verdict="undecided", reason=str(obstacle))
    except RecursionError:
        reason = "a recursion is not shown to reach a first value"
        verdict = Verdict(name="", equation=None, n=None, verdict="undecided", reason=reason)
    if verdict is not None and verdict.verdict == "undecided" and not verdict.is_fault:
        verdict = replace(verdict, reason=in_authors_names(verdict.reason, claim))
        verdict = _by_elementary_means(claim, sizes, verdict)
    if verdict is not None and verdict.verdict == "undecided":
        verdict = sizes.instead_of(verdict, sampled)
    needed = {
        at for at, case in enumerate(claim.definitions) if forms and case in forms.binder.used
    }
    return verdict, None if sizes.used is None else sizes.used | needed


def _at_any_n(claim: Claim, sampled: bool) -> Verdict | None:
    """The verdict of the prover for one N, if the claim has no N in it.

    Assumptions that have an N are left out of the proof, but it must be possible to meet them.
    """
    if (plain := without_n(claim)) is None:
        return None
    if verdict := Instance(plain, _smallest(claim)).decide(sampled):
        verdict = replace(verdict, explanation=("Nothing in it depends on N.",))
    if plain.assumptions == claim.assumptions:
        return verdict
    if not verdict or _without_witness(claim):
        return None
    texts = (*(each.text for each in claim.assumptions), *verdict.conditions)
    return replace(verdict, conditions=tuple(dict.fromkeys(texts)))


def _by_elementary_means(claim: Claim, sizes: SingleSizes, undecided: Verdict) -> Verdict:
    """A proof from the ODEs, by induction or from earlier lines, where closed forms gave none."""
    try:
        proof = elementary.prove(claim, _smallest(claim), _by_closed_forms)
    except RecursionError:
        return undecided
    except OutOfReach as obstacle:
        if obstacle.n is not None and (refuted := sizes.at_size(obstacle.n)) is not None:
            return refuted
        is_closed_form = elementary.has_closed_forms(claim)
        return undecided if is_closed_form else replace(undecided, reason=str(obstacle))
    if reason := _without_witness(claim):
        return replace(undecided, reason=reason)
    given = [
        *(each.text for each in claim.assumptions),
        *map(show, elementary.local_conditions(claim)),
    ]
    blank = Verdict(name="", equation=None, n=None, verdict="undecided", conditions=tuple(given))
    verdict = proved(
        blank, proof, proof.rests_on, conditions=proof.conditions, explanation=proof.lines
    )
    return replace(verdict, skips_kinks=AWAY_FROM_KINKS in proof.conditions)


def _without_witness(claim: Claim) -> str:
    """Why no values are found that satisfy all the hypotheses at every N, or else nothing."""
    if not claim.assumptions and not elementary.local_conditions(claim):
        return ""
    zero, statement = Number(Fraction(0)), claim.statement
    trivial = Relation((zero, zero), statement.ranges, conditions=statement.conditions)
    with suppress(NeedsNumberError, Unproved, InputError):
        cases = [*_goals(GeneralForms(replace(claim, statement=trivial)))]
        if cases and not any(hypotheses.others for _, hypotheses, _ in cases):
            return ""
    if elementary.can_be_met(claim, _smallest(claim)):
        return ""
    return "no values are found that satisfy all the assumptions at every N"


def proof_for_all(claim: Claim) -> Verdict | None:
    """The verdict "proved" for every N, from the lemmas of the claim's closed forms, or None."""
    with suppress(InputError):
        SingleSizes(claim, _smallest(claim))  # what has no meaning at a small N gets no proof
        return _by_closed_forms(claim)
    return None


def _by_closed_forms(claim: Claim) -> Verdict | None:
    with suppress(NeedsNumberError, Unproved, InputError, RecursionError):
        forms, verdicts = GeneralForms(claim), []
        for goal, given, _ in _goals(forms):
            if not (verdict := _decide(forms, None, goal, given)):
                return None
            verdicts.append(verdict)
        return together(verdicts) if verdicts else None
    return None


@dataclass(frozen=True)
class Origin:
    """How the prover's claim comes from the author's, so that a second checker can compare them.

    `indices` gives the prover's symbol or number for each index of the statement, and `names` and
    `measures` are those of the `Reading`. `members` has the name and indices of each declared
    symbol. `witness` has formulas in MEMBER and N that satisfy the assumptions.
    """

    indices: Mapping[str, Expr]
    names: Mapping[Any, Any]
    members: Mapping[Symbol, tuple[str, Sequence[Expr]]]
    measures: tuple[tuple[Expr, Expr], ...]
    witness: Mapping[Any, Expr]


def proofs_of(claim: Claim) -> list[tuple[ClaimProof, Origin]]:
    """The proof of each case of a claim that is proved for every N.

    Raises `Unproved` for a claim that was proved in a way that leaves no record for Maxima.
    """
    if _by_closed_forms(claim) is None:
        raise Unproved("it rests on the prover for one N, which Maxima does not repeat")
    forms, proofs = GeneralForms(claim), []
    for goal, hypotheses, witness in _goals(forms):
        for reading in readings(forms, hypotheses, goal.comparison):
            with suppress(Unproved):
                proof_of_claim(reading.claim)
                break
        origin = Origin(
            goal.indices, reading.names, forms.binder.unknowns.names, reading.measures, witness
        )
        proofs.append((proof_of_claim(reading.claim), origin))
    return proofs


def _smallest(claim: Claim) -> int:
    name = claim.setting.equation
    return 1 if name is None else EQUATIONS[name].smallest_n


def _goals(forms: GeneralForms) -> Iterator[tuple[GeneralCase, Hypotheses, Mapping[Any, Expr]]]:
    claim, smallest = forms.binder.claim, _smallest(forms.binder.claim)
    if claim.solves is not None:
        raise NeedsNumberError("it is a claim of `solves`; write the ODEs out instead")
    assumptions = list(assumptions_of(forms, smallest))
    for goal in list(goals_of(forms, smallest)):
        parts = reached([goal.comparison.left, goal.comparison.right], forms.definitions)
        moved = any(part.func == at_time for part in parts)
        hypotheses = Hypotheses(forms, assumptions, goal.provided, smallest, at_other_times=moved)
        declared = list(_declared(forms, hypotheses))
        positive = frozenset(name for each in declared for name in names_in(each))
        yield goal, hypotheses, find_witness([*hypotheses.elementary, *declared], positive)


def _declared(forms: GeneralForms, hypotheses: Hypotheses) -> Iterator[Comparison]:
    """What the declarations and the equation say of the names that stand in assumptions."""
    sides = [side for each in hypotheses.elementary for side in (each.left, each.right)]
    parts, whole = arithmetic.parts(sides), hypotheses.whole
    for symbol in sorted((part for part in parts if part.is_Symbol and part.is_positive), key=str):
        yield Comparison(S.Zero, "<", symbol, whole, f"{symbol} > 0")
    for name, count in sorted({(family_of(p) or "", len(p.args)) for p in parts if family_of(p)}):
        member = family_member(name, [MEMBER] * count)
        spans = [
            d.extents[0]
            for d in forms.binder.names.declared.get((name, count), ())
            if d.kind == "symbols"
        ]
        ends = [
            [plain_index(forms.binder, end, {}) for end in (span.low, span.high)] for span in spans
        ]
        if forms.equation and (name, count) not in forms.binder.names.declared:
            kind = next(at for at, (_, *names) in enumerate(KINDS) if name in names)
            ends, after = (
                [[S.One, node_count(forms.equation, kind)]],
                family_member(name, [MEMBER + 1]),
            )
            if name == KINDS[kind][1]:
                gaps = whole.over(MEMBER, S.One, ends[0][1] - 1)
                yield Comparison(member, "!=", after, gaps, f"the {name} are distinct")
        for low, high in ends:
            yield Comparison(S.Zero, "<", member, whole.over(MEMBER, low, high), f"{name} > 0")


def _decide(
    forms: GeneralForms, sizes: SingleSizes | None, goal: GeneralCase, hypotheses: Hypotheses
) -> Verdict:
    """The first reading's verdict stands, unless a later one is decided."""
    where, verdicts = goal.comparison.text, []
    name = "the claim" + (f" with {where}" if where else "")
    for reading in readings(forms, hypotheses, goal.comparison):
        trial = sizes.at_point if sizes else None
        verdict = identities.decide_claim(reading.claim, name=name, trial=trial)
        verdicts.append(verdict)
        if verdict.verdict == "refuted":
            return verdict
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
        conditions=tuple(dict.fromkeys([*texts, *reading.conditions, *verdict.conditions])),
        explanation=(*reading.explanation, *verdict.explanation),
    )
