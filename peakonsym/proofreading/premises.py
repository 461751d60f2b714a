"""Choose the earlier formulas on which a display may rest.

A letter has the meaning that it was given last, unless the display's sentence cites another, or a
"where" after it gives one. The first choices follow that rule, and later ones depart from it.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from peakonsym.proofreading import wording
from peakonsym.proofreading.facts import COUNTERS, Occurrence, StatedFact
from peakonsym.proofreading.passages import Passage

Symbol = tuple[str, bool]
_EDGES = ("0", "- 1", "N + 1", "n + 1", "N")  # members that a general definition often leaves out
_MOST_PREMISES = 24
_MOST_DEPARTURES = 6
_REACH = 12  # passages after it for which a displayed constraint is tried
_MOST_KEPT = 60  # formulas for one symbol


@dataclass
class Background:
    """What the text has given so far. `derived` has the formulas that follow from others."""

    by_symbol: dict[Symbol, list[StatedFact]] = field(default_factory=dict)
    others: list[StatedFact] = field(default_factory=list)
    derived: set[StatedFact] = field(default_factory=set)
    by_label: dict[str, list[StatedFact]] = field(default_factory=dict)
    anticipated: set[Passage] = field(default_factory=set)  # used by a display before them
    spoilt: dict[Symbol, Passage] = field(default_factory=dict)  # last defined by a suspect
    last_met: dict[Symbol, int] = field(default_factory=dict)  # the section of its last use

    def add(self, fact: StatedFact, is_derived: bool = False) -> None:
        self.last_met |= {use.symbol: fact.passage.section for use in fact.all_uses}
        if is_derived:
            self.derived.add(fact)
        for label in fact.passage.written.labels:
            self.by_label.setdefault(label, []).append(fact)
        for symbol in dict.fromkeys(head.symbol for head in fact.heads):
            self.by_symbol.setdefault(symbol, []).append(fact)
            self.spoilt.pop(symbol, None)
        if not fact.heads and not is_derived:
            self.others.append(fact)


@dataclass(frozen=True)
class Policy:
    """One way to choose. The symbols in `free` get no meaning, and `passed` is never used."""

    depth: int = 99
    free: frozenset[Symbol] = frozenset()
    passed: frozenset[StatedFact] = frozenset()
    is_local: bool = False  # only this section, and what is cited
    takes_derived: bool = False
    prefers_equations: bool = False  # a function's ODE to its solution


class Premises:
    """The choices for one display. `later` has the formulas of the "where" clause after it."""

    def __init__(
        self, background: Background, display: Passage, later: Sequence[StatedFact]
    ) -> None:
        self._background, self._display, self._later = background, display, later
        self.faulty: set[StatedFact] = (
            set()
        )  # the premises that could not be read beside this display
        self._cited = {f for label in display.cited for f in background.by_label.get(label, ())}

    def is_near(self, fact: StatedFact) -> bool:
        return fact.passage.section == self._display.section or fact in self._cited

    def is_fair(self, fact: StatedFact) -> bool:
        """Whether a display may be blamed for not following from this formula.

        Unless the display cites it, no newer one may have taken its place. An earlier section's
        formula must also be the only meaning that its name has had.
        """
        background = self._background
        if fact in self._cited or fact in self._later:
            return True
        is_field = fact.kind == "evolution" and any(use.in_space for use in fact.uses)
        named = {use.symbol for use in (fact.uses if is_field else fact.heads)}
        rivals = (
            other
            for symbol, facts in background.by_symbol.items()
            for other in (facts if is_field or symbol in named else ())
            if other.passage is not fact.passage and other not in background.derived
            if _replaces(other, fact, named) and self._is_alive(other)
        )
        return not any(
            other.passage.turn > fact.passage.turn
            or (not self.is_near(fact) and other.passage.section != fact.passage.section)
            for other in rivals
        )

    def labelled(self, uses: Iterable[Occurrence]) -> tuple[str, ...]:
        """The letters among these on which the last definition makes a superscript a label."""
        found = set()
        for use in (each for each in uses if each.member and each.above):
            facts = self.about(use.symbol, Policy(takes_derived=True))
            if facts and facts[0].kind == "definition" and _head(facts[0], use).above:
                found.add(use.letter)
        return tuple(sorted(found))

    def suspect_behind(self, facts: Iterable[StatedFact]) -> Passage | None:
        """A suspect in this section from which one of these formulas would take a name."""
        found = (self._background.spoilt.get(use.symbol) for f in facts for use in f.all_uses)
        return next((p for p in found if p and p.section == self._display.section), None)

    def has_met(self, symbol: Symbol) -> bool:
        """Whether this section has used a symbol before."""
        return self._background.last_met.get(symbol) == self._display.section

    def _is_alive(self, fact: StatedFact) -> bool:
        """A special value or a bound holds in its environment, or after "if" in its sentence."""
        passage, display = fact.passage, self._display
        if fact not in self._cited and self._has_ended(fact):
            return False
        if passage.is_display and fact.kind in ("definition", "evolution"):
            return True
        if passage.is_display and fact.kind == "equality" and self.is_near(fact):
            return fact in self._cited or display.turn - passage.turn < _REACH
        stance = wording.stance(passage)
        is_special = fact.kind not in ("definition", "evolution") or fact.is_number
        if fact.kind == "definition" and not fact.heads[0].member:
            is_new = wording.stance(display) == "forward"  # so it is meant for every value
            if is_special and (is_new or fact.heads[0].letter in (*COUNTERS, "x")):
                return False
        elif fact.heads and fact.heads[0].is_general and fact.is_number:
            return False  # "U_k = 0" is said of some k that only the words name
        elif fact.heads:
            is_special = fact.is_number and fact.heads[0].member not in (*_EDGES, "1")
        if passage.sentence == display.sentence:
            return True
        if not is_special:
            return True
        is_inside = display.blocks[: len(passage.blocks)] == passage.blocks
        is_stated = stance == "forward" or (fact.kind == "size" and stance == "supposed")
        return fact in self._cited or (is_stated and is_inside and self.is_near(fact))

    def _has_ended(self, fact: StatedFact) -> bool:
        """Whether the text has left the case that a formula describes."""
        passage, display = fact.passage, self._display
        if wording.is_supposed(passage) and fact.kind != "size":
            return passage.sentence != display.sentence
        is_value = fact.kind == "size" or (fact.kind == "definition" and fact.is_number)
        uses = [use for use in fact.all_uses if not self._is_of_a_family(use)]
        is_special = is_value and any(not use.member and not use.is_applied for use in uses)
        is_hypothesis = is_special or fact.kind == "equality"
        is_put = is_special or wording.stance(passage) == "forward"
        if is_put and wording.has_left(display, passage, is_hypothesis):
            return True
        if is_special and not self.is_near(fact):
            return True
        if not uses or not (is_value or fact.kind == "inequality"):
            return False
        if any(display.renewed.get(use.letter, 0) > passage.turn for use in uses):
            return True
        bounds = (
            other
            for other in self._background.others[-200:]
            if other.passage.turn > passage.turn and other.kind == "inequality"
            if other.all_uses == fact.all_uses and self._is_alive(other)
        )
        return is_value and (display.general_from > passage.turn or any(bounds))

    def _is_of_a_family(self, use: Occurrence) -> bool:
        """Whether this member's value helps to define its family, as a recursion's start does."""
        facts = self._background.by_symbol.get(use.symbol, ())
        is_defined = any(f.kind == "definition" and _head(f, use).is_general for f in facts)
        return is_defined or use.is_general or use.member in _EDGES

    def _is_replaced(self, fact: StatedFact, facts: Sequence[StatedFact]) -> bool:
        """Whether the text has since put forward another formula in its place, which still holds.

        One in an environment that has ended, such as an example, holds no more.
        """
        named = {head.symbol for head in fact.heads}
        return fact not in self._cited and any(
            other.passage.turn > fact.passage.turn
            and (wording.stance(other.passage) == "forward" or wording.is_supposed(other.passage))
            and self._display.blocks[: len(other.passage.blocks)] == other.passage.blocks
            and other not in self._background.derived
            and _replaces(other, fact, named)
            for other in facts
        )

    def about(self, symbol: Symbol, policy: Policy) -> list[StatedFact]:
        """The definitions and equations of a symbol, the likeliest first."""
        background = self._background
        known = background.by_symbol.get(symbol, [])
        facts = [f for f in self._later if any(head.symbol == symbol for head in f.heads)]
        facts += [fact for fact in reversed(known) if fact in self._cited]
        facts += [
            fact
            for fact in reversed(known[-_MOST_KEPT:])
            if (policy.takes_derived or fact not in background.derived)
            and (self.is_near(fact) or not policy.is_local)
            and self._is_alive(fact)
        ]
        facts = [
            fact
            for fact in facts
            if fact not in policy.passed and fact not in self.faulty
            if fact in self._later or not self._is_replaced(fact, facts)
        ]
        if self._display in background.anticipated:  # what rests on it cannot be its premise
            facts = [fact for fact in facts if fact not in background.derived]
        return list(dict.fromkeys(facts))

    def _definitions(self, use: Occurrence, facts: Sequence[StatedFact]) -> list[StatedFact]:
        """For a family, these are the newest general case and the special ones that it needs."""
        facts = [fact for fact in facts if fact.kind == "definition"]
        if not facts or not use.member:
            return facts[:1]
        general = next((f for f in facts if _head(f, use).is_general), None)
        special: dict[tuple[str, str], StatedFact] = {}
        for fact in facts:
            for head in (h for h in fact.heads if h.symbol == use.symbol and not h.is_general):
                if fact.passage.section == facts[0].passage.section:
                    special.setdefault((head.member, head.above), fact)
        own = special.get((use.member, use.above)) or special.get((use.member, ""))
        own = own or next(
            (
                f
                for (member, above), f in special.items()
                if member == use.member and above.islower()
            ),
            None,
        )
        if own and (general is None or facts.index(own) < facts.index(general)):
            return [own]
        if general is None:
            return list(special.values()) if use.is_general else []
        cases = [f for f in facts if f.passage is general.passage and _head(f, use).is_general]
        is_recursive = any(case.is_recursive for case in cases)
        return cases + [
            fact
            for (member, above), fact in special.items()
            if not above and (member in _EDGES[:-1] or (is_recursive and member == "1"))
        ]

    def equations(self, symbol: Symbol, policy: Policy) -> list[StatedFact]:
        """The newest equation of a function, or one for each member of a family."""
        found: dict[str, StatedFact] = {}
        for fact in (f for f in self.about(symbol, policy) if f.kind == "evolution"):
            head = next(head for head in fact.heads if head.symbol == symbol)
            if head.is_general and found:
                return [fact] if len(found) < 2 else list(found.values())
            found.setdefault(head.member, fact)
            if head.is_general or not head.member:
                break
        return list(found.values())

    def motion(self, symbol: Symbol, policy: Policy) -> list[StatedFact]:
        """A symbol's equations. After m = u - u_xx, a newer one for m takes the place of u's."""
        options = [self.equations(symbol, policy)]
        for other, facts in self._background.by_symbol.items():
            if other == symbol or other[1] or not any(fact.kind == "evolution" for fact in facts):
                continue
            definitions = self._definitions(Occurrence(other[0]), self.about(other, policy))
            uses = (use for fact in definitions for use in fact.uses)
            if any(use.symbol == symbol and use.in_space for use in uses):
                equations = self.equations(other, policy)
                options.append([*definitions, *equations] if equations else [])
        return max(
            filter(None, options),
            key=lambda facts: (facts[-1] in self._cited, facts[-1].passage.turn),
            default=[],
        )

    def closure(
        self, uses: Iterable[Occurrence], in_time: bool, policy: Policy
    ) -> list[StatedFact]:
        """The formulas that give these letters a meaning, and the letters of those, and so on.

        Equations of motion are taken only if something is differentiated in time.
        """
        chosen: dict[StatedFact, None] = {}
        level, seen = list(uses), set[Occurrence]()
        for _ in range(policy.depth):
            new: list[StatedFact] = []
            for use in level:
                if use not in seen and use.symbol not in policy.free:
                    seen.add(use)
                    new += [
                        fact
                        for fact in self._meaning(use, in_time, policy)
                        if fact not in (*chosen, *new)
                        and not _closes_a_circle(fact, [*chosen, *new])
                    ]
            chosen |= dict.fromkeys(new)
            if len(chosen) > _MOST_PREMISES:
                return []
            if not new:
                break
            level = [use for fact in new for use in fact.uses]
            if not in_time and any(f.has_time_derivative for f in new if f.kind == "definition"):
                return self.closure(uses, True, policy)
        return sorted(chosen, key=lambda fact: (fact.passage.turn, fact.number))

    def _meaning(self, use: Occurrence, in_time: bool, policy: Policy) -> list[StatedFact]:
        facts = self.about(use.symbol, policy)
        definitions = self._definitions(use, facts)
        if not facts and use.member:  # an entry of a matrix, or a derivative by an argument
            whole = self._definitions(
                Occurrence(use.letter), self.about((use.letter, False), policy)
            )
            return [fact for fact in whole if _has_subscripts(fact)]
        if not in_time:
            return definitions
        if definitions and any(each.in_space for each in definitions[0].uses):
            return definitions  # an equation for this momentum comes with its field
        if definitions and (equations := self.equations(use.symbol, policy)):
            is_newer = facts.index(equations[0]) < facts.index(definitions[0])
            return equations if is_newer != policy.prefers_equations else definitions
        return definitions or self.motion(use.symbol, policy)

    def policies(
        self, uses: Sequence[Occurrence], in_time: bool, free: frozenset[Symbol]
    ) -> Iterator[Policy]:
        """The fewest premises come first, so that a display is said to rest on little."""
        yield Policy(0, free)
        yield (local := Policy(free=free, is_local=True))
        yield replace(local, depth=1)
        yield replace(local, takes_derived=True)
        yield Policy(free=free)
        yield replace(local, prefers_equations=True)
        yield replace(local, depth=2)
        yield Policy(1, free)
        chosen = self.closure(uses, in_time, local)[::-1][:_MOST_DEPARTURES]
        for fact in chosen:
            yield replace(local, free=free | {head.symbol for head in fact.heads})
            yield replace(local, passed=frozenset(f for f in chosen if f.passage is fact.passage))

    def bounds(self, symbols: Collection[Symbol], kind: str = "inequality") -> list[StatedFact]:
        """The inequalities, or the constraints, that are in force and have only these symbols."""
        found: dict[frozenset[Occurrence], StatedFact] = {}
        for fact in (*self._background.others[-200:], *self._later):
            uses = [
                use for use in fact.all_uses if use.member or use.letter not in (*COUNTERS, "N")
            ]
            is_about = uses and all(use.symbol in symbols for use in uses)
            if (
                fact.kind == kind
                and is_about
                and fact not in self.faulty
                and (fact in self._later or self._is_alive(fact))
            ):
                found[frozenset(uses)] = fact  # a newer bound on the same names replaces an older
        return list(found.values())[-2 if kind == "equality" else 0 :]

    def size(self) -> StatedFact | None:
        """The last statement such as N = 2 that is in force."""
        facts = (*self._later, *reversed(self._background.others[-200:]))
        return next((f for f in facts if f.kind == "size" and self._is_alive(f)), None)


def _head(fact: StatedFact, use: Occurrence) -> Occurrence:
    return next(head for head in fact.heads if head.symbol == use.symbol)


def _replaces(other: StatedFact, fact: StatedFact, named: Collection[Symbol]) -> bool:
    """Whether two formulas define the same thing, or are equations of the same fields."""
    if other.kind != fact.kind:
        return False
    if fact.kind == "evolution" and any(use.in_space for use in fact.uses):
        return any(use.symbol in named and use.in_space for use in other.uses)
    return any(
        new[:2] == old[:2] or (new.symbol == old.symbol and new.is_general and old.is_general)
        for new in other.heads
        for old in fact.heads
    )


def _has_subscripts(definition: StatedFact) -> bool:
    is_matrix = any(lexeme.kind == "BEGIN" for lexeme in definition.formula.lexemes)
    return is_matrix or definition.heads[0].is_applied


def _closes_a_circle(fact: StatedFact, chosen: Sequence[StatedFact]) -> bool:
    """Whether a definition leads back to its name through others, as an inverse formula does."""
    if fact.kind != "definition":
        return False
    own, reached = {head.symbol for head in fact.heads}, {use.symbol for use in fact.uses}
    reached -= own
    others = [f for f in chosen if f.kind == "definition" and f.heads[0].symbol not in own]
    while step := [f for f in others if any(head.symbol in reached for head in f.heads)]:
        others = [f for f in others if f not in step]
        for each in step:
            if not (each.is_recursive and fact.is_recursive):  # two recursions may be coupled
                reached |= {use.symbol for use in each.uses}
    return not own.isdisjoint(reached)
