"""Divide a display into its formulas.

Punctuation ends a formula. A line break, an alignment tab or a wide space may end one or continue
it: between two relation signs, it ends one if what follows can only be a new left side.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from peakonsym.claims.latex.tex.brackets import (
    BREAKS,
    CLOSERS,
    OPENERS,
    OPERAND_ENDS,
    OPERAND_STARTS,
    outermost,
)
from peakonsym.claims.latex.tex.lexemes import Lexeme
from peakonsym.language.places import ReadError, ambiguous

ORDERS = {"O": "O", "Ocal": "O", "Oscr": "O", "o": "o"}  # each letter of an order term
_VARIABLES = ("t", "x", "i", "j", "k", "n")
_ROWS_ARE_LABELLED = ("align", "alignat", "flalign", "gather", "eqnarray", "IEEEeqnarray")


@dataclass
class _Piece:
    """Unbroken lexemes, and the breaks before them. A relation sign is a piece by itself."""

    gap: list[str]
    row: int
    line: int  # also counts the rows of inner blocks
    one_formula: bool  # it is in a multline, where a line break never starts a formula
    lexemes: list[Lexeme] = field(default_factory=list)
    column: int = 0  # the number of alignment tabs before it on its line
    passage: int = 0  # the number of times that text has interrupted the display before it

    @property
    def kind(self) -> str:
        return self.lexemes[0].kind


@dataclass(frozen=True)
class Formula:
    """`labels` has the label that goes with each relation sign.

    `word` is the "for", "if" or "or" that introduces the formula, and `lines` has the first and the
    last printed line that it stands on. A conclusion follows a word such as "hence". Text between
    the rows, as from \\intertext, starts a new `passage`, which no earlier range reaches.
    `sentence` counts the full stops before it, and `assertion` also each "while" and "hence". One
    that `opens_clause` follows a semicolon, a full stop, "and" or "while".
    """

    lexemes: list[Lexeme]
    labels: list[str]
    word: str = ""
    lines: tuple[int, int] = (0, 0)
    is_conclusion: bool = False
    passage: int = 0
    sentence: int = 0
    assertion: int = 0
    opens_clause: bool = False
    weakly: bool = False  # words after it say that it holds in the sense of distributions
    number: int = 0  # its place in the display, which it keeps when its lexemes are rewritten
    approach: Sequence[Lexeme] = ()  # the `t → ∞` beside an order term


def split_display(environment: str, lexemes: Sequence[Lexeme], label: str) -> list[Formula]:
    pieces, labels = _pieces(
        environment, _without_dotted_rows(_without_brackets_on_ranges(lexemes))
    )

    clauses = _clauses(pieces)

    def formula(parts: Sequence[_Piece], word: str) -> Formula:
        rows = [part.row for part in parts if part.kind == "RELATION"]
        nearby = [labels[part.row] for part in parts if part.row in labels]
        own = [labels.get(row, [*nearby, label][0]) for row in rows]
        lines = parts[0].line, parts[-1].line
        follows, passage = word == "so", parts[-1].passage
        word, clause = "" if follows else word, clauses[id(parts[0])]
        return Formula(_joined(parts), own, word, lines, follows, passage, *clause)

    found = [
        (parts, "" if at else word)
        for word, sentence in _sentences(pieces)
        for at, parts in enumerate(_formulas(sentence))
    ]
    _check_columns([parts for parts, _ in found])
    formulas = [
        formula(links, "so" if at else word)
        for parts, word in found
        for at, links in enumerate(_by_passage(parts))
    ]
    for piece in (each for each in pieces if each.lexemes[0][:2] == ("STOP", "weakly")):
        before = [at for at, each in enumerate(formulas) if each.lines[1] <= piece.line]
        for at in [at for at in before if formulas[at].lines[1] == piece.line] or before:
            formulas[at] = replace(formulas[at], weakly=True)
    return [replace(each, number=at) for at, each in enumerate(_with_approaches(formulas))]


def _with_approaches(formulas: Sequence[Formula]) -> list[Formula]:
    """Give each `t → ∞` to the formulas of its sentence that have an order term, a ~ or an arrow.

    If there is none, it goes to the inequality just before it, which then holds near the point.
    """
    result: list[Formula] = []
    for at, formula in enumerate(formulas):
        is_last_arrow = not any(map(_tends, formulas[at + 1 : at + 2]))
        if not (result and _tends(formula) and (formula.word or is_last_arrow)):
            result.append(formula)
            continue
        waiting = [
            number
            for number, each in enumerate(result)
            if (each.passage, each.sentence) == (formula.passage, result[-1].sentence)
            and not each.approach
            and _is_asymptotic(each)
        ]
        if not waiting and (result[-1].approach or not _signs(result[-1]) & set("<≤>≥")):
            message = (
                "no formula before this limit has an order term, a ~ or an arrow to go with it"
            )
            raise ReadError(message, formula.lexemes[0].place)
        for number in waiting or [-1]:
            result[number] = replace(result[number], approach=formula.lexemes)
    return result


def with_approach(formulas: Sequence[Formula], approach: Sequence[Lexeme]) -> list[Formula]:
    """The formulas of a display, with a `t → ∞` that a comment gives."""
    given = Formula(list(approach), [], "as")
    if not approach or not _tends(given):
        place = (approach or formulas[0].lexemes)[0].place
        raise ReadError("`as` takes a letter, an arrow and a point: $t \\to \\infty$", place)
    found = _with_approaches([*(replace(each, passage=0, sentence=0) for each in formulas), given])
    return [replace(old, approach=new.approach) for old, new in zip(formulas, found, strict=True)]


def _signs(formula: Formula) -> set[str]:
    lexemes = formula.lexemes
    return {lexemes[at].text for at in outermost(lexemes) if lexemes[at].kind == "RELATION"}


def _tends(formula: Formula) -> bool:
    """Whether a formula says that a letter tends to a point."""
    starts = [each.kind for each in formula.lexemes[:2]] == ["NAME", "RELATION"]
    arrows = [each.text for each in formula.lexemes if each.kind == "RELATION"]
    return starts and arrows in (["→"], ["↑"], ["↓"])


def _is_asymptotic(formula: Formula) -> bool:
    orders = (a for a, b in pairwise(formula.lexemes) if b.kind == "OPEN")
    return bool(_signs(formula) & set("~→")) or any(a.text in ORDERS for a in orders)


def _without_dotted_rows(lexemes: Sequence[Lexeme]) -> list[Lexeme]:
    """A row that holds only vertical dots stands for formulas that are not shown."""
    result, outside = list(lexemes), set(outermost(lexemes))
    ends = [at for at in outside if lexemes[at].kind in ("NEWLINE", "BLOCK")]
    for start, stop in pairwise([-1, *sorted(ends), len(lexemes)]):
        row = range(start + 1, stop)
        shown = [at for at in row if lexemes[at].kind not in (*BREAKS, "COMMA", "STOP")]
        if all(lexemes[at][:2] == ("DOTS", "⋮") for at in shown):
            for at in shown:
                result[at] = lexemes[at]._replace(kind="STOP", text="")
    return result


def _clauses(pieces: Sequence[_Piece]) -> dict[int, tuple[int, int, bool]]:
    """For the id of each piece, its sentence, its assertion, and whether it opens a clause."""
    found, stops, turns, opens = {}, 0, 0, False
    for piece in pieces:
        found[id(piece)] = stops, turns, opens
        mark = piece.lexemes[0].text if piece.kind == "STOP" else ""
        stops += mark == "."
        turns += mark in (".", "while", "so")
        opens = mark in (".", ";", "and", "while") or (opens and piece.kind in ("STOP", "COMMA"))
    return found


def _by_passage(chain: Sequence[_Piece]) -> Iterator[Sequence[_Piece]]:
    """A chain that goes on after some text is a new formula there, from its last side on."""
    signs, start = [at for at, piece in enumerate(chain) if piece.kind == "RELATION"], 0
    for before, after in pairwise(signs):
        if chain[before].passage != chain[after].passage:
            yield chain[start:after]
            start = before + 1
    yield chain[start:]


def _check_columns(formulas: Sequence[Sequence[_Piece]]) -> None:
    """A sign that starts its cell continues the sign above it, which must be in its formula."""
    above: dict[int, tuple[int, int]] = {}  # in each column, the last sign's formula and line
    for number, parts in enumerate(formulas):
        for sign in (part for part in parts if part.kind == "RELATION" and "TAB" in part.gap):
            owner, line = above.get(sign.column, (number, 0))
            starts_cell = "NEWLINE" in sign.gap or sign.gap.count("TAB") > 1
            if starts_cell and owner != number and parts[0].line <= line:
                readings = "the formula above it, continued", "the formula before it, continued"
                advice = "Give each continued formula rows of its own."
                raise ambiguous(*readings, advice, sign.lexemes[0].place)
            above[sign.column] = number, sign.line


def _without_brackets_on_ranges(lexemes: Sequence[Lexeme]) -> list[Lexeme]:
    """In `\\quad (1 \\le k \\le N)`, the brackets are punctuation."""
    result, depth, start, relates = list(lexemes), 0, 0, False
    for at, lexeme in enumerate(lexemes):
        if lexeme.kind in OPENERS and (depth := depth + 1) == 1:
            start, relates = at, False
        elif lexeme.kind in CLOSERS and (depth := depth - 1) == 0:
            set_apart = start > 0 and lexemes[start - 1].kind in (*BREAKS, "COMMA", "STOP")
            if relates and set_apart and lexeme[:2] == ("CLOSE", ")"):
                result[start], result[at] = (
                    result[end]._replace(kind="STOP") for end in (start, at)
                )
        relates |= depth == 1 and lexeme.kind in ("RELATION", "CASE")
    return result


def _pieces(environment: str, lexemes: Sequence[Lexeme]) -> tuple[list[_Piece], dict[int, str]]:
    """Also the label of each numbered row. The rows of an inner block share their outer row's."""
    pieces: list[_Piece] = []
    labels: dict[int, str] = {}
    blocks, gap, row, line, depth, alone = [environment], ["NEWLINE"], 0, 0, 0, False
    column = passage = 0
    for lexeme in lexemes:
        kind = lexeme.kind
        if kind == "LABEL" or (kind == "TAG" and row not in labels):
            labels[row] = lexeme.text
        elif kind == "BLOCK":
            if lexeme.text not in "{}":
                blocks = blocks[:-1] if blocks[1:][-1:] == [lexeme.text] else [*blocks, lexeme.text]
                gap.append("NEWLINE")
                column = 0
        elif kind in BREAKS and depth == 0:
            gap.append(kind)
            column = 0 if kind == "NEWLINE" else column + (kind == "TAB")
            row += kind == "NEWLINE" and len(blocks) == 1 and environment in _ROWS_ARE_LABELLED
        elif kind != "TAG":
            separates = depth == 0 and kind in ("RELATION", "COMMA", "STOP")
            if gap or separates or alone:
                if kind == "CASE" and not alone and _ends_a_formula(pieces):
                    stop = [lexeme._replace(kind="STOP", text="if")]
                    pieces.append(_Piece([], row, line, False, stop))
                line += "NEWLINE" in gap
                one_formula = blocks[-1] in ("multline", "multlined", "dmath")
                pieces.append(_Piece(gap, row, line, one_formula, [], column, passage))
            pieces[-1].lexemes.append(lexeme)
            gap, alone = [], separates
            passage += lexeme[:2] == ("STOP", "intertext")
            depth += (kind in OPENERS) - (kind in CLOSERS)
    return pieces, labels


def _ends_a_formula(pieces: Sequence[_Piece]) -> bool:
    return [piece.kind for piece in pieces[-2:-1]] == ["RELATION"]


def _sentences(pieces: Sequence[_Piece]) -> Iterator[tuple[str, list[_Piece]]]:
    """Split at punctuation, except before a relation sign and inside `i, j = 1, ..., N`.

    Each sentence comes with the word that introduces it, if that is "for", "if", "or" or "so".
    """
    kinds = [piece.kind for piece in pieces]
    listed = {at for at, kind in enumerate(kinds) if kind == "COMMA" and _in_list(pieces, at)}
    sentence: list[_Piece] = []
    word = ""
    for at, piece in enumerate(pieces):
        if piece.kind not in ("COMMA", "STOP") or (piece.kind == "COMMA" and at in listed):
            sentence.append(piece)
            continue
        introduces = piece.lexemes[0].text in ("for", "if", "or", "so", "as")
        if sentence and (introduces or kinds[at + 1 : at + 2] != ["RELATION"]):
            yield word, sentence
            word, sentence = "", []
        word = piece.lexemes[0].text if introduces and word != "or" else word
    if sentence:
        yield word, sentence


def _in_list(pieces: Sequence[_Piece], comma: int) -> bool:
    """Whether a comma is beside dots, before a lone value, or between the indices of a range."""

    def kind(offset: int) -> str:
        return pieces[comma + offset].kind if 0 <= comma + offset < len(pieces) else "STOP"

    def is_letter(offset: int) -> bool:
        return kind(offset) == "NAME" and len(pieces[comma + offset].lexemes) == 1

    if "DOTS" in (kind(-1), kind(1)) or (kind(2), kind(3)) == ("COMMA", "DOTS"):
        return True
    if kind(1) == "NUMBER" and kind(2) in ("COMMA", "STOP"):
        return True
    if (kind(-3), kind(-2), kind(1), kind(2)) == ("DOTS", "COMMA", "NAME", "STOP"):
        return not pieces[comma + 1].gap  # as in 1, ..., N - 1, N
    bounded = kind(-2) == "RELATION" and pieces[comma - 2].lexemes[0].text in "<≤"
    opens = kind(-2) in ("COMMA", "STOP") or (bounded and kind(-4) in ("COMMA", "STOP"))
    if is_letter(-1) and is_letter(1) and opens:
        return not (bounded and pieces[comma + 1].gap)
    return _shares_bounds(pieces, comma)


def _shares_bounds(pieces: Sequence[_Piece], comma: int) -> bool:
    """Whether a comma might part two quantities with the same bounds, as in 0 < f(z), g(z) < 1."""
    if not 3 <= comma < len(pieces) - 2 or pieces[comma + 1].gap:
        return False
    bound, first, left, _, right, second, top, *_ = (
        *([each[:2] for each in piece.lexemes] for piece in pieces[comma - 3 : comma + 4]),
        [],
    )
    starts = comma == 3 or pieces[comma - 4].kind != "RELATION"
    signs = {first[0][1], second[0][1]}
    is_one_way = signs <= set("<≤") or signs <= set(">≥")
    low, one, other, high = (
        [text for kind, text in each if kind in ("NAME", "WORD")]
        for each in (bound, left, right, top)
    )
    # These are plainly two: a < f, a < g and a_1 < a_2, b_1 < b_2 and t > t_0, x > 0.
    is_parallel = bound == right or left == top
    is_parallel |= low[:1] == one[:1] != other[:1] == high[:1]
    is_variable = len(bound) == 1 and bound[0][1] in _VARIABLES and bound[0][1] not in other
    is_apart = bool(low) and (is_parallel or is_variable)
    return starts and is_one_way and left != right and bool(one and other) and not is_apart


def _formulas(sentence: Sequence[_Piece]) -> Iterator[Sequence[_Piece]]:
    signs = [at for at, piece in enumerate(sentence) if piece.kind == "RELATION"]
    start = 0
    for before, after in pairwise(signs):
        cuts = [
            at for at in range(before + 2, after) if _starts_formula(sentence, before, at, after)
        ]
        if len(cuts) > 1:
            raise _unclear(sentence, cuts[0])
        if cuts:
            yield sentence[start : cuts[0]]
            start = cuts[0]
    yield sentence[start:]


def _starts_formula(pieces: Sequence[_Piece], before: int, at: int, after: int) -> bool:
    """Whether the piece `at`, between the relation signs `before` and `after`, is a left side."""
    piece = pieces[at]
    first, gap = piece.lexemes[0], piece.gap
    signed = first.kind == "SIGN"
    if pieces[at - 1].lexemes[-1].kind not in OPERAND_ENDS or not (
        signed or first.kind in OPERAND_STARTS
    ):
        return False
    indented = "NEWLINE" in gap and "TAB" in gap[gap.index("NEWLINE") :]
    aligned = "TAB" in pieces[before].gap + pieces[before + 1].gap
    same_row = not any("NEWLINE" in later.gap for later in pieces[at + 1 : after + 1])
    if not indented and "TAB" in pieces[after].gap and same_row and gap != ["QUAD"] * len(gap):
        if first.text == "+":
            raise _unclear(pieces, at)
        return True  # it fills the cell to the left of `&=`
    if first.text == "+":
        return False
    if (indented and aligned) or piece.one_formula:
        if signed or not same_row:
            return False
    elif not signed:
        return True
    elif not same_row and (indented or "NEWLINE" not in gap):
        return False
    raise _unclear(pieces, at)


def _unclear(pieces: Sequence[_Piece], at: int) -> ReadError:
    left, right = (" ".join(each.text for each in pieces[place].lexemes) for place in (at - 1, at))
    return ambiguous(
        f"one chain, ... {left[-40:]} {right[:40]} ... = ...",
        f"two formulas, ... {left[-40:]}, and then {right[:40]} ... = ...",
        "End a formula with a comma; continue one by ending the line with its sign or \\times.",
        pieces[at].lexemes[0].place,
    )


def _joined(pieces: Sequence[_Piece]) -> list[Lexeme]:
    """A sign that ends one line and starts the next counts once."""
    lexemes = list(pieces[0].lexemes)
    for piece in pieces[1:]:
        last, first, broken = lexemes[-1], piece.lexemes[0], "NEWLINE" in piece.gap
        if piece.gap and not broken and last.kind in OPERAND_ENDS and first.kind in OPERAND_STARTS:
            advice = "Write \\cdot for a product, or a comma between formulas."
            raise ambiguous(
                "a product across the space", "a remark beside a formula", advice, first.place
            )
        repeated = broken and last[:2] == first[:2] and first.kind in ("TIMES", "RELATION")
        lexemes += piece.lexemes[repeated:]
    return lexemes
