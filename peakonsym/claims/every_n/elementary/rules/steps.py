"""Prove one assertion at general indices, by reducing it to claims that have no N in them.

The zone is split until no case distinction is left. Sums and recursions are unrolled, and then
every atom is taken for an unrelated constant. That only makes the assertion stronger.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from peakonsym.claims.every_n.elementary.rules.arguments import (
    Division,
    Guide,
    Reasoning,
    StepPremise,
    at_one_n,
    joined,
)
from peakonsym.claims.every_n.elementary.rules.unrolling import tidied, unrolled
from peakonsym.claims.every_n.elementary.terms import trees, writing
from peakonsym.claims.every_n.elementary.terms.assertions import (
    Assertion,
    Situation,
    Universal,
    requirements,
)
from peakonsym.claims.every_n.elementary.terms.integers import (
    SIZE,
    Affine,
    IndexTest,
    OutOfReach,
    Zone,
    unknown,
    whole,
)
from peakonsym.claims.every_n.elementary.terms.reading import TreeReader
from peakonsym.claims.every_n.elementary.terms.trees import ZERO, Tree
from peakonsym.claims.every_n.elementary.terms.writing import described
from peakonsym.language.records import Claim
from peakonsym.proof.verdict import Verdict

_MOST_STEPS = 6000  # rewritings and cases for one claim
_MOST_CLAIMS = 600  # that one claim may hand to the prover for one N
_MOST_PREMISES = 24
_MOST_GAPS = 40  # inequalities in one zone
_ROUNDS = 2  # of looking for instances of the facts
_SIGNS = "Theorem 13: a sum or product has the sign that all its terms have"


class StepFails(OutOfReach):
    """Nothing was wrong with the form of a step, but it was not proved."""


class KnownFact(NamedTuple):
    """`establish` gives its proof and whether it always has a value, or raises `OutOfReach`."""

    universal: Universal
    establish: Callable[[], tuple[Reasoning, bool]]


def assumed(universal: Universal) -> KnownFact:
    return KnownFact(universal, lambda: (Reasoning(), True))


@dataclass
class Tally:
    """The work done for one claim, and the answers of the other provers.

    `unsettled` has what operations require, where that is not shown to be possible at every N.
    """

    steps: int = 0
    verdicts: dict[Claim, Verdict] = field(default_factory=dict)
    unsettled: list[Assertion] = field(default_factory=list)


@dataclass(frozen=True)
class Deduction:
    """`closed_forms` is the prover for every N of claims about folded names."""

    claim: Claim
    reader: TreeReader
    guide: Guide
    closed_forms: Callable[[Claim], Verdict | None]
    hypotheses: tuple[Universal, ...] = ()
    lemmas: tuple[KnownFact, ...] = ()
    tally: Tally = field(default_factory=Tally)

    def prove(
        self, situation: Situation, goal: Assertion, premises: Sequence[StepPremise] = ()
    ) -> Reasoning:
        """Prove the goal wherever it has a value, or raise `OutOfReach`."""
        usable = [each for each in premises if each.has_value or _is_smooth(each.assertion.gap)]
        given = [*usable, *(StepPremise(each, True) for each in situation.provided)]
        return self._in_cases(situation, goal, given, None, 0)

    def shows(self, situation: Situation, goal: Assertion) -> Reasoning | None:
        with suppress(OutOfReach):
            return self.prove(situation, goal)
        return None

    def _in_cases(
        self,
        situation: Situation,
        goal: Assertion,
        premises: list[StepPremise],
        floors: tuple[Affine, ...] | None,
        rounds: int,
    ) -> Reasoning:
        zone = situation.zone

        def rewrite(change: Callable[[Tree], Tree]) -> None:
            nonlocal goal, premises
            goal = goal._replace(gap=change(goal.gap))
            premises = [
                each._replace(assertion=each.assertion._replace(gap=change(each.assertion.gap)))
                for each in premises
            ]

        floors = floors and tuple(floor.at(zone.pinned) for floor in floors)
        while True:
            self.tally.steps += 1
            if self.tally.steps > _MOST_STEPS:
                raise OutOfReach("its proof would take too many steps")
            rewrite(partial(tidied, zone=zone, distributes=goal.sign == "="))
            gaps = [goal.gap, *(each.assertion.gap for each in premises)]
            if (test := _open_test(gaps) or self.guide.split(zone, goal)) is not None:
                if len(zone.gaps) > _MOST_GAPS:
                    raise OutOfReach("its indices fall into too many cases")
                parts = (replace(situation, zone=part) for part in zone.split(test))
                return joined(self._in_cases(at, goal, premises, floors, rounds) for at in parts)
            atoms = trees.atoms(gaps)
            if (choice := self.guide.unrolling(atoms, floors or ())) is not None:
                rewrite(partial(_replaced, values={choice[0]: unrolled(self.reader, *choice)}))
            elif floors is None:
                floors = self.guide.floors(atoms)
            elif rounds < _ROUNDS:
                rounds, known = rounds + 1, {each.assertion for each in premises}
                for each in self._instances(situation, goal, gaps):
                    if each.assertion not in known and len(premises) < _MOST_PREMISES:
                        known.add(each.assertion)
                        premises.append(each)
            else:
                return self._at_last(situation, goal, premises)

    def _instances(
        self, situation: Situation, goal: Assertion, gaps: Sequence[Tree]
    ) -> Iterator[StepPremise]:
        zone, needs_signs = situation.zone, _needs_signs(goal, gaps)
        for fact, establish in (*map(assumed, self.hypotheses), *self.lemmas):
            assertions = [each for each in fact.assertions if needs_signs or each.sign == "="]
            for values in self.guide.instances(fact, zone, gaps) if assertions else ():
                provided = (each.at(values) for each in fact.situation.provided)
                if (
                    set(values) == set(fact.situation.indices)
                    and all(zone.implies(gap.at(values)) for gap in fact.situation.zone.gaps)
                    and all(each in situation.provided for each in provided)
                ):
                    with suppress(OutOfReach):
                        origin, has_value = establish()
                        yield from (
                            StepPremise(each.at(values).within(zone), has_value, origin)
                            for each in assertions
                            if has_value or _is_smooth(each.gap)
                        )

    def _at_last(
        self, situation: Situation, goal: Assertion, premises: Sequence[StepPremise]
    ) -> Reasoning:
        """A premise is used only if it has a value wherever the goal has one."""
        sure = [each for each in premises if each.has_value]
        valued = trees.outside_atoms([goal.gap, *(each.assertion.gap for each in sure)])
        bounds = [each for each in sure if each.assertion.sign != "="]
        if _needs_signs(goal, [each.assertion.gap for each in premises]):
            terms = [goal.gap, *(each.assertion.gap for each in premises)]
            bounds += [
                at for atom in trees.atoms(terms) for at in self._sign(situation, atom, valued)
            ]
        missing: list[Tree] = []

        def value_of(term: Tree) -> Reasoning | None:
            found = []
            for part in trees.outside_atoms([term]):
                if (shown := self._has_value(situation, part, valued, bounds)) is None:
                    missing.append(part)
                    return None
                found.append(shown)
            return joined(found)

        zeros, others = [each for each in sure if each.assertion.sign == "="], list[StepPremise]()
        for each in (each for each in premises if not each.has_value):
            if (shown := value_of(each.assertion.gap)) is not None:
                checked = each._replace(origin=joined([each.origin, shown]))
                (zeros if each.assertion.sign == "=" else others).append(checked)
        proposals = self.guide.multipliers(goal.gap, [each.assertion.gap for each in zeros])
        for multipliers, rest in proposals if zeros else [Division([], goal.gap)]:
            used = [(m, each) for m, each in zip(multipliers, zeros, strict=True) if m != ZERO]
            steps = [*(each.origin for _, each in used), *(value_of(m) for m, _ in used)]
            if None in steps:
                continue
            taken = trees.plus(*(trees.times(m, each.assertion.gap) for m, each in used))
            left = trees.minus(goal.gap, taken)
            last = [self._from_signs(situation, goal._replace(gap=left), bounds + others)]
            if None in last and _has_folded(rest) and (valid := value_of(rest)) is not None:
                same = self._from_signs(situation, Assertion(trees.minus(left, rest), "="), [])
                last = [valid, same and self.by_closed_forms(situation, goal._replace(gap=rest))]
            if None not in last:
                return joined(filter(None, [*steps, *last]))
        if missing:
            missing.sort(key=lambda part: part.kind in trees.ATOMS)
            raise OutOfReach(f"a step needs {described(missing[0])}, which may have no value")
        raise StepFails("a step does not follow", situation.zone.least_n)

    def _has_value(
        self,
        situation: Situation,
        part: Tree,
        valued: Sequence[Tree],
        bounds: Sequence[StepPremise],
    ) -> Reasoning | None:
        """Whether a part has a value, given that its operands and the `valued` terms have."""
        if part in valued or part.is_total:
            return Reasoning()
        if part.kind in (*trees.ATOMS, "undefined") or (needs := requirements(part)) is None:
            return None
        met = {need for each in valued for need in requirements(each) or ()}
        shown = [self._from_signs(situation, need, bounds) for need in needs if need not in met]
        return None if None in shown else joined(filter(None, shown))

    def _sign(self, situation: Situation, atom: Tree, valued: Sequence[Tree]) -> list[StepPremise]:
        """The sign of a sum or product, if that of its general term is shown."""
        if not atom.bound or len(atom.parts) > 1 or not (atom.is_total or atom in valued):
            return []
        index, (body,) = trees.opened(atom)
        inside, (low, high) = situation.over(index, *atom.indices), atom.indices
        is_product = atom.kind == "prod"
        inside = replace(
            inside, provided=tuple(at for at in inside.provided if _is_local([at.gap]))
        )
        local = tuple(each for each in self.lemmas if _is_local(each.universal.gaps))
        termwise = replace(self, lemmas=local)
        signs = [">", ">="] if is_product or situation.zone.implies(high - low) else [">="]
        options = [(trees.ONE, sign) for sign in signs]
        options += [(trees.ONE, "!=")] if is_product else [(trees.MINUS_ONE, at) for at in signs]
        for scale, sign in options:
            term = Assertion(trees.times(scale, body), sign)
            if (shown := termwise.shows(inside, term)) is not None:
                relation = sign if scale == trees.ONE else sign.replace(">", "<")
                line = f"Each term of {described(atom)} is {relation} 0."
                origin = joined([shown, Reasoning((line,), (_SIGNS,))])
                return [StepPremise(Assertion(trees.times(scale, atom), sign), True, origin)]
        return []

    def _from_signs(
        self, situation: Situation, goal: Assertion, bounds: Sequence[StepPremise]
    ) -> Reasoning | None:
        """Hand the goal to the prover for one N, and name only the premises that it needs."""
        if not _needs_signs(goal, []):
            bounds = []
        if (verdict := self.in_symbols(situation, goal, bounds)) is None or not verdict:
            return None
        for each in [each for each in bounds if each.origin.rests_on]:
            fewer = [other for other in bounds if other is not each]
            if self.in_symbols(situation, goal, fewer):
                bounds = fewer
        return joined([*(each.origin for each in bounds), Reasoning((), verdict.rests_on)])

    def in_symbols(
        self, situation: Situation, goal: Assertion, bounds: Sequence[StepPremise] = ()
    ) -> Verdict | None:
        hypotheses, zone = [each.assertion for each in bounds], situation.zone
        parts = trees.outside_atoms(each.gap for each in (goal, *hypotheses))
        has_counts = _needs_signs(goal, []) and any(part.kind == "count" for part in parts)
        gaps = sorted({gap.at(zone.pinned) for gap in zone.gaps if has_counts})
        verdicts = self.tally.verdicts
        with suppress(OutOfReach):
            claim = writing.in_symbols(self.claim, goal, hypotheses, (g for g in gaps if g.slopes))
            if claim not in verdicts and len(verdicts) < _MOST_CLAIMS:
                verdicts[claim] = at_one_n(claim, None)
            return verdicts.get(claim)
        return None

    def by_closed_forms(self, situation: Situation, goal: Assertion) -> Reasoning | None:
        """Hand an assertion about folded names to their own prover."""
        situation, goal = _alone(situation, goal)
        with suppress(OutOfReach):
            claim = writing.in_closed_forms(self.claim, Universal(situation, ()), goal)
            if verdict := self.closed_forms(claim):
                stated = [*map(writing.condition_text, claim.statement.conditions)]
                added = (each for each in verdict.conditions if each not in stated)
                return Reasoning((), verdict.rests_on, tuple(added))
        return None


def _alone(situation: Situation, goal: Assertion) -> tuple[Situation, Assertion]:
    """An assertion about one member alone is made for a plain range that includes its index.

    Many situations then share one claim. Any other assertion stays as it is.
    """
    atoms, zone, index = trees.atoms([goal.gap]), situation.zone, unknown("k#")
    if len(atoms) != 1 or atoms[0].kind != "folded" or len(atoms[0].indices) != 1:
        return situation, goal
    (at,), general = atoms[0].indices, replace(atoms[0], indices=(index,))
    gap = _replaced(goal.gap, {atoms[0]: general})
    low = next((whole(end) for end in (1, 0) if zone.implies(at - end)), None)
    high = next((SIZE + end for end in (-1, 0, 1) if zone.implies(SIZE + end - at)), None)
    if low is None or high is None or gap.variables != {"k#"} or at.variables in ([], ["N"]):
        return situation, goal
    start = Zone(frozenset(each for each in zone.gaps if each.variables == ["N"]))
    return Situation(start).over("k#", low, high), goal._replace(gap=gap)


def _replaced(gap: Tree, values: dict[Tree, Tree]) -> Tree:
    return trees.with_atoms(gap, lambda atom: values.get(atom, atom))


def _is_local(terms: Sequence[Tree]) -> bool:
    """Only what has no sum or product is used for the sign of a term, so that the search ends."""
    return not any(atom.bound for atom in trees.atoms(terms))


def _has_folded(term: Tree) -> bool:
    return any(part.kind == "folded" for part in trees.everything_in([term]))


def _open_test(gaps: Sequence[Tree]) -> IndexTest | None:
    for gap in gaps:
        for part in reversed(trees.outside_atoms([gap])):
            if part.kind == "if":
                return part.tests[0]
    return None


def _needs_signs(goal: Assertion, others: Sequence[Tree]) -> bool:
    parts = trees.outside_atoms([goal.gap, *others])
    return goal.sign != "=" or any(at.is_partial or at.label in ("abs", "sign") for at in parts)


def _is_smooth(gap: Tree) -> bool:
    """Whether no derivative in it can lack a value, which writing it out could hide."""
    rates = (part for part in trees.everything_in([gap]) if part.kind == "rate")
    return all(trees.under_rates(rate)[0].is_total for rate in rates)
