"""Read a manuscript: every equality that is displayed in a scope is a claim or a definition."""

from dataclasses import dataclass, field
from pathlib import Path

from peakonsym._files import read_text
from peakonsym.claims import limits
from peakonsym.claims.latex.brackets import match_brackets
from peakonsym.claims.latex.classify import ScopeReader
from peakonsym.claims.latex.directives import read_directive
from peakonsym.claims.latex.lexemes import lexemes
from peakonsym.claims.latex.scanning import Display, Scanner
from peakonsym.claims.latex.splitting import split_display
from peakonsym.claims.latex.tokens import Token
from peakonsym.claims.places import ReadError
from peakonsym.claims.records import Document


@dataclass
class Manuscript(Document):
    """`included` has the real paths of the files that it includes."""

    included: set[str] = field(default_factory=set)
    has_scope: bool = False


def read_manuscript(path: Path) -> Manuscript:
    return read_latex(read_text(path, limits.FILE_BYTES), path)


def read_latex(text: str, path: Path = Path("manuscript.tex")) -> Manuscript:
    """`path` names the text in messages, and its folder holds the files that may be included."""
    scanner = Scanner(path, text)
    manuscript = Manuscript(included=scanner.included)
    scope: ScopeReader | None = None
    for found in scanner:
        try:
            if isinstance(found, ReadError):
                manuscript.refuse(found)
            elif isinstance(found, Token):
                if scope is not None:
                    scope.finish()
                manuscript.has_scope, scope, scanner.in_scope = True, None, False
                if directive := read_directive(found, scanner.macros):
                    scope, scanner.in_scope = ScopeReader(directive, manuscript), True
            elif scope is not None:
                _add(found, scope)
        except ReadError as error:
            manuscript.refuse(error)
    if scope is not None:
        scope.finish()
    manuscript.has_scope |= scanner.mentions_us
    return manuscript


def _add(display: Display, scope: ScopeReader) -> None:
    matched = match_brackets(lexemes(display.tokens))
    scope.add_display(split_display(display.environment, matched, display.label))
