"""Draft the plans of one display at the likely sizes, and ask the referee about each."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from peakonsym.claims.repairs.search import is_hollow, quick_opinion
from peakonsym.proofreading.drafts import Draft, Drafter, Plan, stands_in
from peakonsym.proofreading.passages import Passage
from peakonsym.proofreading.premises import Premises

_USUAL_N = 3
_LARGEST_N = 4
_LARGEST_STATED = 6
_SECONDS = 3.0  # of processor time, after which no further draft of a display is begun
_MOST_ROUNDS = 4
_MOST_REPEATS = 3  # of one fault in the display itself, after which no premise is likely to help
_HOLLOW = "it holds only because its terms vanish, or only away from a kink"
_VOID = ("rejected", "unsatisfied", "empty")
_SIGNED = {"|", "sign", "sqrt", "ln", "log", "lim", "limit"}


@dataclass(frozen=True)
class Sifted:
    """`results` has the referee's opinion of each claim of a draft."""

    draft: Draft
    results: tuple[bool | None, ...]

    @property
    def is_true(self) -> bool:
        return bool(self.results) and all(self.results)

    @property
    def is_open(self) -> bool:
        return None in self.results and False not in self.results


class Sifter:
    """`tried` has every plan that was drafted, in order."""

    def __init__(self, drafter: Drafter, premises: Premises, display: Passage) -> None:
        self._drafter, self._premises, self._display = drafter, premises, display
        self.tried: dict[Plan, Sifted] = {}
        self._without_value: set[Plan] = set()  # perhaps because an index leaves its family
        self._deadline = time.process_time() + _SECONDS

    def sifted(self, plans: Callable[[], Iterator[Plan]]) -> Iterator[Sifted]:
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
            fact not in plan.assumed or fact.links > len(fact.heads)
            for fact in plan.own
            if fact.kind != "condition"
        )

    def _variants(self, plan: Plan) -> Iterator[Sifted]:
        """A plan at each likely N, with the text's inequalities, and with narrower ranges."""
        for sized in self._sizes(plan):
            bounded = self._bounded(sized)
            facts = (*plan.own, *plan.premises, *plan.solves)
            texts = {lexeme.text for fact in facts for lexeme in fact.formula.lexemes}
            is_signed = texts & _SIGNED or any(fact.kind == "inequality" for fact in plan.own)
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
        """The text's N, if it has one. Otherwise a display with a free index or N is general."""
        size = self._premises.size()
        size = next((fact for fact in plan.own if fact.kind == "size"), size)
        stated = int(size.formula.lexemes[2].text) if size else 0
        if 0 < stated <= _LARGEST_STATED:
            yield replace(plan, n=stated, size=size)
            return
        uses = [
            *(use for fact in plan.own for use in fact.all_uses),
            *(use for f in plan.premises if f.kind == "definition" for use in f.heads),
        ]
        shown = [int(use.member) for use in uses if use.member.isdigit() and len(use.member) == 1]
        largest = max(shown, default=0)
        is_general = any(fact.counts for fact in plan.own)
        sizes = [largest, _USUAL_N]
        if is_general:
            sizes = [max(_USUAL_N, min(largest, _LARGEST_N))]
        for n in dict.fromkeys(each for each in sizes if 0 < each <= _LARGEST_N):
            if n >= largest or n == _USUAL_N:
                yield replace(plan, n=n)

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

    def _sift(self, plan: Plan) -> Sifted:
        if plan not in self.tried:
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
            self.tried[plan] = Sifted(draft, results)
        return self.tried[plan]

    def with_bounds(self, draft: Draft) -> list[Draft]:
        """The prover may need the signs that the text gives, though no point showed that."""
        bounded = self._bounded(draft.plan)
        other = self._sift(bounded) if bounded != draft.plan else None
        return [draft, other.draft] if other and (other.is_true or other.is_open) else [draft]
