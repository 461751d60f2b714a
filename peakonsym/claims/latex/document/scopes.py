"""Gather the displays of one scope, and take them through the stages of reading."""

from collections.abc import Sequence

from peakonsym.claims.latex.document.accounting import Display, Manuscript
from peakonsym.claims.latex.document.advice import Usage, applied_letters
from peakonsym.claims.latex.document.directives import Directive
from peakonsym.claims.latex.document.faults import Faults
from peakonsym.claims.latex.document.heads import HeadFinder
from peakonsym.claims.latex.document.links import Link, LinkReader, StatedCase
from peakonsym.claims.latex.document.mentions import Mention, Mentions
from peakonsym.claims.latex.document.statements import (
    Statement,
    StatementReader,
    continued,
    plainly_defined,
)
from peakonsym.claims.latex.document.stating import Stater
from peakonsym.claims.latex.formulas.conditions import ConditionReader
from peakonsym.claims.latex.formulas.derivatives import by_site
from peakonsym.claims.latex.formulas.names import Names
from peakonsym.claims.latex.formulas.splitting import Formula
from peakonsym.claims.latex.formulas.to_syntax import Reader
from peakonsym.claims.latex.formulas.variants import relation_places
from peakonsym.claims.reading.name_checks import RESERVED
from peakonsym.expressions.arithmetic import YIELDING
from peakonsym.language import syntax
from peakonsym.language.places import ReadError
from peakonsym.language.records import Key, key_of


class ScopeReader:
    """Gathers a scope's displays, and reads them at its end, when all its names are known."""

    def __init__(self, directive: Directive, manuscript: Manuscript) -> None:
        self.directive, self._scope, self._manuscript = directive, directive.scope, manuscript
        self._mentions = Mentions()
        self.usage: Usage | None = None
        self._displays: list[tuple[Display, list[Formula]]] = []
        self._errors_before = len(manuscript.errors)

    def add(self, display: Display, formulas: list[Formula]) -> None:
        """An unread display is added too, with no formulas."""
        display.turn = len(self._displays)
        self._displays.append((display, formulas))

    def mention(self, mentions: Sequence[Mention]) -> None:
        """Note formulas in the text, or in an unread display, that give a name a value."""
        for mention in mentions:
            self._mentions.add(mention, len(self._displays))

    def finish(self) -> None:
        errors = [] if self.directive.is_broken else self.directive.apply_lines(self._manuscript)
        obstacle = f"the comment on line {errors[0].place.line} cannot be read" if errors else ""
        for error in errors:
            self._manuscript.refuse(error)
        if self.directive.is_broken:
            for display, _ in self._displays:
                display.is_unreadable = display.role != "skipped"
            return
        cases, links = self._read_all()
        displays = [display for display, _ in self._displays]
        stater = Stater(
            self._manuscript, displays, self._names, self._links, self._faults, obstacle
        )
        stater.state(cases, links)
        if len(self._manuscript.errors) == self._errors_before:
            with self._faults.reporting(None):
                self._scope.check_cycles()
                self._manuscript.must_use += stater.must_use

    def unknown_names(self) -> list[Key]:
        """Read the displays without stating them, and list the names that have no meaning."""
        cases, links = self._read_all()
        ranged = [(case.body, {*case.variables, *case.arguments}) for _, case in cases]
        ranged += [
            (part, {*link.statement.ranges, *(s.index for s in link.pair.ranges)})
            for link in links
            for part in link.pair.sides
        ]
        found = (
            key_of(name) for tree, own in ranged for name in syntax.free_names(tree, frozenset(own))
        )
        keys = (key for key in dict.fromkeys(found) if not self._names.knows(key))
        return [key for key in keys if key[0] not in (*RESERVED, *YIELDING, "pi", "[,]", "[]_")]

    def _read_all(self) -> tuple[list[StatedCase], list[Link]]:
        self._names = Names(self._scope, self.directive.renames)
        self._names.ranges = {span.index: span for span in self.directive.ranges}
        self._names.indices = set(self._names.ranges)
        self._reader = Reader(self._names)
        self._faults = Faults(self._manuscript, self._reader, self._mentions)
        statements = self._statements()
        HeadFinder(self._reader).find(statements)
        self._links = LinkReader(
            self.directive, self._reader, self._conditions, self._mentions, self._faults
        )
        definitions, links = self._links.read(statements)
        self.usage = self._faults.usage = Usage(self._reader, self._links.trees)
        return definitions, links

    def _statements(self) -> list[Statement]:
        every = [formulas for _, formulas in self._displays]
        self._names.applied = applied_letters(each.lexemes for group in every for each in group)
        self._names.has_site_partials = any(
            by_site(each.lexemes) for group in every for each in group
        )
        defined = set().union(*map(plainly_defined, every)) - self._names.indices
        defined = {letter for letter in defined if not self._scope.knows((letter, 0))}
        self._conditions = ConditionReader(self._reader, defined)
        reader = StatementReader(self._conditions, self._names.indices, self._faults.reporting)
        found: list[Statement] = []
        last: Statement | None = None
        loose: list[Formula] = []  # a display with no sign, which the next one continues
        for at, (display, formulas) in enumerate(self._displays):
            if last and last.display.is_inline and not display.is_inline:
                last = None  # the display might as well continue an earlier display
            before = loose or ([last.formula] if last else [])
            if is_sequel := bool(before) and _continues(formulas):
                formulas = continued(formulas, before)
            elif _continues(formulas):
                with self._faults.reporting(display):
                    message = (
                        "this continues a formula, but none that could be read ends just before it"
                    )
                    raise ReadError(message, formulas[0].lexemes[0].place)
                formulas = []
            following = every[at + 1] if at + 1 < len(every) else []
            loose = formulas if _continues(following) and _is_one_side(formulas) else []
            own = [] if loose else reader.read(formulas, display)
            if loose:
                display.continued_by = self._displays[at + 1][0]
            if is_sequel and last and own:
                own[0].ranges = last.ranges | own[0].ranges
                own[0].conditions += last.conditions
            is_plain = own and not display.is_unreadable and not own[-1].is_variant
            last = own[-1] if is_plain else None
            found += own
        return found


def _continues(formulas: Sequence[Formula]) -> bool:
    return bool(formulas) and formulas[0].lexemes[0].kind == "RELATION"


def _is_one_side(formulas: Sequence[Formula]) -> bool:
    return len(formulas) == 1 and not relation_places(formulas[0])
