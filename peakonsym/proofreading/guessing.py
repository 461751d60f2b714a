"""Go through the displays in order, and let the referee pick the likeliest draft of each.

No verdict is reached here. The referee only says which drafts are worth a proof, and which
displays are too doubtful to be premises of later ones.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from peakonsym._errors import InputError
from peakonsym.claims.repairs.search import Faulty, likeliest_repair
from peakonsym.proof.workers.pool import Progress
from peakonsym.proofreading import wording
from peakonsym.proofreading.drafts import Draft, Drafter, Plan, one_line
from peakonsym.proofreading.facts import StatedFact
from peakonsym.proofreading.passages import Paper, Passage
from peakonsym.proofreading.plans import Planner
from peakonsym.proofreading.premises import Background, Policy, Premises
from peakonsym.proofreading.sifting import Sifted, Sifter

_MOST_SEARCHED = 2  # drafts of one display in which a repair is sought
_MOST_PROVED = 3  # drafts of one display that are handed to the prover
_LOOKAHEAD = 12  # passages in a "where" clause


@dataclass
class Guess:
    """What a display is expected to be: "proved", "suspect", "given", "undecided" or "unreadable".

    For the first two, the checker is to decide the `drafts` in turn. Otherwise the one draft, if
    there is one, only shows how the display was read. If the referee could not evaluate the
    drafts, `otherwise` says what the display is if none of them is proved.
    """

    display: Passage
    expected: str
    drafts: list[Draft] = field(default_factory=list)
    reason: str = ""
    otherwise: "Guess | None" = None


def guesses(paper: Paper, progress: Progress) -> list[Guess]:
    drafter, background = Drafter(paper), Background()
    found: list[Guess] = []
    total = len(paper.displays)
    for passage in paper.passages:
        facts = drafter.facts[passage]
        if not passage.is_display:
            for fact in facts if _is_usable_inline(passage, facts) else ():
                background.add(fact)
            continue
        progress(f"reading line {passage.place.line} (display {len(found) + 1} of {total})")
        following = paper.passages[passage.turn + 1 : passage.turn + 1 + _LOOKAHEAD]
        later = [
            fact
            for each in following
            if wording.explains(each, passage)
            and (each.is_display or _is_usable_inline(each, drafter.facts[each]))
            for fact in drafter.facts[each]
            if fact.kind != "evolution"
            and not (fact.heads and fact.is_number and not fact.heads[0].member)
        ]
        try:
            guess = _Display(drafter, Premises(background, passage, later), passage).guess()
        except (InputError, RecursionError) as error:  # past a limit; the other displays go on
            cause = str(error) if isinstance(error, InputError) else "it nests too deeply"
            guess = Guess(passage, "unreadable", reason=one_line(cause))
        found.append(guess)
        _learn(background, guess, facts)
    return _without_suspect_premises(found)


def _without_suspect_premises(found: Sequence[Guess]) -> list[Guess]:
    """A display in a "where" clause is used before its own turn, at which it may prove suspect."""
    suspects = {guess.display for guess in found if guess.expected == "suspect"}
    for guess in (each for each in found if each.expected in ("proved", "suspect")):
        if bad := [each for each in guess.drafts[0].rests_on if each in suspects]:
            guess.expected = "undecided"
            guess.reason = f"it rests on line {bad[0].place.line}, which is suspect"
    return list(found)


def _is_usable_inline(passage: Passage, facts: Sequence[StatedFact]) -> bool:
    texts = {token.text for token in passage.written.found.tokens}
    if any(fact.is_a_point for fact in facts):
        return False
    return bool(facts) and not passage.written.error and texts.isdisjoint(("\\%", "$", "\\infty"))


def _learn(background: Background, guess: Guess, facts: Sequence[StatedFact]) -> None:
    if guess.expected == "suspect":
        assumed = guess.drafts[0].plan.assumed
        background.spoilt |= {head.symbol: guess.display for f in assumed for head in f.heads}
        return
    plan = guess.drafts[0].plan if guess.expected == "proved" and not guess.otherwise else None
    if plan:
        background.anticipated |= {
            p for p in guess.drafts[0].rests_on if p.turn > guess.display.turn
        }
    for fact in (each for each in facts if each.heads or guess.expected != "unreadable"):
        background.add(fact, is_derived=plan is not None and fact not in plan.assumed)


class _Display:
    """The search for one display."""

    def __init__(self, drafter: Drafter, premises: Premises, display: Passage) -> None:
        self._drafter, self._premises, self._display = drafter, premises, display
        self._planner = Planner(drafter.facts[display], premises, display)
        self._sifter = Sifter(drafter, premises, display)
        self._own, self._stated = self._planner.own, self._planner.stated
        self._stance = wording.stance(display)

    def guess(self) -> Guess:
        if error := self._display.written.error:
            return Guess(self._display, "unreadable", reason=one_line(error.message))
        if not self._stated:
            return Guess(self._display, "unreadable", reason="it states no equality or inequality")
        if all(fact.is_stipulated and not fact.heads for fact in self._stated):
            return Guess(self._display, "given", [self._drafter.sketch(Plan(self._own))])
        readings = (
            (self._planner.as_solution, wording.speaks_of_a_solution(self._display)),
            (self._planner.as_consequence, self._is_meant_to_follow()),
            (
                self._planner.as_given,
                self._stance != "forward" or any(f.links > 1 for f in self._stated),
            ),
        )
        doubtful: list[Sifted] = []
        unsifted: list[Draft] = []
        for plans, is_meant in readings:
            sifted = []
            for each in self._sifter.sifted(plans):
                sifted.append(each)
                if each.is_true:
                    return self._held(each, doubtful)
            if is_meant and (suspect := self._suspect(sifted)):
                return Guess(self._display, "suspect", [suspect])
            if is_meant or self._stance != "forward":
                unsifted += [
                    e.draft for e in sifted if e.is_open and not self._begs(e.draft, doubtful)
                ]
            doubtful += [each for each in sifted if is_meant and False in each.results]
        otherwise = self._unproved(doubtful)
        if unsifted:
            return Guess(self._display, "proved", self._likeliest(unsifted), "", otherwise)
        return otherwise

    def _is_meant_to_follow(self) -> bool:
        """A definition or an equation of motion is new, unless the words say that it follows."""
        if any(fact.kind in ("definition", "evolution") for fact in self._stated):
            return self._stance == "follows" and not wording.names_an_equation(self._display)
        return self._stance != "forward"

    def _begs(self, draft: Draft, doubtful: Sequence[Sifted]) -> list[str]:
        """The names in use of which a draft takes as given what the display is meant to show."""
        plan = draft.plan
        if plan.solves or not (doubtful or self._is_meant_to_follow()):
            return []
        return [
            head.letter
            for fact in plan.assumed
            for head in fact.heads[:1]
            if fact.kind == "evolution" or self._premises.has_met(head.symbol)
        ]

    def _held(self, sifted: Sifted, doubtful: Sequence[Sifted]) -> Guess:
        if known := self._begs(sifted.draft, doubtful):
            reason = (
                f"what it says of {known[0]} does not follow from the formulas that could be read; "
                "its other steps held at random points"
            )
            return Guess(self._display, "undecided", [sifted.draft], reason)
        return Guess(self._display, "proved", self._sifter.with_bounds(sifted.draft))

    def _likeliest(self, drafts: Sequence[Draft]) -> list[Draft]:
        """Of the drafts that the referee cannot judge: the first with premises, and two more."""
        first = next((draft for draft in drafts if draft.plan.premises), drafts[0])
        others = [draft for draft in drafts if draft is not first and not any(draft.plan.trim)]
        return [*self._sifter.with_bounds(first), *others][:_MOST_PROVED]

    def _suspect(self, sifted: Sequence[Sifted]) -> Draft | None:
        """The first draft that fails and has a repair, among those with no premise from afar."""
        near = [
            each
            for each in sifted
            if False in each.results and None not in each.results
            if all(
                map(self._premises.is_fair, (*each.draft.plan.premises, *each.draft.plan.solves))
            )
            if not self._premises.suspect_behind([*self._own, *each.draft.plan.premises])
        ]
        near.sort(key=_nearness)
        bare = [each for each in near[_MOST_SEARCHED:] if not each.draft.plan.premises]
        for each in (*near[:_MOST_SEARCHED], *bare[:1]):
            if likeliest_repair(faulty_display(each.draft)):
                return each.draft
        return None

    def _unproved(self, doubtful: Sequence[Sifted]) -> Guess:
        display, assumed = self._display, tuple(f for f in self._stated if f.heads)
        policy = Policy(free=frozenset(self._planner.heads()), is_local=True)
        whole = tuple(self._premises.closure(self._planner.uses, False, policy))
        draft = self._drafter.sketch(Plan(self._own, (), assumed))
        if draft.fault and whole:
            in_context = self._drafter.sketch(Plan(self._own, whole, assumed))
            draft = draft if in_context.fault else in_context
        read = [each.draft for each in self._sifter.tried.values() if not each.draft.fault]
        if draft.fault and not read:
            return Guess(display, "unreadable", reason=draft.fault)
        draft = read[0] if draft.fault else draft
        is_new = len(assumed) == len(self._stated) and not any(
            fact.kind == "evolution" or self._premises.has_met(fact.heads[0].symbol)
            for fact in assumed
        )
        has_steps = any(fact.links > len(fact.heads) for fact in assumed)
        is_solution = wording.speaks_of_a_solution(display) and self._stance != "forward"
        if not has_steps and (
            is_new or not (self._is_meant_to_follow() or (is_solution and doubtful))
        ):
            return Guess(display, "given", [draft])
        if suspect := self._premises.suspect_behind([*self._own, *whole]):
            reason = f"it needs line {suspect.place.line}, which is suspect"
            return Guess(display, "undecided", [draft], reason)
        failed = [each for each in self._sifter.tried.values() if False in each.results]
        if failed:
            draft = min(failed, key=_nearness).draft
            reason = "it does not follow from the formulas that could be read"
            return Guess(display, "undecided", [draft], reason)
        faults = [each.draft.fault for each in self._sifter.tried.values() if each.draft.fault]
        reason = faults[0] if faults else "nothing that could be read says what its names mean"
        return Guess(display, "undecided", [draft], reason)


def _nearness(failed: Sifted) -> tuple[int, int]:
    """The draft in which the fewest claims fail comes first, then the one with more premises."""
    return failed.results.count(False), -len(failed.draft.plan.premises)


def faulty_display(draft: Draft) -> Faulty:
    place, written = draft.plan.display.place, draft.plan.display.written
    lines = range(place.line, max(place.line, written.last_line) + 1)
    return Faulty(tuple(draft.manuscript.claims), place.file, lines, draft.n)
