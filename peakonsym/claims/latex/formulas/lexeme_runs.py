"""Look at a formula's lexemes, and make new ones, before its layout is parsed."""

from collections.abc import Sequence
from itertools import pairwise

from peakonsym.claims.latex.formulas.splitting import Formula
from peakonsym.claims.latex.tex.brackets import CLOSERS, OPENERS, outermost
from peakonsym.claims.latex.tex.lexemes import Lexeme

_KINDS = {"(": "OPEN", ")": "CLOSE", "{": "LBRACE", "}": "RBRACE", ",": "COMMA"}
_KINDS |= {"=": "RELATION", "_": "SCRIPT", "-": "SIGN"}


def made(model: Lexeme, characters: str) -> list[Lexeme]:
    """Brackets and signs, at the place of another lexeme."""
    return [Lexeme(_KINDS[each], each, model.place) for each in characters]


def parts_of(lexemes: Sequence[Lexeme], kind: str) -> list[list[Lexeme]]:
    """What the outermost lexemes of one kind separate."""
    ends = [-1, *(at for at in outermost(lexemes) if lexemes[at].kind == kind), len(lexemes)]
    return [list(lexemes[start + 1 : stop]) for start, stop in pairwise(ends)]


def sides_of(formula: Formula, sign: str) -> list[list[Lexeme]]:
    """The sides of a chain that has only this sign; otherwise nothing."""
    lexemes = formula.lexemes
    signs = {lexemes[at].text for at in outermost(lexemes) if lexemes[at].kind == "RELATION"}
    return parts_of(lexemes, "RELATION") if signs == {sign} else []


def after_group(lexemes: Sequence[Lexeme], at: int) -> int:
    """The place after the bracket or the pair of braces that opens here."""
    depth = 0
    for end in range(at, len(lexemes)):
        if not (depth := depth + (lexemes[end].kind in OPENERS) - (lexemes[end].kind in CLOSERS)):
            return end + 1
    return len(lexemes)


def starts(lexemes: Sequence[Lexeme], at: int, kind: str, text: str) -> bool:
    return 0 <= at < len(lexemes) and lexemes[at][:2] == (kind, text)


def after_subscript(lexemes: Sequence[Lexeme], at: int) -> int:
    """The place after the subscript that starts here, if one does."""
    return after_group(lexemes, at + 1) if starts(lexemes, at, "SCRIPT", "_") else at


def in_subscripts(lexemes: Sequence[Lexeme]) -> set[int]:
    """The places that are in a subscript, or in the upper limit of a sum or a product."""
    found: set[int] = set()
    at = 0
    while at < len(lexemes):
        end = after_subscript(lexemes, at + (is_sum := lexemes[at].text in ("sum", "prod")))
        if is_sum and starts(lexemes, end, "SCRIPT", "^"):
            end = after_group(lexemes, end + 1)
        found.update(range(at, end))
        at = max(end, at + 1)
    return found
