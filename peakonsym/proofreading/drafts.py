"""Write the comments for one display and one choice of premises, and read it under them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

from peakonsym.claims.latex.document.accounting import Manuscript
from peakonsym.claims.latex.document.manuscript import ManuscriptReader
from peakonsym.claims.latex.formulas.variants import relation_places
from peakonsym.claims.latex.tex.tokens import Token
from peakonsym.language.places import Location, Place, ReadError
from peakonsym.language.syntax import Call, Name, Relation
from peakonsym.proofreading.declarations import Declarations, first_declarations, guess
from peakonsym.proofreading.facts import StatedFact, facts_of
from peakonsym.proofreading.passages import Paper, Passage

_TENDS = re.compile(r"(?:[A-Za-z]|\\[a-z]+) ?\\(?:to|rightarrow|uparrow|downarrow) [^=,<>$]+")
_NEAR = 6  # passages before a display among which its limit is sought


@dataclass(frozen=True)
class Plan:
    """What a display is taken to rest on, and which of its `own` formulas are `assumed`.

    It may claim to solve the equations in `solves`. `size` is the statement that gave `n`.
    `trim` keeps the free indices that far from 1 and from N. The `labelled` letters have an index
    below and another above.
    """

    own: tuple[StatedFact, ...]
    premises: tuple[StatedFact, ...] = ()
    assumed: tuple[StatedFact, ...] = ()
    solves: tuple[StatedFact, ...] = ()
    n: int = 3
    size: StatedFact | None = None
    trim: tuple[int, int] = (0, 0)
    labelled: tuple[str, ...] = ()

    @property
    def display(self) -> Passage:
        return self.own[0].passage


@dataclass
class Draft:
    """A plan as `comments`, and what the checker's reader makes of the display under them.

    `relations` is the display as it was read. If it could not be read, `fault` says why.
    """

    plan: Plan
    declarations: Declarations = field(default_factory=Declarations)
    relations: Sequence[Relation] = ()
    comments: Sequence[str] = ()
    manuscript: Manuscript = field(default_factory=Manuscript)
    fault: str = ""
    fault_at: Location | None = None

    @property
    def n(self) -> int:
        return self.plan.n if self.declarations.has_size else 1

    @property
    def rests_on(self) -> list[Passage]:
        plan = self.plan
        size = [plan.size] if plan.size and self.declarations.has_size else []
        passages = {fact.passage for fact in (*plan.premises, *plan.solves, *size)}
        return sorted(passages - {plan.display}, key=lambda passage: passage.turn)


class Drafter:
    """Reads single displays of a paper, as `check` would read them in an annotated copy."""

    def __init__(self, paper: Paper) -> None:
        self._macros, self._passages = paper.macros, paper.passages
        self._labelled = {display.name: [display.written] for display in paper.displays}
        self.facts = {passage: facts_of(passage) for passage in paper.passages}
        self._moving: dict[int, set[tuple[str, bool]]] = {}  # in each section
        for passage, facts in self.facts.items():
            uses = (use for fact in facts for use in fact.all_uses)
            moving = self._moving.setdefault(passage.section, set())
            moving.update(
                use.symbol for use in uses if use.in_time or use.in_space or use.is_of_time
            )

    def sketch(self, plan: Plan) -> Draft:
        """Read the display once with its names unknown, to see how it uses each."""
        facts = (*plan.own, *plan.premises, *plan.solves)
        sections = {fact.passage.section for fact in facts}
        moving = set().union(*(self._moving[section] for section in sections))
        first = first_declarations(facts, (*plan.premises, *plan.assumed), plan.labelled, moving)
        reader = self._reader(plan, first)
        try:
            stage = reader.last_stage()
            errors = stage.directive.apply_lines(reader.manuscript)
            cases, links = stage.trees()
            if errors or reader.manuscript.errors:
                for error in errors:
                    reader.manuscript.refuse(error)
                return _with_fault(Draft(plan), reader.manuscript)
            declarations, relations = guess(stage, cases, links, moving, plan.n, plan.trim)
        except ReadError as error:
            return Draft(plan, fault=error.message)
        return Draft(plan, declarations, relations)

    def draft(self, plan: Plan) -> Draft:
        draft = self.sketch(plan)
        if draft.fault or (fault := draft.declarations.fault):
            return replace(draft, fault=draft.fault or fault)
        draft.comments = [text for text, _ in self._comments(plan, draft.declarations)]
        draft.manuscript = self._reader(plan, draft.declarations).finish()
        defining = (fact for fact in (*plan.premises, *plan.assumed) if fact.kind == "definition")
        signs = {
            fact.formula.lexemes[relation_places(fact.formula)[0]].place[:2] for fact in defining
        }
        for assumption in draft.manuscript.assumptions:
            place, is_equality = assumption.location, assumption.statement.signs == ("=",)
            is_alone = isinstance(assumption.statement.sides[0], Name | Call)
            if is_equality and is_alone and (place.file, place.line) in signs:
                fault = f"line {place.line} cannot be read as a definition here"
                return replace(draft, fault=fault, fault_at=place)
        return _with_fault(draft, draft.manuscript)

    def _reader(self, plan: Plan, declarations: Declarations) -> ManuscriptReader:
        reader = ManuscriptReader(self._macros, self._labelled)
        for text, place in self._comments(plan, declarations):
            reader.comment(Token(f"% peakonsym: {text}", place._replace(column=0)))
        reader.display(plan.display.written)
        return reader

    def _comments(self, plan: Plan, declarations: Declarations) -> Iterator[tuple[str, Place]]:
        here = plan.display.place._replace(line=0)
        n = plan.n if declarations.has_size else 1
        yield " ".join([f"none N={n}", *declarations.ranges]), here
        yield from ((f"with {line}", here) for line in declarations.lines)
        for passage, facts in groupby(plan.premises, lambda fact: fact.passage):
            if passage.is_display:
                yield f"uses {passage.name}{self._numbers(passage, list(facts))}", passage.place
            else:
                yield f"with ${latex_of(passage.written.found.tokens)}$", passage.place
        for passage, facts in groupby(plan.solves, lambda fact: fact.passage):
            yield f"solves {passage.name}{self._numbers(passage, list(facts))}", here
        if approach := self._approach(plan.display):
            yield f"as ${approach}$", here
        if plan.assumed:
            yield f"assume [{', '.join(str(fact.number) for fact in plan.assumed)}]", here

    def _approach(self, display: Passage) -> str:
        """The `t → ∞` in the text for a display's order terms: just after it, or else before."""
        formulas = display.written.formulas
        texts = {lexeme.text for formula in formulas for lexeme in formula.lexemes}
        if texts.isdisjoint(("O", "o", "~", "→")) or any(each.approach for each in formulas):
            return ""
        after = self._passages[display.turn + 1 : display.turn + 2]
        before = self._passages[max(0, display.turn - _NEAR) : display.turn][::-1]
        for passage in (*(each for each in after if each.sentence == display.sentence), *before):
            latex = latex_of(passage.written.found.tokens)
            if (
                not passage.is_display
                and passage.section == display.section
                and _TENDS.fullmatch(latex)
            ):
                return latex
        return ""

    def _numbers(self, display: Passage, facts: Sequence[StatedFact]) -> str:
        """The chosen formulas of a display, with the ranges and conditions that bear on them."""
        every = self.facts[display]
        texts = {lexeme.text for fact in facts for lexeme in fact.formula.lexemes}
        numbers = {fact.number for fact in facts} | {
            fact.number for fact in every if fact.kind == "condition" and _subject(fact) in texts
        }
        is_whole = len(numbers) == len(every) and not display.written.error
        return "" if is_whole else f" [{', '.join(map(str, sorted(numbers)))}]"


def _subject(condition: StatedFact) -> str:
    """The letter that a range or a bound is about, which in 0 ≤ j ≤ r is the first."""
    names = (lexeme.text for lexeme in condition.formula.lexemes if lexeme.kind == "NAME")
    return next((name for name in names if name != "N"), "")


def _with_fault(draft: Draft, manuscript: Manuscript) -> Draft:
    """An error in a premise comes first, since it may be the cause of the others."""
    unchecked = [verdict for display in manuscript.displays for verdict in display.unchecked]
    if not manuscript.errors:
        return replace(draft, fault=unchecked[0].reason if unchecked else "")
    error = min(manuscript.errors, key=lambda each: stands_in(each.location, draft.plan.display))
    return replace(draft, fault=one_line(f"{error.name}\n{error.reason}"), fault_at=error.location)


def stands_in(location: Location | None, passage: Passage) -> bool:
    place = passage.place
    last = max(place.line, passage.written.last_line if passage.is_display else 0)
    return (
        location is not None and location.file == place.file and place.line <= location.line <= last
    )


def one_line(message: str) -> str:
    """An error's cause. Its advice is about comments, which the author has not written."""
    first, *rest = message.split("\n")
    if first.endswith("can mean"):
        first = " ".join([first, *(line.strip() for line in rest[:3])])
    cause, _, advice = first.partition("; ")
    return cause if "peakonsym" in advice or "`" in advice or not advice else first


def latex_of(tokens: Sequence[Token]) -> str:
    """Tokens as text on one line."""
    parts = []
    for token in tokens:
        verb, _, name = token.text.partition(" ")
        if verb in ("begin", "end") and name:
            parts.append(f"\\{verb}{{{name}}}")
        else:
            parts.append(token.text + " " * (verb[:1] == "\\" and verb[1:].isalpha()))
    return " ".join("".join(parts).split())
