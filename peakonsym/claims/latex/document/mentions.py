"""Notice where the text, or a display that is not read, gives a name a value.

A display with that name alone on its left is then no definition, but probably a claim. A
formula that comes after the display counts only if words such as "where" introduce it.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from peakonsym.claims.latex.document.heads import left_name, name_of, variables
from peakonsym.claims.latex.document.statements import Statement
from peakonsym.claims.latex.formulas.layout import Chain, Item, parse_layout
from peakonsym.claims.latex.formulas.to_syntax import Reader
from peakonsym.claims.latex.tex.brackets import match_brackets
from peakonsym.claims.latex.tex.lexemes import Lexeme, lexemes
from peakonsym.claims.latex.tex.macros import Macros
from peakonsym.claims.latex.tex.scanning import Found
from peakonsym.claims.latex.tex.tokens import Token, spelling
from peakonsym.language.places import Place, ReadError
from peakonsym.language.records import key_of
from peakonsym.language.syntax import Name

_MOST_KEPT = 50  # mentions of one letter in one scope
_LONGEST_NAME = 40  # tokens
_INTRODUCTION = re.compile(r"(?i)\b(where|with|here|writ\w+|let|set|put|defin\w+|denot\w+)\b[^.]*$")
_EQUALS = ("=", "\\coloneqq", "\\equiv", "\\triangleq")


@dataclass(frozen=True)
class Mention:
    """`name` has the items of the left side, and `value` the lexemes of the right."""

    name: Sequence[Item]
    value: list[tuple[str, str]]
    place: Place
    is_inline: bool
    introduces: bool  # the words before it, such as "where", say that it is a definition

    @property
    def remedy(self) -> str:
        if self.is_inline:
            return "put `% peakonsym: inline` before that text, inside the scope, to have it read"
        return "that display is not read; give the value in a `% peakonsym: with` comment"


def mentions_in(found: Found, macros: Macros | None = None) -> list[Mention]:
    """The value that a formula gives to a name, if it does. With `macros`, these are expanded."""
    tokens = found.tokens
    if not any(token.text in _EQUALS for token in tokens):
        return []
    try:
        tokens = list(macros.expanded(tokens)) if macros else tokens
    except ReadError:
        return []
    signs = [at for at, token in enumerate(tokens) if token.text in _EQUALS]
    left, right = tokens[: min(signs, default=0)], tokens[min(signs, default=0) + 1 :]
    if signs and spelling(tokens[signs[-1] + 1 :]).startswith(":"):
        left, right = tokens[signs[-1] + 2 :], tokens[: signs[-1]]
    left = [token for token in left if token.text not in (":", "&") and " " not in token.text[1:]]
    if not left or len(left) > _LONGEST_NAME or spelling(right).strip(".,") == "0":
        return []  # "if S = 0" is a case, and no definition
    try:
        written = [each for each in _read(left) if each.kind not in ("LABEL", "QUAD", "NEWLINE")]
        (chain,) = parse_layout(written or _read([Token("1")]))
    except (ReadError, ValueError):
        return []
    name = left_name(Chain(chain.sums[:1] * 2, (Lexeme("RELATION", "=", chain.place),)))
    try:
        value = [each[:2] for each in _read(right) if each.kind not in ("STOP", "COMMA")]
    except ReadError:
        value = []
    is_defining = re.search(r":=|=:|coloneq|triangleq", spelling(tokens))
    introduces = bool(is_defining or _INTRODUCTION.search(found.words))
    return [Mention(name, value, chain.place, found.environment == "text", introduces)] * bool(name)


def _read(tokens: Sequence[Token]) -> list[Lexeme]:
    return match_brackets(lexemes(tokens))


class Mentions:
    """The mentions of one scope, each with the number of the scope's displays that precede it."""

    def __init__(self) -> None:
        self._by_letter: dict[str, list[tuple[Mention, int]]] = {}

    def add(self, mention: Mention, turn: int) -> None:
        same_letter = self._by_letter.setdefault(mention.name[0].text, [])
        if len(same_letter) < _MOST_KEPT:
            same_letter.append((mention, turn))

    def of(self, name: Name, reader: Reader) -> Mention | None:
        """The first mention that gives a name a value."""
        found = self._by_letter.get(name.name, ())
        return next((each for each, _ in found if _covers(each, name, reader)), None)

    def rival(self, definition: Statement, turn: int, reader: Reader) -> Mention | None:
        """The first mention that gives another value to the name that a display would define."""
        assert definition.head is not None
        value = [each[:2] for each in definition.right_side if each.kind != "COMMA"]
        for mention, at in self._by_letter.get(left_name(definition.chain)[0].text, ()):
            counts = (at <= turn or mention.introduces) and mention.value != value
            if counts and _covers(mention, name_of(definition.head), reader):
                return mention
        return None


def _covers(mention: Mention, name: Name, reader: Reader) -> bool:
    try:
        other, scripts, by, _ = reader.name(mention.name, defining=True)
    except ReadError:
        return False
    is_general = len(variables(other)) == len(other.indices)
    covers = key_of(other) == key_of(name) and (is_general or other == name)
    return covers and scripts.is_bare and not by
