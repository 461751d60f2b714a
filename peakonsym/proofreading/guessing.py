"""Go through the displays in order, and let the referee pick the likeliest draft of each.

No verdict is reached here. The referee only says which drafts are worth a proof, and which
displays are too doubtful to be premises of later ones.
"""

import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from peakonsym.claims.repairs.search import Faulty, is_hollow, likeliest_repair, quick_opinion
from peakonsym.proof.workers.pool import Progress
from peakonsym.proofreading import wording
from peakonsym.proofreading.drafts import Draft, Drafter, Plan, one_line, stands_in
from peakonsym.proofreading.facts import Occurrence, StatedFact
from peakonsym.proofreading.passages import Paper, Passage
from peakonsym.proofreading.premises import Background, Policy, Premises, Symbol

_USUAL_N = 3
_LARGEST_N = 4
_SECONDS = 3.0  # of processor time, after which no further draft of a display is begun
_MOST_SEARCHED = 2  # drafts of one display in which a repair is sought
_MOST_PROVED = 3  # drafts of one display that are handed to the prover
_MOST_ROUNDS = 4
_MOST_REPEATS = 3  # of one fault in the display itself, after which no premise is likely to help
_LOOKAHEAD = 12  # passages in a "where" clause
_HOLLOW = "it holds only because its terms vanish, or only away from a kink"
_VOID = ("rejected", "unsatisfied", "empty")
_SIGNED = {"|", "sign", "sqrt", "ln", "log", "lim", "limit"}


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


@dataclass(frozen=True)
class _Sifted:
    """`results` has the referee's opinion of each claim of a draft."""

    draft: Draft
    results: tuple[bool | None, ...]

    @property
    def is_true(self) -> bool:
        return bool(self.results) and all(self.results)

    @property
    def is_open(self) -> bool:
        return None in self.results and False not in self.results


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
        guess = _Display(drafter, Premises(background, passage, later), passage).guess()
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
        self._own = tuple(drafter.facts[display])
        self._stated = [fact for fact in self._own if fact.kind != "condition"]
        self._uses = [use for fact in self._own for use in fact.all_uses]
        self._in_time = any(fact.has_time_derivative for fact in self._own)
        self._stance = wording.stance(display)
        self._tried: dict[Plan, _Sifted] = {}
        self._without_value: set[Plan] = set()  # perhaps because an index leaves its family
        self._deadline = time.process_time() + _SECONDS

    def guess(self) -> Guess:
        if error := self._display.written.error:
            return Guess(self._display, "unreadable", reason=one_line(error.message))
        if not self._stated:
            return Guess(self._display, "unreadable", reason="it states no equality or inequality")
        if all(fact.is_stipulated and not fact.heads for fact in self._stated):
            return Guess(self._display, "given", [self._drafter.sketch(Plan(self._own))])
        readings = (
            (self._as_solution, wording.speaks_of_a_solution(self._display)),
            (self._as_consequence, self._is_meant_to_follow()),
            (self._as_given, self._stance != "forward" or any(f.links > 1 for f in self._stated)),
        )
        doubtful: list[_Sifted] = []
        unsifted: list[Draft] = []
        for plans, is_meant in readings:
            sifted = []
            for each in self._sifted(plans):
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

    def _begs(self, draft: Draft, doubtful: Sequence[_Sifted]) -> list[str]:
        """The names in use of which a draft takes as given what the display is meant to show."""
        plan = draft.plan
        if plan.solves or not (doubtful or self._is_meant_to_follow()):
            return []
        return [
            head.letter
            for fact in plan.assumed
            for head in fact.heads[:1]
            if fact.kind == "evolution" or self._is_known(head)
        ]

    def _held(self, sifted: _Sifted, doubtful: Sequence[_Sifted]) -> Guess:
        if known := self._begs(sifted.draft, doubtful):
            reason = (
                f"what it says of {known[0]} does not follow from the formulas that could be read; "
                "its other steps held at random points"
            )
            return Guess(self._display, "undecided", [sifted.draft], reason)
        return Guess(self._display, "proved", self._with_bounds(sifted.draft))

    def _is_known(self, head: Occurrence) -> bool:
        return self._premises.has_met(head.symbol)

    def _likeliest(self, drafts: Sequence[Draft]) -> list[Draft]:
        """Of the drafts that the referee cannot judge: the first with premises, and two more."""
        first = next((draft for draft in drafts if draft.plan.premises), drafts[0])
        others = [draft for draft in drafts if draft is not first and not any(draft.plan.trim)]
        return [*self._with_bounds(first), *others][:_MOST_PROVED]

    def _with_bounds(self, draft: Draft) -> list[Draft]:
        """The prover may need the signs that the text gives, though no point showed that."""
        bounded = self._bounded(draft.plan)
        other = self._sift(bounded) if bounded != draft.plan else None
        return [draft, other.draft] if other and (other.is_true or other.is_open) else [draft]

    def _suspect(self, sifted: Sequence[_Sifted]) -> Draft | None:
        """The first draft that fails and has a repair, among those with no premise from afar."""
        near = [
            each
            for each in sifted
            if False in each.results
            and None not in each.results
            and all(
                map(self._premises.is_fair, (*each.draft.plan.premises, *each.draft.plan.solves))
            )
        ]
        near = [
            each
            for each in near
            if not self._premises.suspect_behind([*self._own, *each.draft.plan.premises])
        ]
        near.sort(key=lambda each: (each.results.count(False), -len(each.draft.plan.premises)))
        bare = [each for each in near[_MOST_SEARCHED:] if not each.draft.plan.premises]
        for each in (*near[:_MOST_SEARCHED], *bare[:1]):
            if likeliest_repair(faulty_display(each.draft)):
                return each.draft
        return None

    def _unproved(self, doubtful: Sequence[_Sifted]) -> Guess:
        display, assumed = self._display, tuple(f for f in self._stated if f.heads)
        policy = Policy(free=frozenset(self._heads()), is_local=True)
        whole = tuple(self._premises.closure(self._uses, False, policy))
        plans = [Plan(self._own, (), assumed), Plan(self._own, whole, assumed)]
        sketches = [self._drafter.sketch(plans[0])]
        sketches += (
            [self._drafter.sketch(plans[1])] * bool(whole and sketches[0].fault)
            if sketches[0].fault
            else []
        )
        draft = next((each for each in sketches if not each.fault), sketches[0])
        read = [each.draft for each in self._tried.values() if not each.draft.fault]
        if draft.fault and not read:
            return Guess(display, "unreadable", reason=draft.fault)
        draft = read[0] if draft.fault else draft
        is_new = len(assumed) == len(self._stated) and not any(
            fact.kind == "evolution" or self._is_known(fact.heads[0]) for fact in assumed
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
        failed = [each for each in self._tried.values() if False in each.results]
        if failed:
            draft = min(
                failed, key=lambda e: (e.results.count(False), -len(e.draft.plan.premises))
            ).draft
            reason = "it does not follow from the formulas that could be read"
            return Guess(display, "undecided", [draft], reason)
        faults = [each.draft.fault for each in self._tried.values() if each.draft.fault]
        reason = faults[0] if faults else "nothing that could be read says what its names mean"
        return Guess(display, "undecided", [draft], reason)

    def _heads(self) -> set[Symbol]:
        return {h.symbol for fact in self._stated if fact.kind == "definition" for h in fact.heads}

    def _as_solution(self) -> Iterator[Plan]:
        """The display gives values to functions that have equations."""
        premises, heads = self._premises, self._heads()
        if any(fact.kind != "definition" for fact in self._stated):
            return
        policy = Policy(is_local=not wording.speaks_of_a_solution(self._display))
        found = [
            fact
            for head in sorted(heads)
            for fact in premises.equations(head, policy) or premises.through_momenta(head, policy)
        ]
        equations = [
            f for f in dict.fromkeys(found) if f.kind == "evolution" and f.passage.is_display
        ]
        if not equations or any(fact.is_recursive for fact in self._stated):
            return
        equations.sort(key=lambda fact: (fact.passage.turn, fact.number))
        uses = [*self._uses, *(use for fact in equations for use in fact.uses)]
        policy = Policy(free=frozenset(heads), passed=frozenset(equations))
        for each in (replace(policy, is_local=True), policy):
            chosen = tuple(premises.closure(uses, True, each))
            yield Plan(self._own, chosen, tuple(self._stated), tuple(equations))

    def _as_consequence(self) -> Iterator[Plan]:
        """Each formula is a claim, except a definition of a name that has no meaning yet."""
        premises = self._premises
        for policy in premises.policies(self._uses, self._in_time, frozenset()):
            chosen = premises.closure(self._uses, self._in_time, policy)
            met = {use.symbol for fact in chosen for use in fact.uses}
            assumed, seen = [], set[tuple[str, str]]()
            for fact in (each for each in self._stated if each.kind == "definition"):
                head = fact.heads[0]
                if not self._has_meaning(head, chosen, met) and head[:2] not in seen:
                    assumed.append(fact)
                seen.add(head[:2])
            if all(
                policy.depth or not self._is_known(fact.heads[0]) for fact in assumed
            ) and not any(
                premises.about(fact.heads[0].symbol, Policy(is_local=True)) and not chosen
                for fact in assumed
            ):
                yield Plan(self._own, tuple(chosen), tuple(assumed))

    def _has_meaning(
        self, head: Occurrence, chosen: Sequence[StatedFact], met: set[Symbol]
    ) -> bool:
        """A further member of a family, or the base of a recursion, is new."""
        cases = [
            (fact, other)
            for fact in chosen
            if fact.kind == "definition"
            for other in fact.heads
            if other.symbol == head.symbol
        ]
        if not cases:
            return head.symbol in met
        if any(other.member == head.member for _, other in cases):
            return True
        is_base = head.member in ("0", "- 1") and any(fact.is_recursive for fact, _ in cases)
        return not is_base and any(other.is_general for _, other in cases)

    def _as_given(self) -> Iterator[Plan]:
        """Each first equality defines a name or gives an equation, and the other steps follow."""
        assumed = tuple(fact for fact in self._stated if fact.heads)
        has_steps = any(fact.links > len(fact.heads) for fact in assumed)
        if not assumed or (not has_steps and len(assumed) == len(self._stated)):
            return
        free = frozenset(head.symbol for fact in assumed for head in fact.heads)
        for policy in self._premises.policies(self._uses, self._in_time, free):
            chosen = self._premises.closure(self._uses, self._in_time, policy)
            yield Plan(self._own, tuple(chosen), assumed)

    def _sifted(self, plans: Callable[[], Iterator[Plan]]) -> Iterator[_Sifted]:
        seen: set[Plan] = set()
        faulty, repeats = self._premises.faulty, Counter[str]()
        for _ in range(_MOST_ROUNDS):  # each round goes without the premises that proved unreadable
            known = len(faulty)
            for plan in plans():
                is_late = len(seen) > 2 and time.process_time() > self._deadline
                if is_late or max(repeats.values(), default=0) >= _MOST_REPEATS:
                    return
                if plan not in seen and self._claims_something(plan):
                    seen.add(plan)
                    yield from (variants := list(self._variants(plan)))
                    own = (e.draft for e in variants if stands_in(e.draft.fault_at, self._display))
                    repeats.update({draft.fault for draft in own})
                if len(faulty) > known:
                    break
            else:
                return

    def _claims_something(self, plan: Plan) -> bool:
        return bool(plan.solves) or any(
            fact not in plan.assumed or fact.links > len(fact.heads) for fact in self._stated
        )

    def _variants(self, plan: Plan) -> Iterator[_Sifted]:
        """A plan at each likely N, with the text's inequalities, and with narrower ranges."""
        for sized in self._sizes(plan):
            bounded = self._bounded(sized)
            facts = (*plan.own, *plan.premises, *plan.solves)
            texts = {lexeme.text for fact in facts for lexeme in fact.formula.lexemes}
            is_signed = texts & _SIGNED or any(f.kind == "inequality" for f in self._stated)
            first = self._sift(sized)
            if first.draft.fault and not first.draft.declarations.ranges:
                yield first
                if bounded == sized:
                    return
            if bounded != sized and is_signed and not first.is_true:
                second = self._sift(bounded)
                first = first if second.draft.fault else second
            yield first
            if first.is_true:
                return
            if first.draft.plan in self._without_value and first.draft.declarations.ranges:
                for trim in ((0, 1), (1, 0), (1, 1)):
                    yield self._sift(replace(first.draft.plan, trim=trim))
            if not first.is_true and (constrained := self._constrained(first.draft.plan)):
                yield self._sift(constrained)
            if not first.draft.declarations.has_size:
                return

    def _sizes(self, plan: Plan) -> Iterator[Plan]:
        """A display with a free index or with N is general. Any other may be about one N."""
        size = self._premises.size()
        size = next((fact for fact in self._own if fact.kind == "size"), size)
        stated = int(size.formula.lexemes[2].text) if size else 0
        uses = [
            *self._uses,
            *(use for f in plan.premises if f.kind == "definition" for use in f.heads),
        ]
        shown = [int(use.member) for use in uses if use.member.isdigit() and len(use.member) == 1]
        largest = max(shown, default=0)
        is_general = any(fact.counts for fact in self._own)
        sizes = [stated, largest, _USUAL_N]
        if is_general:
            sizes = [max(_USUAL_N, min(largest, _LARGEST_N)), stated]
        for n in dict.fromkeys(each for each in sizes if 0 < each <= _LARGEST_N):
            if n >= largest or n == _USUAL_N:
                yield replace(plan, n=n, size=size if n == stated else None)

    def _extended(self, plan: Plan, kind: str) -> Plan:
        facts = (*plan.own, *plan.premises, *plan.solves)
        symbols = {use.symbol for fact in facts for use in fact.all_uses}
        more = self._premises.bounds(symbols, kind)
        every = sorted({*plan.premises, *more}, key=lambda f: (f.passage.turn, f.number))
        return replace(plan, premises=tuple(every))

    def _bounded(self, plan: Plan) -> Plan:
        return self._extended(plan, "inequality")

    def _constrained(self, plan: Plan) -> Plan | None:
        constrained = self._extended(plan, "equality")
        return constrained if constrained != plan else None

    def _sift(self, plan: Plan) -> _Sifted:
        if plan not in self._tried:
            uses = (use for fact in (*plan.own, *plan.premises) for use in fact.all_uses)
            draft = self._drafter.draft(replace(plan, labelled=self._premises.labelled(uses)))
            draft.plan = plan
            claims = [] if draft.fault else draft.manuscript.claims
            opinions = [quick_opinion(claim, draft.n) for claim in claims]
            results = tuple({"held": True, "failed": False}.get(each.outcome) for each in opinions)
            if void := [each for each in opinions if each.outcome in _VOID]:
                draft.fault, results = void[0].reason or "its range is empty", ()
                self._without_value.add(plan)
            elif False not in results and any(is_hollow(claim, draft.n) for claim in claims):
                draft.fault, results = _HOLLOW, ()
            if not stands_in(draft.fault_at, self._display) and "undeclared" not in draft.fault:
                self._premises.faulty |= {
                    fact for fact in plan.premises if stands_in(draft.fault_at, fact.passage)
                }
            self._tried[plan] = _Sifted(draft, results)
        return self._tried[plan]


def faulty_display(draft: Draft) -> Faulty:
    place, written = draft.plan.display.place, draft.plan.display.written
    lines = range(place.line, max(place.line, written.last_line) + 1)
    return Faulty(tuple(draft.manuscript.claims), place.file, lines, draft.n)
