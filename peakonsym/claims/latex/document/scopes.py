"""Gather the displays of one scope, and take them through the stages of reading."""

from collections.abc import Sequence
from dataclasses import replace

from peakonsym.claims.latex.document.accounting import Manuscript
from peakonsym.claims.latex.document.advice import Usage, applied_letters
from peakonsym.claims.latex.document.directives import Directive
from peakonsym.claims.latex.document.faults import Faults
from peakonsym.claims.latex.document.heads import HeadFinder
from peakonsym.claims.latex.document.links import Link, LinkReader, StatedCase
from peakonsym.claims.latex.document.mentions import Mentions
from peakonsym.claims.latex.document.solutions import ScopePart
from peakonsym.claims.latex.document.statements import (
    Statement,
    StatementReader,
    continued,
    plainly_defined,
)
from peakonsym.claims.latex.document.stating import Stater
from peakonsym.claims.latex.formulas.conditions import ConditionReader
from peakonsym.claims.latex.formulas.conventions import settled
from peakonsym.claims.latex.formulas.derivatives import by_site
from peakonsym.claims.latex.formulas.names import Names
from peakonsym.claims.latex.formulas.splitting import Formula
from peakonsym.claims.latex.formulas.to_syntax import Reader
from peakonsym.claims.latex.formulas.variants import relation_places
from peakonsym.language.places import ReadError
from peakonsym.language.records import Definition
from peakonsym.language.syntax import Name


class ScopeReader:
    """Reads one stage of a scope, which is the whole scope unless a display solves equations."""

    def __init__(
        self, directive: Directive, stage: ScopePart, mentions: Mentions, manuscript: Manuscript
    ) -> None:
        self.directive = replace(directive, scope=directive.scope.copy())
        self._scope, self._displays, self._solved = (
            self.directive.scope,
            stage.entries,
            stage.solved,
        )
        self._mentions, self._manuscript = mentions, manuscript

    def state(self, lists_lines: bool) -> list[Definition]:
        """Add the stage to the manuscript, and return the definitions that a claim must use.

        With `lists_lines`, what the `with` comments give is added too.
        """
        manuscript, directive = self._manuscript, self.directive
        displays, errors_before = [display for display, _ in self._displays], len(manuscript.errors)
        listed = manuscript if lists_lines else Manuscript()
        errors = [] if directive.is_broken else directive.apply_lines(listed)
        obstacle = f"the comment on line {errors[0].place.line} cannot be read" if errors else ""
        for error in errors:
            manuscript.refuse(error)
        if directive.is_broken:
            for display in displays:
                display.is_unreadable = display.role != "skipped"
            return []
        self._release_solved()
        cases, links = self.trees()
        stater = Stater(manuscript, displays, self._links, self.faults, obstacle, self._solved)
        stater.state(cases, links)
        if len(manuscript.errors) == errors_before:
            with self.faults.reporting(None):
                self._scope.check_cycles()
        return stater.must_use

    def _release_solved(self) -> None:
        """The functions that a solution defines are no longer declared, and have no ODE."""
        scope = self._scope
        gone = {each for each in scope.setting.symbols if each.moves and each.name in self._solved}
        for declared in gone:
            scope.odes.pop(declared.key, None)
        scope.change(replace(scope.setting, symbols=scope.setting.symbols - gone))

    def _declare_space(self) -> None:
        """A definition such as u(x, t) = ... makes x a real variable, as a field does."""
        names = self.names
        is_argument = any("x" in arguments for arguments in names.functions.values())
        if is_argument and not names.knows(("x", 0)) and "x" not in names.indices:
            self._scope.declare(self._scope.declared(Name("x"), "reals"))
            names.builtins = self._scope.builtins
            names.add(("x", 0))

    def trees(self) -> tuple[list[StatedCase], list[Link]]:
        """Read the displays, but put nothing in force. So their names need not all be known."""
        self.names = Names(self._scope, self.directive.renames)
        self.names.ranges = {span.index: span for span in self.directive.ranges}
        self.names.factors = set(self.directive.factors)
        self.names.indices = set(self.names.ranges)
        self.reader = Reader(self.names)
        self.faults = Faults(self._manuscript, self.reader, self._mentions)
        statements = self._statements()
        HeadFinder(self.reader, self._solved).find(statements)
        self._declare_space()
        self._links = LinkReader(
            self.directive, self.reader, self._conditions, self._mentions, self.faults
        )
        definitions, links = self._links.read(statements)
        self.faults.usage = Usage(self.reader, self._links.trees)
        return definitions, links

    def _statements(self) -> list[Statement]:
        every = settled([formulas for _, formulas in self._displays], self.names)
        self.names.applied = applied_letters(each.lexemes for group in every for each in group)
        self.names.has_site_partials = any(
            by_site(each.lexemes) for group in every for each in group
        )
        defined = set().union(*map(plainly_defined, every)) - self.names.indices
        defined = {letter for letter in defined if not self._scope.knows((letter, 0))}
        self._conditions = ConditionReader(self.reader, defined)
        reader = StatementReader(self._conditions, self.names, self.faults.reporting)
        found: list[Statement] = []
        last: Statement | None = None
        loose: list[Formula] = []  # a display with no sign, which the next one continues
        for at, formulas in enumerate(every):
            display = self._displays[at][0]
            if last and last.display.is_inline and not display.is_inline:
                last = None  # the display might as well continue an earlier display
            before = loose or ([last.formula] if last else [])
            if is_sequel := bool(before) and _continues(formulas):
                formulas = continued(formulas, before)
            elif _continues(formulas):
                with self.faults.reporting(display):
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
