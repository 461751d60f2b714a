"""Write a formula with ± or with a value by cases as the several formulas that it stands for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from peakonsym.claims.latex.formulas.splitting import Formula, split_display
from peakonsym.claims.latex.tex.brackets import outermost
from peakonsym.claims.latex.tex.lexemes import Lexeme
from peakonsym.language.places import ReadError, ambiguous

_UPPER, _LOWER = {"±": "+", "∓": "-"}, {"±": "-", "∓": "+"}
_WORDS = {"+": "plus", "-": "minus"}
_MOST_CASES = 20


@dataclass(frozen=True)
class Variant:
    """A formula that holds under the conditions of one row of cases, if it comes from such a row.

    `others` has the conditions of all the rows, for a row that says "otherwise".
    """

    formula: Formula
    conditions: Sequence[Formula] = ()
    others: Sequence[Sequence[Formula]] = ()


def variants(formula: Formula, is_hypothesis: bool) -> list[Variant]:
    """A hypothesis such as a_0 = a_N = 0 is one formula for each name."""
    signs = relation_places(formula)
    last = formula.lexemes[signs[-1] :] if signs else []
    is_equality = all(formula.lexemes[at].text == "=" for at in signs)
    if is_hypothesis and is_equality and [each.kind for each in last] == ["RELATION", "NUMBER"]:
        return [
            Variant(replace(formula, lexemes=[*formula.lexemes[start + 1 : stop], *last]))
            for start, stop in zip([-1, *signs], signs, strict=False)
        ]
    if not any(_is_cases(lexeme) or lexeme.text in _UPPER for lexeme in _all(formula)):
        return [Variant(formula)]
    return [
        replace(variant, formula=signed)
        for link in _links(formula)
        for variant in _by_cases(link)
        for signed in _by_signs(variant.formula)
    ]


def relation_places(formula: Formula) -> list[int]:
    return [at for at in outermost(formula.lexemes) if formula.lexemes[at].kind == "RELATION"]


def _all(formula: Formula) -> list[Lexeme]:
    return [*formula.lexemes, *formula.approach]


def _is_cases(lexeme: Lexeme) -> bool:
    return lexeme[:2] == ("BEGIN", "cases")


def _links(formula: Formula) -> Iterator[Formula]:
    """The links of a chain, so that a condition is put only on those beside its value."""
    ends = [-1, *relation_places(formula), len(formula.lexemes)]
    if len(ends) == 2:
        yield formula
    for at, (start, stop) in enumerate(zip(ends, ends[2:], strict=False)):
        yield replace(
            formula, lexemes=formula.lexemes[start + 1 : stop], labels=formula.labels[at:]
        )


def _by_signs(formula: Formula) -> list[Formula]:
    """All the upper signs go together, and all the lower."""
    if not any(lexeme.text in _UPPER for lexeme in _all(formula)):
        return [formula]
    if not any(lexeme.text in _UPPER for lexeme in formula.approach):
        _check_choice(formula)

    def chosen(lexeme: Lexeme, signs: dict[str, str]) -> Lexeme:
        if (sign := signs.get(lexeme.text)) is None:
            return lexeme
        return lexeme._replace(text=_WORDS[sign] if lexeme.kind == "WORD" else sign)

    return [
        replace(
            formula,
            lexemes=[chosen(lexeme, signs) for lexeme in formula.lexemes],
            approach=[chosen(lexeme, signs) for lexeme in formula.approach],
        )
        for signs in (_UPPER, _LOWER)
    ]


def _check_choice(formula: Formula) -> None:
    """A = ±B cannot hold with both signs, unless B is 0, so it means that one of them is right."""
    lexemes = formula.lexemes
    at, *others = (at for at, lexeme in enumerate(lexemes) if lexeme.text in _UPPER)
    is_equality = [lexemes[sign].text for sign in relation_places(formula)] == ["="]
    is_constant = any(lexeme[:2] == ("WORD", "const") for lexeme in lexemes)
    if is_equality and not is_constant and not others and at in outermost(lexemes):
        readings = "an equality for each of the signs", "an equality for one of them"
        raise ambiguous(*readings, "A choice between claims cannot be checked.", lexemes[at].place)


def _by_cases(formula: Formula) -> list[Variant]:
    lexemes = formula.lexemes
    if not (starts := [at for at, lexeme in enumerate(lexemes) if _is_cases(lexeme)]):
        return [Variant(formula)]
    start, opener = starts[0], lexemes[starts[0]]
    side = max((at for at in relation_places(formula) if at < start), default=0)
    is_inner = start not in outermost(lexemes) or any(
        lexeme.kind in ("OPERATOR", "FUNCTION") for lexeme in lexemes[side:start]
    )
    if len(starts) > 1 or is_inner:
        message = (
            "a value by cases can be read once in a link, outside brackets, sums and functions"
        )
        raise ReadError(message, lexemes[starts[-1]].place)
    stop = next(at for at in outermost(lexemes) if at > start)
    rows = [_row(row) for row in _rows(lexemes[start + 1 : stop])]
    if not 0 < len(rows) <= _MOST_CASES:
        raise ReadError(f"the number of cases is past the limit of {_MOST_CASES}", opener.place)
    brackets = opener._replace(kind="OPEN", text="("), opener._replace(kind="CLOSE", text=")")
    others = [conditions for _, conditions in rows]
    result = []
    for value, conditions in rows:
        is_whole = start in (0, side + 1) and [
            each.kind for each in lexemes[stop + 1 : stop + 2]
        ] in ([], ["RELATION"])
        inside = value if is_whole else [brackets[0], *value, brackets[1]]
        written = [*lexemes[:start], *inside, *lexemes[stop + 1 :]]
        if lexemes[side].kind == "RELATION" and side < start:  # each case is reported on its line
            written[side] = written[side]._replace(place=value[0].place)
        result.append(Variant(replace(formula, lexemes=written), conditions, others))
    return result


def _rows(inside: Sequence[Lexeme]) -> list[Sequence[Lexeme]]:
    ends = [-1, *(at for at in outermost(inside) if inside[at].kind == "NEWLINE"), len(inside)]
    rows = (inside[start + 1 : stop] for start, stop in pairwise(ends))
    return [row for row in rows if row]


def _row(row: Sequence[Lexeme]) -> tuple[list[Lexeme], list[Formula]]:
    """The value of one case, and its conditions."""
    ends = (at for at in outermost(row) if row[at].kind in ("TAB", "COMMA", "STOP", "CASE"))
    end = next(ends, len(row))
    conditions = split_display("equation", [each for each in row[end:] if each.kind != "TAB"], "")
    if not end or not conditions:
        raise ReadError("each case needs a value, and then its condition", row[0].place)
    return list(row[:end]), [replace(each, word=each.word or "if") for each in conditions]
