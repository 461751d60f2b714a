"""Read an equality between vectors as one for each entry, so that it can define the entries."""

from collections.abc import Container, Sequence
from dataclasses import replace

from peakonsym.claims.latex.formulas.splitting import Formula
from peakonsym.claims.latex.formulas.variants import relation_places
from peakonsym.claims.latex.tex.brackets import outermost
from peakonsym.claims.latex.tex.lexemes import Lexeme


def components(formula: Formula, known: Container[str]) -> list[Formula]:
    """`(A_k; B_k) = R` as `A_k = (R)_{1,1}` and `B_k = (R)_{2,1}`, if no entry's letter is `known`.

    The left side is a column in a matrix environment, or a row with commas. Any other formula is
    returned as it is.
    """
    lexemes, signs = formula.lexemes, relation_places(formula)
    if len(signs) != 1 or signs[0] < 5 or lexemes[signs[0]].text != "=":
        return [formula]
    left, sign, right = lexemes[: signs[0]], lexemes[signs[0]], lexemes[signs[0] + 1 :]
    is_column = left[0].kind == "BEGIN" and left[0].text in ("pmatrix", "bmatrix")
    is_row = left[0][:2] == ("OPEN", "(")
    if not (is_column or is_row) or left[-1].kind != ("END" if is_column else "CLOSE"):
        return [formula]
    entries = _cut(left[1:-1], "NEWLINE" if is_column else "COMMA")
    if len(entries) < 2 or not all(_is_new_member(entry, known) for entry in entries):
        return [formula]

    def made(*parts: tuple[str, str]) -> list[Lexeme]:
        return [Lexeme(kind, text, sign.place) for kind, text in parts]

    formulas = []
    for number, entry in enumerate(entries, start=1):
        row, column = (str(number), "1")[:: 1 if is_column else -1]
        below = (
            ("LBRACE", "{"),
            ("NUMBER", row),
            ("COMMA", ","),
            ("NUMBER", column),
            ("RBRACE", "}"),
        )
        value = [*made(("OPEN", "(")), *right, *made(("CLOSE", ")"), ("SCRIPT", "_"), *below)]
        formulas.append(replace(formula, lexemes=[*entry, sign, *value]))
    return formulas


def _cut(lexemes: Sequence[Lexeme], kind: str) -> list[Sequence[Lexeme]]:
    cuts = [at for at in outermost(lexemes) if lexemes[at].kind == kind]
    return [lexemes[a + 1 : b] for a, b in zip([-1, *cuts], [*cuts, len(lexemes)], strict=True)]


def is_one_name(side: Sequence[Lexeme]) -> bool:
    """Whether a side is one letter, perhaps with a subscript and with its arguments."""
    shape = "".join(
        side[at].text if side[at].kind != "NAME" else "a"
        for at in outermost(side)
        if side[at].kind not in ("LBRACE", "RBRACE")
    )
    return shape in ("a", "a_", "a()", "a_()")


def _is_new_member(entry: Sequence[Lexeme], known: Container[str]) -> bool:
    return (
        is_one_name(entry)
        and entry[0].text not in known
        and len(entry) > 1
        and entry[1].text == "_"
    )
