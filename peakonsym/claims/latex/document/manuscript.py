"""Read a manuscript: follow its comments, and account for every display."""

from pathlib import Path

from peakonsym._files import read_text
from peakonsym.claims.latex.document.accounting import Display, Manuscript
from peakonsym.claims.latex.document.directives import Directive, Instruction, read_comment
from peakonsym.claims.latex.document.mentions import Mention, mentions_in
from peakonsym.claims.latex.document.scopes import ScopeReader
from peakonsym.claims.latex.formulas.splitting import Formula, split_display
from peakonsym.claims.latex.tex.brackets import match_brackets
from peakonsym.claims.latex.tex.commands import SIMPLE
from peakonsym.claims.latex.tex.expansion import GapError
from peakonsym.claims.latex.tex.lexemes import lexemes
from peakonsym.claims.latex.tex.scanning import Found, Scanner
from peakonsym.claims.latex.tex.tokens import Token
from peakonsym.claims.reading.documents import error_verdict
from peakonsym.claims.reading.namespace import Namespace
from peakonsym.language import limits
from peakonsym.language.places import Location, ReadError
from peakonsym.language.settings import Setting

_ROLES = {"assume": "hypothesis", "skip": "skipped"}
_RELATIONS = {text for text, (kind, _) in SIMPLE.items() if kind == "RELATION"} - {"\\in"}


def read_manuscript(path: Path) -> Manuscript:
    return read_latex(read_text(path, limits.FILE_BYTES), path)


def read_latex(text: str, path: Path = Path("manuscript.tex")) -> Manuscript:
    """`path` names the text in messages, and its folder holds the files that may be included."""
    return _ManuscriptReader(Scanner(path, text)).read()


def formulas_of(found: Found) -> list[Formula]:
    if found.error:
        raise found.error
    formulas = split_display(found.environment, match_brackets(lexemes(found.tokens)), found.label)
    for first in (formula.lexemes[0] for formula in formulas):
        if first[:2] == ("SIGN", "+"):
            message = "this continues a sum that has ended; only a relation sign can do that"
            raise ReadError(message, first.place)
    return formulas


class _ManuscriptReader:
    def __init__(self, scanner: Scanner) -> None:
        self._scanner, self._source = scanner, scanner.source
        self._manuscript = Manuscript(included=scanner.source.included)
        self._scope: ScopeReader | None = None
        self._next: Instruction | None = None  # what a comment says of the next display
        self._mentions: list[Mention] = []  # in the text that leads up to a scope
        self._gaps: list[GapError] = []  # outside the scopes, and harmless so far
        self._expansions = 0

    def read(self) -> Manuscript:
        manuscript = self._manuscript
        for found in self._scanner:
            try:
                if isinstance(found, GapError) and self._scope is None:
                    self._gaps.append(found)
                elif isinstance(found, ReadError):
                    manuscript.refuse(found)
                elif isinstance(found, Token):
                    self._comment(found)
                elif found.environment == "text":
                    self._notice(found)
                else:
                    self._formula(found)
            except ReadError as error:
                manuscript.refuse(error)
        self._close()
        manuscript.warnings += map(error_verdict, self._gaps)
        manuscript.has_scope |= self._source.mentions_us
        return manuscript

    def _comment(self, comment: Token) -> None:
        self._manuscript.has_scope = True
        try:
            said = read_comment(comment, self._source.macros)
        except ReadError:
            self._open(Directive(Namespace(Setting()), comment.place, is_broken=True))
            raise
        if isinstance(said, Directive):
            self._open(said)
        elif said.word == "off":
            self._close()
        elif self._scope is None:
            if said.word != "skip":
                advice = "put it after a comment such as `% peakonsym: none N=3`"
                raise ReadError(f"`{said.word}` stands outside any scope; {advice}", said.place)
        elif said.word == "with":
            self._scope.directive.lines.append(said)
        elif said.word == "inline":
            self._scanner.read_inline(said.place)
        else:
            self._expect_no_display()
            self._next = said

    def _open(self, directive: Directive) -> None:
        self._close()
        self._scope, self._scanner.in_scope = ScopeReader(directive, self._manuscript), True
        self._scope.mention(self._mentions)
        self._mentions = []

    def _close(self) -> None:
        self._expect_no_display()
        if self._scope is not None:
            self._scope.finish()
        self._scope, self._scanner.in_scope = None, False

    def _expect_no_display(self) -> None:
        if (said := self._next) is not None:
            self._manuscript.refuse(ReadError(f"no display follows this `{said.word}`", said.place))
        self._next = None

    def _notice(self, found: Found) -> None:
        if self._scope is not None:
            self._scope.mention(mentions_in(found))
        else:
            self._mentions += mentions_in(found, self._source.macros)

    def _formula(self, found: Found) -> None:
        is_inline, scope = found.environment == "math", self._scope
        if is_inline and not found.error and not any(t.text in _RELATIONS for t in found.tokens):
            return  # such as $x$, which states nothing
        said, self._next = self._next, None
        role = _ROLES[said.word] if said else "read" if scope else "outside"
        place = found.place
        last = max((t.place.line for t in found.tokens if t.place.file == place.file), default=0)
        display = Display(Location(place.file, place.line, found.label), last, role, is_inline)
        self._manuscript.displays.append(display)
        if scope is None:
            self._mentions = []
            return
        formulas: list[Formula] = []
        try:
            if role != "skipped":
                self._close_gaps(found)
                formulas = formulas_of(found)
        except ReadError as error:
            display.is_unreadable = True
            self._manuscript.refuse(error)
        if not formulas:
            scope.mention(mentions_in(found))
        scope.add(display, formulas)

    def _close_gaps(self, found: Found) -> None:
        """What could not be read outside the scopes is an error once a display may depend on it."""
        reach = {"macros", "commands"} if self._source.expansions > self._expansions else set()
        reach |= {"commands"} if any(token.text[0] == "\\" for token in found.tokens) else set()
        self._expansions = self._source.expansions
        for gap in (gap for gap in self._gaps if gap.reach in reach):
            cause = f"the display on line {found.place.line} may depend on it"
            self._manuscript.refuse(ReadError(f"{gap.message}, and {cause}", gap.place))
        self._gaps = [gap for gap in self._gaps if gap.reach not in reach]
