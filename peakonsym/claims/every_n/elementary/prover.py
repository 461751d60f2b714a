"""Try the rules on a claim in turn, first by themselves and then with the earlier lines.

An earlier line is only a suggestion: it is proved again here, with the names and the assumptions of
the claim that uses it.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

from peakonsym.claims.every_n.elementary.rules.arguments import Reasoning, joined
from peakonsym.claims.every_n.elementary.rules.deletion import FailsAtN, by_deletion
from peakonsym.claims.every_n.elementary.rules.induction import by_induction, require_special_case
from peakonsym.claims.every_n.elementary.rules.steps import Deduction, KnownFact, StepFails
from peakonsym.claims.every_n.elementary.rules.values import always_has_value, require_sense
from peakonsym.claims.every_n.elementary.search import plans
from peakonsym.claims.every_n.elementary.search.guiding import Guesses
from peakonsym.claims.every_n.elementary.terms import trees
from peakonsym.claims.every_n.elementary.terms.assertions import Universal, universals
from peakonsym.claims.every_n.elementary.terms.integers import SIZE, OutOfReach, Zone
from peakonsym.claims.every_n.elementary.terms.names import Glossary, is_kernel_sum
from peakonsym.claims.every_n.elementary.terms.reading import TreeReader
from peakonsym.claims.every_n.without_n import reached_names
from peakonsym.language import syntax
from peakonsym.language.records import Claim, Key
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
    goals = [_sensible(alone, each) for each in universals(reader, claim.statement, zone)]
    if not goals:
        raise OutOfReach("its range is empty")
    return joined(_established(goal, smallest, alone, helped) for goal in goals)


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


def _established(goal: Universal, smallest: int, *deductions: Deduction) -> Reasoning:
    failures: list[OutOfReach] = []
    first, last = deductions[0], deductions[-1]
    attempts = [*_attempts(first, goal, smallest, deletes=True)]
    if len(last.lemmas) > len(first.lemmas):
        with_lemmas = [*_attempts(last, goal, smallest, deletes=False)]
        early = 1 if _has_folded(goal) else len(attempts)  # induction alone cannot unfold a name
        attempts[early:early] = with_lemmas
    for attempt in attempts:
        try:
            return attempt()
        except OutOfReach as failure:
            failures.append(failure)
    raise _most_telling(goal, failures)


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

    def generally(general: Universal, index: str, depth: int) -> Reasoning:
        require_special_case(deduction, goal, general, index)
        line = "It is the case n = N of a claim in which the sums and recursions stop at n."
        return joined([Reasoning((line,)), by_induction(deduction, general, index, 1, depth)])

    is_site_sum = any(part.kind == "sum" for part in parts) and not _is_inequality(goal)
    is_site_sum &= not any(part.kind in ("recursion", "prod", "folded") for part in parts)
    yield from [deleting] * (deletes and is_site_sum)
    yield directly
    yield from [deleting] * (deletes and not is_site_sum and not _has_folded(goal))
    for depth in _DEPTHS if any(part.kind == "recursion" for part in parts) else _DEPTHS[:1]:
        for index, step in plans.inductions(goal):
            yield partial(by_induction, deduction, goal, index, step, depth)
        for general, index in plans.generalisations(goal, smallest):
            yield partial(generally, general, index, depth)


def _most_telling(goal: Universal, failures: Sequence[OutOfReach]) -> OutOfReach:
    kinds = {part.kind for part in trees.everything_in(goal.gaps)}
    small = [each for each in failures if isinstance(each, FailsAtN)]
    if small and kinds.isdisjoint({"recursion", "prod"}):
        return small[0]
    general = "it follows neither from its small N nor by induction"
    telling = [each for each in failures if not isinstance(each, StepFails | FailsAtN)]
    latest = max((each.n or 0 for each in failures), default=0)
    return OutOfReach(f"{general}: {telling[0]}" if telling else general, latest or None)
