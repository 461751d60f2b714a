"""Read a manuscript: follow its comments, and account for every display."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from peakonsym._files import read_text
from peakonsym.claims.latex.document.accounting import Display, Manuscript
from peakonsym.claims.latex.document.directives import Directive, Instruction, read_comment
from peakonsym.claims.latex.document.mentions import Mention, Mentions, mentions_in
from peakonsym.claims.latex.document.scopes import ScopeReader
from peakonsym.claims.latex.document.solutions import (
    Entry,
    announced_equations,
    equations_for,
    stages,
)
from peakonsym.claims.latex.document.sources import Written
from peakonsym.claims.latex.formulas.splitting import Formula, with_approach
from peakonsym.claims.latex.tex.brackets import match_brackets
from peakonsym.claims.latex.tex.commands import SIMPLE
from peakonsym.claims.latex.tex.inputs import GapError
from peakonsym.claims.latex.tex.lexemes import lexemes
from peakonsym.claims.latex.tex.macros import Macros
from peakonsym.claims.latex.tex.scanning import Found, Scanner
from peakonsym.claims.latex.tex.tokens import Token, spelling
from peakonsym.claims.reading.documents import error_verdict
from peakonsym.claims.reading.namespace import Namespace
from peakonsym.language import limits
from peakonsym.language.places import Location, ReadError, shorten, suggestion
from peakonsym.language.plain import parse_relation
from peakonsym.language.settings import Setting

_RELATIONS = {text for text, (kind, _) in SIMPLE.items() if kind == "RELATION"} - {"\\in"}


def read_manuscript(path: Path) -> Manuscript:
    return read_latex(read_text(path, limits.FILE_BYTES), path)


def read_latex(text: str, path: Path = Path("manuscript.tex")) -> Manuscript:
    """`path` names the text in messages, and its folder holds the files that may be included."""
    scanner = Scanner(path, text)
    source, gaps, expansions = scanner.source, list[GapError](), 0
    reader = ManuscriptReader(source.macros)
    manuscript = reader.manuscript
    for found in scanner:
        if isinstance(found, GapError) and not reader.in_scope:
            gaps.append(found)
        elif isinstance(found, ReadError):
            manuscript.refuse(found)
        elif isinstance(found, Token):
            if (said := reader.comment(found)) and said.word == "inline":
                scanner.read_inline(said.place)
        elif found.environment == "text":
            reader.notice(found, is_expanded=scanner.in_scope)
        elif found.environment != "math" or found.error or states_something(found):
            display = reader.display(Written(found))
            if display.role in ("read", "hypothesis"):
                gaps = _still_harmless(gaps, found, source.expansions > expansions, manuscript)
                expansions = source.expansions
        scanner.in_scope = reader.wants_tokens
    reader.finish()
    manuscript.included = source.inputs.included
    manuscript.warnings += map(error_verdict, gaps)
    manuscript.has_scope |= source.inputs.mentions_us
    return manuscript


def states_something(found: Found) -> bool:
    """Whether an inline formula has a relation sign, which one such as $x$ has not."""
    return any(token.text in _RELATIONS for token in found.tokens)


def _still_harmless(
    gaps: Sequence[GapError], found: Found, has_macros: bool, manuscript: Manuscript
) -> list[GapError]:
    """What could not be read outside the scopes is an error once a display may depend on it."""
    reach = {"macros", "commands"} if has_macros else set()
    reach |= {"commands"} if any(token.text[0] == "\\" for token in found.tokens) else set()
    for gap in (gap for gap in gaps if gap.reach in reach):
        cause = f"the display on line {found.place.line} may depend on it"
        manuscript.refuse(ReadError(f"{gap.message}, and {cause}", gap.place))
    return [gap for gap in gaps if gap.reach not in reach]


@dataclass
class _Gathered:
    """One scope. Each citation comes with the number of entries that precede what it brings in."""

    directive: Directive
    errors_before: int
    entries: list[Entry] = field(default_factory=list)
    mentions: list[tuple[Mention, Display | None]] = field(default_factory=list)
    citations: list[tuple[int, Instruction]] = field(default_factory=list)
    claiming: list[Written] = field(default_factory=list)  # its displays that are no hypotheses
    has_errors: bool = False

    def mention(self, mentions: Sequence[Mention]) -> None:
        last = self.entries[-1][0] if self.entries else None
        self.mentions += [(each, last) for each in mentions]


class ManuscriptReader:
    """Is given comments and displays in the order of the text, and reads the scopes at the end.

    `labelled` has displays that comments may cite, beside those that the reader is given.
    """

    def __init__(
        self, macros: Macros, labelled: Mapping[str, Sequence[Written]] | None = None
    ) -> None:
        self.manuscript, self._macros = Manuscript(), macros
        self._elsewhere, self._labelled = labelled or {}, dict[str, list[Written]]()
        self._scopes: list[_Gathered] = []
        self._scope: _Gathered | None = None
        self._next: list[Instruction] = []  # what comments say of the next display
        self._mentions: list[Mention] = []  # in the text that leads up to a scope

    @property
    def in_scope(self) -> bool:
        return self._scope is not None

    @property
    def wants_tokens(self) -> bool:
        """Whether the next display is to be read, or kept for a comment that may cite it."""
        return self.in_scope or any(said.word in ("given", "label") for said in self._next)

    def comment(self, comment: Token) -> Instruction | None:
        """Follow a comment, and return it unless it opens a scope or is faulty."""
        self.manuscript.has_scope = True
        try:
            try:
                said = read_comment(comment, self._macros)
            except ReadError:
                self._open(Directive(Namespace(Setting()), comment.place, is_broken=True))
                raise
            if isinstance(said, Directive):
                self._open(said)
                return None
            self._follow(said)
        except ReadError as error:
            self.manuscript.refuse(error)
            return None
        return said

    def _follow(self, said: Instruction) -> None:
        scope, place = self._scope, said.place
        if said.word == "off":
            self._close()
        elif scope is None and said.word not in ("skip", "given", "label"):
            advice = "put it after a comment such as `% peakonsym: none N=3`"
            raise ReadError(f"`{said.word}` stands outside any scope; {advice}", place)
        elif scope and (said.word == "uses" or (said.word == "with" and said.tokens)):
            scope.citations.append((len(scope.entries), said))
        elif scope and said.word == "with":
            scope.directive.lines.append(said)
        elif scope and said.word == "claim":
            display = Display(Location(place.file, place.line), place.line, "read", is_inline=True)
            display.claimed = parse_relation(said.line, place)
            if display.claimed.defines:
                raise ReadError("a definition goes in a `with` comment", place)
            self.manuscript.displays.append(display)
            scope.entries.append((display, []))
        elif said.word != "inline":
            words = {said.word, *(each.word for each in self._next)} - {"label", "as"}
            is_repeated = said.word != "solves" and any(said.word == e.word for e in self._next)
            if is_repeated or (len(words) > 1 and words != {"assume", "solves"}):
                self._expect_no_display()
            self._next.append(said)

    def _open(self, directive: Directive) -> None:
        self._close()
        self._scope = _Gathered(directive, len(self.manuscript.errors))
        self._scopes.append(self._scope)
        self._scope.mention(self._mentions)
        self._mentions = []

    def _close(self) -> None:
        if self._scope is not None:
            self._expect_no_display()
            self._scope.has_errors = len(self.manuscript.errors) > self._scope.errors_before
        self._scope, self._next = None, []

    def _expect_no_display(self) -> None:
        for said in self._next if self._scope else ():
            self.manuscript.refuse(ReadError(f"no display follows this `{said.word}`", said.place))
        self._next = []

    def notice(self, found: Found, is_expanded: bool) -> None:
        """Take note of an inline formula that is not read."""
        mentions = mentions_in(found, None if is_expanded else self._macros)
        if self._scope is not None:
            self._scope.mention(mentions)
        else:
            self._mentions += mentions

    def display(self, source: Written) -> Display:
        found, scope, comments, self._next = source.found, self._scope, self._next, []
        said = {each.word: each for each in comments}
        role = "skipped" if "skip" in said else "read" if scope else "outside"
        if "given" in said or ("assume" in said and not said["assume"].numbers):
            role = "hypothesis"
        location = Location(found.place.file, found.place.line, found.label)
        display = Display(location, source.last_line, role, found.environment == "math")
        self.manuscript.displays.append(display)
        names = [each.line for each in comments if each.word == "label"]
        for label in dict.fromkeys([*source.labels, *names]):
            self._labelled.setdefault(label, []).append(source)
        if scope is None:
            self._mentions = []
        elif role == "skipped" or "given" in said:
            scope.mention(mentions_in(found))
            scope.entries.append((Display(location, source.last_line, "skipped"), []))
        else:
            self._enter(scope, display, source, comments)
        return display

    def _enter(
        self, scope: _Gathered, display: Display, source: Written, comments: Sequence[Instruction]
    ) -> None:
        display.letters, formulas = source.letters, source.formulas
        if display.role == "read":
            scope.claiming.append(source)
        try:
            if source.error:
                raise source.error
            for said in comments:
                if said.word == "assume" and said.numbers:
                    display.assumed = source.part(said.numbers, said.place)
                elif said.word == "as":
                    formulas = with_approach(formulas, match_brackets(lexemes(said.tokens)))
        except ReadError as error:
            display.is_unreadable = True
            self.manuscript.refuse(error)
            if source.formulas:  # the rows that can be read still define their names
                scope.entries.append((display.borrowed(), source.formulas))
            else:
                scope.mention(mentions_in(source.found))
            scope.entries.append((display, []))
            return
        words = spelling(source.found.before[-200:]) * (display.role == "read" and not comments)
        announced = announced_equations(words, source.formulas, scope.entries)
        scope.entries.append((display, formulas))
        if announced:
            display.is_solution = True
            scope.entries.append(equations_for(display, source.formulas, announced))
        for said in (each for each in comments if each.word == "solves"):
            display.is_solution = True
            scope.citations.append((len(scope.entries), said))

    def finish(self) -> Manuscript:
        self._close()
        for scope in self._scopes:
            self._read(scope)
        return self.manuscript

    def last_stage(self) -> ScopeReader:
        """The reader of the last scope, for one who wants its trees in place of its claims."""
        return self._stages(self._scopes[-1])[-1]

    def _read(self, scope: _Gathered) -> None:
        manuscript, must_use = self.manuscript, []
        errors_before = len(manuscript.errors)
        for count, stage in enumerate(self._stages(scope)):
            must_use += stage.state(lists_lines=not count)
        if not scope.has_errors and len(manuscript.errors) == errors_before:
            manuscript.must_use += must_use

    def _stages(self, scope: _Gathered) -> list[ScopeReader]:
        entries = list(scope.entries)
        for at, said in reversed(scope.citations):
            entries[at:at] = self._cited(said, scope, at)
        turns = {id(display): at + 1 for at, (display, _) in enumerate(entries)}
        for display, _ in entries:
            display.turn = turns[id(display)] - 1
        mentions = Mentions()
        for mention, after in scope.mentions:
            mentions.add(mention, turns.get(id(after), 0))
        return [ScopeReader(scope.directive, s, mentions, self.manuscript) for s in stages(entries)]

    def _cited(self, said: Instruction, scope: _Gathered, at: int) -> list[Entry]:
        """What a `uses`, a `solves` or a `with` of a formula brings into its scope."""
        place, before = said.place, scope.entries[at - 1] if at else None
        try:
            parts = self._parts(said)
            if said.word == "uses" and any(s is own for s, _ in parts for own in scope.claiming):
                advice = "put `% peakonsym: assume` before it, or cite it from another scope"
                message = f"{shorten(said.line)} is checked in this scope, and would prove itself"
                raise ReadError(f"{message}; {advice}", place)
        except ReadError as error:
            self.manuscript.refuse(error)
            if said.word == "solves" and before:
                before[0].is_unreadable = True
                return []
            lost = Display(Location(place.file, place.line), 0, "hypothesis", is_unreadable=True)
            return [(lost.borrowed(), [])]
        if said.word == "solves" and before:
            return [equations_for(*before, formulas) for _, formulas in parts]
        entries = []
        for source, formulas in parts:
            start = source.found.place
            display = Display(Location(start.file, start.line), source.last_line, "hypothesis")
            display.letters, display.is_cited = source.letters, True
            entries.append((display.borrowed(), formulas))
        return entries

    def _parts(self, said: Instruction) -> list[tuple[Written, list[Formula]]]:
        sources = self._labelled.get(said.line) or self._elsewhere.get(said.line, ())
        if said.tokens:
            sources = [Written(Found("math", said.place, list(said.tokens)))]
            if sources[0].error:
                raise sources[0].error
        if not sources:
            hint = suggestion(said.line, self._labelled) or (
                "; one outside the scopes needs `% peakonsym: given` before it"
            )
            raise ReadError(f"no display has the label {shorten(said.line)}{hint}", said.place)
        return [(source, source.part(said.numbers, said.place)) for source in sources]
