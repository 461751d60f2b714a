"""The three ways to take a display: as a solution, as a consequence, or as new."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from peakonsym.proofreading import wording
from peakonsym.proofreading.drafts import Plan
from peakonsym.proofreading.facts import Occurrence, StatedFact
from peakonsym.proofreading.passages import Passage
from peakonsym.proofreading.premises import Policy, Premises, Symbol


class Planner:
    """Lists plans for a display, the likeliest first. `stated` is `own` without the conditions."""

    def __init__(self, own: Sequence[StatedFact], premises: Premises, display: Passage) -> None:
        self.own, self._premises, self._display = tuple(own), premises, display
        self.stated = [fact for fact in own if fact.kind != "condition"]
        self.uses = [use for fact in own for use in fact.all_uses]
        self._in_time = any(fact.has_time_derivative for fact in own)

    def heads(self) -> set[Symbol]:
        return {h.symbol for fact in self.stated if fact.kind == "definition" for h in fact.heads}

    def as_solution(self) -> Iterator[Plan]:
        """The display gives values to functions that have equations."""
        premises, heads = self._premises, self.heads()
        if any(fact.kind != "definition" for fact in self.stated):
            return
        policy = Policy(is_local=not wording.speaks_of_a_solution(self._display))
        found = [fact for head in sorted(heads) for fact in premises.motion(head, policy)]
        equations = [
            f for f in dict.fromkeys(found) if f.kind == "evolution" and f.passage.is_display
        ]
        if not equations or any(fact.is_recursive for fact in self.stated):
            return
        equations.sort(key=lambda fact: (fact.passage.turn, fact.number))
        uses = [*self.uses, *(use for fact in equations for use in fact.uses)]
        policy = Policy(free=frozenset(heads), passed=frozenset(equations))
        for each in (replace(policy, is_local=True), policy):
            chosen = tuple(premises.closure(uses, True, each))
            yield Plan(self.own, chosen, tuple(self.stated), tuple(equations))

    def as_consequence(self) -> Iterator[Plan]:
        """Each formula is a claim, except a definition of a name that has no meaning yet."""
        premises = self._premises
        for policy in premises.policies(self.uses, self._in_time, frozenset()):
            chosen = premises.closure(self.uses, self._in_time, policy)
            met = {use.symbol for fact in chosen for use in fact.uses}
            assumed, seen = [], set[tuple[str, str]]()
            for fact in (each for each in self.stated if each.kind == "definition"):
                head = fact.heads[0]
                if not self._has_meaning(head, chosen, met) and head[:2] not in seen:
                    assumed.append(fact)
                seen.add(head[:2])
            symbols = [fact.heads[0].symbol for fact in assumed]
            if chosen or not any(premises.about(each, Policy(is_local=True)) for each in symbols):
                yield Plan(self.own, tuple(chosen), tuple(assumed))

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

    def as_given(self) -> Iterator[Plan]:
        """Each first equality defines a name or gives an equation, and the other steps follow."""
        assumed = tuple(fact for fact in self.stated if fact.heads)
        has_steps = any(fact.links > len(fact.heads) for fact in assumed)
        if not assumed or (not has_steps and len(assumed) == len(self.stated)):
            return
        free = frozenset(head.symbol for fact in assumed for head in fact.heads)
        for policy in self._premises.policies(self.uses, self._in_time, free):
            chosen = self._premises.closure(self.uses, self._in_time, policy)
            yield Plan(self.own, tuple(chosen), assumed)
