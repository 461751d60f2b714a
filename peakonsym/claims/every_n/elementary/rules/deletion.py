"""Prove a polynomial identity in sums over sites from its small N (Theorems 10 and 11).

If a term has at most r bound indices, then it cannot be near each of r + 1 sites that lie apart.
So the alternating sum over all ways to delete some of those sites is 0, and the claim at N follows
from the claim at smaller N. The hypotheses must survive each deletion, and so must the values.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from peakonsym.claims.every_n.elementary.rules.arguments import Reasoning, at_one_n, joined
from peakonsym.claims.every_n.elementary.rules.steps import Deduction
from peakonsym.claims.every_n.elementary.rules.unrolling import recentred
from peakonsym.claims.every_n.elementary.rules.values import always_has_value
from peakonsym.claims.every_n.elementary.rules.windows import AnchorWindows, anchored, rank
from peakonsym.claims.every_n.elementary.terms import trees, writing
from peakonsym.claims.every_n.elementary.terms.assertions import (
    Assertion,
    Situation,
    Universal,
    evaluated,
)
from peakonsym.claims.every_n.elementary.terms.integers import (
    SIZE,
    IndexTest,
    OutOfReach,
    Zone,
)
from peakonsym.claims.every_n.elementary.terms.reading import NO_LETTERS
from peakonsym.claims.every_n.elementary.terms.trees import Tree
from peakonsym.language.records import Claim

_LARGEST_N = 30
_MOST_TERMS = 300_000  # at the largest N, counted as N to the number of indices
_MEROMORPHIC = trees.ENTIRE | {"tan", "tanh"}
_SITES = "Theorem 10: a claim whose terms involve few sites follows from its small N"
_NEIGHBOURS = "Theorem 11: a claim whose terms see few neighbours follows from its small N"


class FailsAtN(OutOfReach):
    """The small case at `n` is not proved, perhaps only because an assumption was left out."""


def by_deletion(
    deduction: Deduction, situation: Situation, goal: Assertion, smallest: int
) -> Reasoning:
    """Prove the goal from the `smallest` N on, or raise `OutOfReach`."""
    deduction, constants = replace(deduction, lemmas=()), dict[Tree, Tree]()
    goal = goal._replace(gap=_polynomial(deduction, goal.gap, situation, constants))
    bound_indices = rank(goal.gap)
    if bound_indices and goal.sign != "=":
        raise OutOfReach("an inequality between sums does not follow from its small N")
    situation = replace(situation, provided=tuple(filter(_has_no_sum, situation.provided)))
    windows = AnchorWindows(situation.indices)
    for each in (goal, *situation.provided):
        windows.see(each.gap)
    windows.compare(IndexTest(gap) for gap in sorted(situation.zone.gaps - {SIZE - smallest}))
    windows.close()
    hypotheses = _surviving(deduction, _related(deduction.hypotheses, goal.gap), smallest)
    safety = Reasoning()
    if windows.width > 1:
        shown = _values_survive(replace(deduction, hypotheses=hypotheses), situation, goal.gap)
        if shown is None:
            hypotheses, situation = (), replace(situation, provided=())
        safety = shown or safety
    for hypothesis in hypotheses:
        windows.share_ends(_windows_of(hypothesis, smallest))
    terms = [goal.gap, *(gap for each in hypotheses for gap in each.gaps)]
    _see_declarations(deduction, windows, [*terms, *(each.gap for each in situation.provided)])
    situation = replace(situation, zone=Zone(situation.zone.gaps - {SIZE - smallest}))
    claim = writing.on_sites(deduction.claim, Universal(situation, ()), goal, hypotheses)
    is_local = windows.width == 1 and windows.kept == len(situation.indices)
    may_be_empty = is_local and smallest == 1 and not situation.indices
    first = 0 if may_be_empty and _holds_for_no_sites(claim) else smallest
    last = max(windows.kept + bound_indices * windows.width, first + bound_indices, smallest)
    involved = bound_indices + len(situation.indices)
    if last > _LARGEST_N or last**involved > _MOST_TERMS:
        raise OutOfReach(f"it would follow from the cases up to N = {last}, which are too large")
    cases = []
    for n in range(smallest, last + 1):
        if not (verdict := at_one_n(claim, n)):
            left_out = {each.text for each in _related(deduction.hypotheses, goal.gap)}
            left_out -= {each.text for each in hypotheses}
            message = (
                f"it would follow from the cases up to N = {last}, but is not shown at N = {n}"
            )
            without = f" without {'; '.join(sorted(left_out))}, which deleting a site may break"
            raise FailsAtN(message + without * bool(left_out), n)
        cases.append(Reasoning((), verdict.rests_on))
    sites = f"{involved} site{'s' * (involved != 1)}"
    line = (
        f"Each term involves at most {sites}{'' if is_local else ', with neighbours and the ends'}"
        f", and the claim holds for N = {first}..{last}. Deleting sites gives all larger N."
    )
    return joined([Reasoning((line,), (_SITES if is_local else _NEIGHBOURS,)), safety, *cases])


def _holds_for_no_sites(claim: Claim) -> bool:
    """If so, then N = 0 can stand for the largest of the small cases, which costs the most."""
    with suppress(OutOfReach):
        return bool(at_one_n(claim, 0))
    return False


def _polynomial(
    deduction: Deduction, term: Tree, situation: Situation, constants: dict[Tree, Tree]
) -> Tree:
    """A part that is no polynomial in sums, and has no bound index, is taken for any constant.

    The derivative of a product is first written as the product times a sum.
    """
    free = {"N", *situation.indices}

    def visit(part: Tree) -> Tree:
        if part.kind == "rate" and part.parts[0].kind == "prod" and part.variables <= free:
            with suppress(OutOfReach):
                part = trees.times(part.parts[0], _growth(deduction, part.parts[0], situation))
        if part.kind == "sum":
            index, (body,) = trees.opened(part := recentred(part))
            return trees.total(index, part.low, part.high, visit(body))
        if part.kind in ("+", "*", "if") or (part.kind == "^" and trees.natural(part.parts[1])):
            return trees.rebuilt(part, part.indices, [*map(visit, part.parts)])
        if part.variables <= free and part.kind != "count" and not _has_no_sum(Assertion(part, "")):
            return constants.setdefault(part, writing.stand_in(len(constants)))
        return part

    return visit(term)


def _growth(deduction: Deduction, term: Tree, situation: Situation) -> Tree:
    """A formula g with dt(term) = term * g, which has a value wherever dt(term) has one."""
    rate, parts = trees.resolved(deduction.reader.in_time(term), situation.zone), term.parts
    if rate == trees.ZERO:
        return rate
    if term.kind == "prod" and len(parts) == 1:
        index, (body,) = trees.opened(term)
        inside = situation.over(index, *term.indices)
        return trees.total(index, term.low, term.high, _growth(deduction, body, inside))
    if term.kind == "*":
        return trees.plus(*(_growth(deduction, part, situation) for part in parts))
    if term.kind == "^" and deduction.reader.in_time(parts[1]) == trees.ZERO:
        return trees.times(parts[1], _growth(deduction, parts[0], situation))
    if term in (factors := list(rate.parts if rate.kind == "*" else [rate])):
        factors.remove(term)
        return trees.times(*factors)
    if deduction.shows(situation, Assertion(term, "!=")) is None:
        raise OutOfReach("a factor may be 0")
    return trees.times(rate, trees.power(term, trees.MINUS_ONE))


def _has_no_sum(assertion: Assertion) -> bool:
    with suppress(OutOfReach):
        return rank(assertion.gap) == 0
    return False


def _members(terms: Iterable[Tree]) -> list[Tree]:
    return [part for part in trees.everything_in(terms) if part.kind == "name"]


def _related(hypotheses: Sequence[Universal], gap: Tree) -> list[Universal]:
    """The hypotheses that share a name with the goal, or with another such hypothesis."""
    names, found = {each.label for each in _members([gap])}, list[Universal]()
    for _ in hypotheses:
        found = [one for one in hypotheses if names & {at.label for at in _members(one.gaps)}]
        names |= {at.label for one in found for at in _members(one.gaps)}
    return found


def _windows_of(hypothesis: Universal, smallest: int) -> AnchorWindows:
    windows = AnchorWindows()
    for gap in hypothesis.gaps:
        if rank(gap):
            raise OutOfReach("a hypothesis has a sum")
        windows.see(gap)
    windows.compare(map(IndexTest, sorted(hypothesis.situation.zone.gaps - {SIZE - smallest})))
    windows.close()
    return windows


def _surviving(
    deduction: Deduction, hypotheses: Sequence[Universal], smallest: int
) -> tuple[Universal, ...]:
    """Hypotheses which together imply themselves after a site away from the ends is deleted."""
    together = replace(deduction, hypotheses=tuple(hypotheses))
    kept = tuple(each for each in hypotheses if _survives(together, each, smallest))
    return kept if len(kept) == len(hypotheses) else _surviving(deduction, kept, smallest)


def _survives(deduction: Deduction, hypothesis: Universal, smallest: int) -> bool:
    """Only where its window has the deleted site inside does a hypothesis say something new."""
    try:
        windows = _windows_of(hypothesis, smallest)
    except OutOfReach:
        return False
    if windows.width == 1:
        return True
    situation, parts = hypothesis.situation, trees.everything_in(hypothesis.gaps)
    if len(situation.ranges) > 1 or any(at.kind == "if" or not at.is_total for at in parts):
        return False
    ((index, low, high),), shorter = situation.ranges, {"N": SIZE - 1}
    zone = Zone(frozenset(gap.at(shorter) for gap in situation.zone.gaps))
    here = Situation(zone, ((index, low.at(shorter), high.at(shorter)),))

    def across(cut: int, atom: Tree) -> Tree:
        if atom.kind == "rate":
            return replace(atom, parts=(across(cut, atom.parts[0]),))
        places = zip(atom.indices, map(anchored, atom.indices), strict=True)
        moved = (at + int(anchor == index and offset >= cut) for at, (anchor, offset) in places)
        return replace(atom, indices=tuple(moved))

    return all(
        deduction.shows(here, Assertion(trees.with_atoms(gap, partial(across, cut)), sign))
        for cut in windows.window(index)[1:]
        for gap, sign in hypothesis.assertions
    )


def _values_survive(deduction: Deduction, situation: Situation, gap: Tree) -> Reasoning | None:
    """Sites that become neighbours make new terms, which must have values.

    Returns the proof that all sums have values. None means that the claim is meromorphic instead:
    proved without hypotheses, it then holds on a dense set, and so wherever it has a value.
    """
    sums = [(part, here) for part, here in evaluated(gap, situation) if part.kind == "sum"]
    outermost = [(part, here) for part, here in sums if here.ranges == situation.ranges]
    shown = [always_has_value(deduction, part, here) for part, here in outermost]
    if None not in shown:
        return Reasoning((), joined(filter(None, shown)).rests_on)
    for part in trees.everything_in([gap]):
        is_root = part.kind == "^" and part.is_partial and trees.integer(part.parts[1]) is None
        if is_root or (part.kind == "call" and part.label not in _MEROMORPHIC):
            raise OutOfReach("a term that sees its neighbours is not shown to have a value")
    return None


def _see_declarations(deduction: Deduction, windows: AnchorWindows, terms: Iterable[Tree]) -> None:
    """Deleting a site must leave each member of a family with the kind that its new place has.

    That is so for a single range from a number to N plus a number. Other ends count as neighbours.
    """
    reader = deduction.reader
    for key in {(each.label[0], len(each.indices)) for each in _members(terms)}:
        declared = reader.names.declared.get(key, [])
        for span in (span for each in declared for span in each.extents):
            low, high, *others = (
                reader.index(end, NO_LETTERS) for end in (span.low, span.high, *span.excluded)
            )
            if len(declared) > 1 or others or low.slopes or high.slopes != SIZE.slopes:
                for end in (low, high, *others):
                    windows.reach(end)
