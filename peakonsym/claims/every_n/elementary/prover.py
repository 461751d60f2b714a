"""Try the rules on a claim in turn, first by themselves and then with the earlier lines.

An earlier line is only a suggestion: it is proved again here, with the names and the assumptions of
the claim that uses it.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

from peakonsym.claims.every_n.elementary.rules import examples
from peakonsym.claims.every_n.elementary.rules.arguments import AWAY_FROM_KINKS, Reasoning, joined
from peakonsym.claims.every_n.elementary.rules.deletion import FailsAtN, by_deletion
from peakonsym.claims.every_n.elementary.rules.induction import by_induction, require_special_case
from peakonsym.claims.every_n.elementary.rules.steps import Deduction, KnownFact, StepFails
from peakonsym.claims.every_n.elementary.rules.unrolling import as_fraction
from peakonsym.claims.every_n.elementary.rules.values import (
    always_has_value,
    may_meet_kink,
    require_sense,
)
from peakonsym.claims.every_n.elementary.search import plans
from peakonsym.claims.every_n.elementary.search.guiding import Guesses
from peakonsym.claims.every_n.elementary.terms import trees
from peakonsym.claims.every_n.elementary.terms.assertions import Universal, universals
from peakonsym.claims.every_n.elementary.terms.integers import SIZE, OutOfReach, Zone
from peakonsym.claims.every_n.elementary.terms.names import Glossary, is_kernel_sum
from peakonsym.claims.every_n.elementary.terms.reading import TreeReader
from peakonsym.claims.every_n.elementary.terms.writing import described
from peakonsym.claims.every_n.without_n import reached_names
from peakonsym.language import syntax
from peakonsym.language.records import Claim, Key
from peakonsym.language.syntax import Relation
from peakonsym.proof.verdict import Verdict

_DEPTHS = (1, 2)  # how many earlier cases an induction may use
_ORDER = "Theorem 13: the order of neighbours gives that of any two members"


def prove(
    claim: Claim,
    smallest: int,
    closed_forms: Callable[[Claim], Verdict | None],
) -> Reasoning:
    """The proof for every N from the `smallest` on, or else `OutOfReach`.

    It does not include that the hypotheses can be met.
    """
    claim, lemmas = _with_lemmas(claim)
    reader = TreeReader(claim, zone := Zone().having(SIZE - smallest))
    deduction = Deduction(claim, reader, Guesses(reader), cache(closed_forms))
    hypotheses: list[Universal] = []
    for each in claim.assumptions:
        with suppress(OutOfReach):
            found = universals(reader, each.statement, zone, each.text, assumed=True)
            hypotheses += [_sensible(deduction, one) for one in found if _is_inequality(one)]
    deduction = replace(deduction, hypotheses=tuple(hypotheses))
    chains = filter(None, map(plans.chained, hypotheses))
    facts = [_fact(deduction, chain, smallest, _ordered(chain)) for chain in chains]
    alone = replace(deduction, lemmas=tuple(facts))
    for lemma in lemmas:
        with suppress(OutOfReach):
            text = f"line {lemma.location.line}: {lemma.name}"
            for universal in universals(reader, lemma.statement, zone, text):
                facts += _facts(replace(deduction, lemmas=tuple(facts)), universal, smallest)
    helped = replace(deduction, lemmas=tuple(facts))
    if not (stated := universals(reader, claim.statement, zone)):
        raise OutOfReach("its range is empty")
    goals = [_sensible(alone, each) for each in stated]
    unsettled = tuple(f"where {described(need)}" for need in alone.tally.unsettled)
    proofs = [_established(goal, smallest, alone, helped) for goal in goals]
    if any(may_meet_kink(alone, gap, each.situation) for each in stated for gap in each.gaps):
        proofs.append(Reasoning(conditions=(AWAY_FROM_KINKS,)))
    return joined([*proofs, Reasoning(conditions=tuple(dict.fromkeys(unsettled)))])


def can_be_met(claim: Claim, smallest: int) -> bool:
    """Whether one choice of values is proved to satisfy all the hypotheses, at every N."""
    reader = TreeReader(claim, zone := Zone().having(SIZE - smallest))
    deduction, statement = (
        Deduction(claim, reader, Guesses(reader), lambda _: None),
        claim.statement,
    )
    local, indices = local_conditions(claim), statement.ranges
    selecting = tuple(each for each in statement.conditions if each not in local)
    relations = [each.statement for each in claim.assumptions]
    relations += [replace(each, ranges=indices, conditions=selecting) for each in local]
    try:
        goals = [
            _sensible(deduction, at) for one in relations for at in universals(reader, one, zone)
        ]
    except OutOfReach:
        return False
    for values in plans.examples(examples.unknowns_in(gap for at in goals for gap in at.gaps)):
        with suppress(OutOfReach):
            for goal in goals:
                situation = replace(goal.situation, provided=())
                given = (
                    at._replace(gap=examples.at_values(at.gap, values)) for at in goal.assertions
                )
                _established(
                    _sensible(deduction, Universal(situation, (*given,))), smallest, deduction
                )
            return True
    return False


def local_conditions(claim: Claim) -> list[Relation]:
    """The conditions after the claim's `if` that do more than compare its indices."""
    indices = frozenset({"N", *(span.index for span in claim.statement.ranges)})
    return [each for each in claim.statement.conditions if any(syntax.free_names(each, indices))]


def has_closed_forms(claim: Claim) -> bool:
    """Whether the statement leads to built-in names, sums over subsets or general determinants."""
    names = Glossary(claim)
    reached = reached_names(claim, [claim.statement])
    return is_kernel_sum(syntax.walk(claim.statement)) or any(
        key in names.built_in or names.is_kernel_sum(key) for key in reached
    )


def _is_inequality(universal: Universal) -> bool:
    return all(each.sign != "=" for each in universal.assertions)


def _with_lemmas(claim: Claim) -> tuple[Claim, list[Claim]]:
    """The earlier claims whose names still mean the same, and the claim with their definitions."""

    def names(one: Claim) -> set[Key]:
        return reached_names(one, [one.statement, *(each.statement for each in one.assumptions)])

    taken, lemmas = names(claim), list[Claim]()
    for lemma in reversed(claim.earlier):
        shared = taken & (own := names(lemma))
        mine, theirs = (
            [at for at in one.definitions if at.key in shared] for one in (claim, lemma)
        )
        if (
            set(mine) == set(theirs)
            and lemma.setting.equation == claim.setting.equation
            and lemma.setting.symbols <= claim.setting.symbols
            and set(lemma.assumptions) <= set(claim.assumptions)
        ):
            added = (case for case in lemma.definitions if case.key in own - taken)
            claim = replace(claim, definitions=(*claim.definitions, *added))
            taken |= own
            lemmas.insert(0, lemma)
    return claim, lemmas


def _sensible(deduction: Deduction, universal: Universal) -> Universal:
    situation = universal.situation
    for each in (*situation.provided, *universal.assertions):
        require_sense(deduction, each.gap, situation)
    return universal.simplified()


def _ordered(chain: Universal) -> Reasoning:
    return Reasoning((f"The order of any two members follows from {chain.text}.",), (_ORDER,))


def _facts(deduction: Deduction, lemma: Universal, smallest: int) -> list[KnownFact]:
    """An earlier line, and what follows from it by summing over a range."""
    origin = Reasoning((f"It uses {lemma.text}.",), (lemma.text,))
    facts = [_fact(deduction, lemma, smallest, origin)]
    helped = replace(deduction, lemmas=(*deduction.lemmas, *facts))
    for summed in filter(
        None, (plan(lemma.simplified()) for plan in (plans.telescoped, plans.chained))
    ):
        line = f"Summed over a range, the terms of {lemma.text} cancel in pairs."
        facts.append(_fact(helped, summed, smallest, Reasoning((line,), origin.rests_on)))
    return facts


def _fact(deduction: Deduction, lemma: Universal, smallest: int, origin: Reasoning) -> KnownFact:
    """A lemma that is proved only when it is first needed."""

    @cache
    def outcome() -> tuple[Reasoning, bool] | None:
        with suppress(OutOfReach):
            plain = _sensible(deduction, lemma)
            proof = _established(plain, smallest, deduction)
            values = [always_has_value(deduction, gap, plain.situation) for gap in plain.gaps]
            whole = joined([origin, proof, *filter(None, values)])
            return replace(whole, lines=origin.lines), None not in values
        return None

    def establish() -> tuple[Reasoning, bool]:
        if (found := outcome()) is None:
            raise OutOfReach(f"{lemma.text} is not proved")
        return found

    return KnownFact(lemma.simplified(), establish)


def _established(
    goal: Universal, smallest: int, *deductions: Deduction, may_clear: bool = True
) -> Reasoning:
    failures: list[OutOfReach] = []
    first, last = deductions[0], deductions[-1]
    attempts = [*_attempts(first, goal, smallest, deletes=True)]
    if len(last.lemmas) > len(first.lemmas):
        with_lemmas = [*_attempts(last, goal, smallest, deletes=False)]
        early = 1 if _has_folded(goal) else len(attempts)  # induction alone cannot unfold a name
        attempts[early:early] = with_lemmas
    if may_clear and (cleared := _cleared(goal)) != goal:
        line = Reasoning(("It is multiplied by its denominators.",))
        again = partial(_established, cleared, smallest, *deductions, may_clear=False)
        attempts.insert(1, lambda: joined([line, again()]))
    for attempt in attempts:
        try:
            return attempt()
        except OutOfReach as failure:
            failures.append(failure)
    raise _most_telling(goal, failures)


def _cleared(goal: Universal) -> Universal:
    """Equations that divide by sums or recursions, with only their numerators."""
    parts = trees.outside_atoms(goal.gaps)
    divisors = [
        at.parts[0] for at in parts if at.kind == "^" and (trees.integer(at.parts[1]) or 0) < 0
    ]
    if _is_inequality(goal) or all(at.kind in ("name", "folded") for at in trees.atoms(divisors)):
        return goal
    tops = (each._replace(gap=as_fraction(each.gap)[0]) for each in goal.assertions)
    return replace(goal, assertions=tuple(tops))


def _has_folded(goal: Universal) -> bool:
    return any(part.kind == "folded" for part in trees.everything_in(goal.gaps))


def _attempts(
    deduction: Deduction, goal: Universal, smallest: int, deletes: bool
) -> Iterator[Callable[[], Reasoning]]:
    situation, parts = goal.situation, trees.everything_in(goal.gaps)

    def directly() -> Reasoning:
        proof = joined(deduction.prove(situation, each) for each in goal.assertions)
        return joined([proof, Reasoning(("The rest holds for general indices, as it stands.",))])

    def deleting() -> Reasoning:
        return joined(by_deletion(deduction, situation, each, smallest) for each in goal.assertions)

    def generally(plan: plans.Generalisation, depth: int) -> Reasoning:
        require_special_case(deduction, goal, plan.general, {plan.name: plan.value})
        line = f"It is the case n = {described(plan.value)} of the same claim, stopped at any n."
        steps = by_induction(deduction, plan.general, plan.name, plan.step, depth)
        return joined([Reasoning((line,)), steps])

    is_site_sum = any(part.kind == "sum" for part in parts) and not _is_inequality(goal)
    is_site_sum &= not any(part.kind in ("recursion", "prod", "folded") for part in parts)
    yield from [deleting] * (deletes and is_site_sum)
    yield directly
    yield from [deleting] * (deletes and not is_site_sum and not _has_folded(goal))
    for depth in _DEPTHS if any(part.kind == "recursion" for part in parts) else _DEPTHS[:1]:
        for index, step in plans.inductions(goal):
            yield partial(by_induction, deduction, goal, index, step, depth)
        for plan in (
            *plans.generalisations(goal, smallest),
            *plans.from_the_far_end(goal, deduction.guide),
        ):
            yield partial(generally, plan, depth)


def _most_telling(goal: Universal, failures: Sequence[OutOfReach]) -> OutOfReach:
    kinds = {part.kind for part in trees.everything_in(goal.gaps)}
    small = [each for each in failures if isinstance(each, FailsAtN)]
    if small and kinds.isdisjoint({"recursion", "prod"}):
        return small[0]
    general = "it follows neither from its small N nor by induction"
    telling = [each for each in failures if not isinstance(each, StepFails | FailsAtN)]
    latest = max((each.n or 0 for each in failures), default=0)
    return OutOfReach(f"{general}: {telling[0]}" if telling else general, latest or None)
