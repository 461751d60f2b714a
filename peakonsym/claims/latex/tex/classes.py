"""Find what a document class loads and defines. A class is not run, since it uses all of TeX."""

from collections.abc import Sequence
from contextlib import suppress

from peakonsym.claims.latex.tex.definitions import DEFINERS, define
from peakonsym.claims.latex.tex.lexemes import lexemes
from peakonsym.claims.latex.tex.macros import Macro, Macros
from peakonsym.claims.latex.tex.tokens import Stream, Token, spelling, tokens_of
from peakonsym.claims.latex.tex.unrun import MATHEMATICS
from peakonsym.language.places import ReadError

_WITH_AMSMATH = ("amsart", "amsbook", "amsproc")


def survey(name: str, tokens: Sequence[Token], macros: Macros) -> None:
    """`tokens` are those of the class file, if it lies beside the manuscript.

    What the class defines is taken, so an author's \\providecommand of it might do nothing. A
    command that the reader knows becomes unknown if the class gives it another readable meaning.
    """
    if name in _WITH_AMSMATH:
        macros.packages.load("amsmath")
    stream = Stream(tokens)
    for token in stream:
        with suppress(ReadError):
            if token.text in ("\\RequirePackage", "\\usepackage"):
                options = spelling(stream.optional(token) or ())
                for package in spelling(stream.argument(token)).split(","):
                    macros.packages.load(package.strip(), options)
            elif token.text in DEFINERS:
                _note_definition(name, token, stream, macros)


def _note_definition(name: str, definer: Token, stream: Stream, macros: Macros) -> None:
    command = next((each for each in stream.ahead(4) if each.text[0] == "\\"), definer)
    command = Token(command.text, command.place)
    define(trial := Macros(), definer, stream, is_global=False, certain=True)
    if (macro := trial.get(command)) is None:
        return
    macros.packages.add(command.text)
    if command.text in MATHEMATICS or macros.packages.may_mean(command):
        use = [command, *tokens_of("{a}{b}{c}")]
        if not macro.fault and _reading(trial, use) != _reading(macros, use):
            macros.assign(command.text, Macro(fault=f"the class {name} gives it another meaning"))


def _reading(macros: Macros, tokens: Sequence[Token]) -> list[tuple[str, str]]:
    return [lexeme[:2] for lexeme in lexemes(macros.expanded(tokens))]
