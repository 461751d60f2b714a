"""Match a display's brackets, and keep its line breaks only where they can separate something."""

from collections.abc import Iterator, Sequence

from peakonsym.claims.latex.tex import commands
from peakonsym.claims.latex.tex.lexemes import Lexeme, too_deep
from peakonsym.language import limits
from peakonsym.language.places import NOWHERE, ReadError, ambiguous

BREAKS = ("NEWLINE", "TAB", "QUAD")
OPENERS = ("OPEN", "LBRACE", "BEGIN")
CLOSERS = ("CLOSE", "RBRACE", "END")
OPERAND_ENDS = ("NUMBER", "NAME", "WORD", "NAMED", "PRIME", "BANG", "DOTS", *CLOSERS)
OPERAND_STARTS = (*OPERAND_ENDS[:4], "FUNCTION", "OPERATOR", "UNARY", "BINARY", *OPENERS)
_NOTES = ("LABEL", "TAG")


def match_brackets(lexemes: Sequence[Lexeme]) -> list[Lexeme]:
    """Every bar becomes an opening or a closing bracket. The lines of a system become top-level."""
    matcher = _Matcher()
    for lexeme in _without_system_brace(_arrays_as_cases(lexemes)):
        matcher.read(lexeme)
    if matcher.opened:
        raise ReadError(
            f"this {_written(matcher.opened[-1])} is never closed", matcher.opened[-1].place
        )
    return matcher.output


def outermost(lexemes: Sequence[Lexeme]) -> Iterator[int]:
    """The places of the lexemes that are in no bracket, once the brackets are matched."""
    depth = 0
    for at, lexeme in enumerate(lexemes):
        depth -= lexeme.kind in CLOSERS
        if depth == 0:
            yield at
        depth += lexeme.kind in OPENERS


def _arrays_as_cases(lexemes: Sequence[Lexeme]) -> list[Lexeme]:
    """`= \\left\\{ \\begin{array} ... \\end{array} \\right.` is a value by cases."""
    result: list[Lexeme] = []
    blocks: list[str] = []
    for at, lexeme in enumerate(lexemes):
        name = lexeme.text
        if lexeme.kind == "BEGIN":
            before = [each[:2] for each in result[-4:] if each.kind not in BREAKS]
            if before[-2:] == [("RELATION", "="), ("OPEN", "{")] and result[-1].kind == "OPEN":
                name, result[-1:] = "cases", []
            blocks.append(name)
        elif lexeme.kind == "END" and blocks and blocks.pop() == "cases":
            closed = name != "cases" and [each[:2] for each in lexemes[at + 1 : at + 2]]
            if closed == [("CLOSE", "}")]:
                raise ReadError("write a matrix in round or square brackets", lexeme.place)
            name = "cases"
        result.append(lexeme._replace(text=name))
    return result


def _without_system_brace(lexemes: Sequence[Lexeme]) -> list[Lexeme]:
    """Drop a lone curly bracket beside a block of rows, and the blocks that only arrange rows."""
    curly = [at for at, each in enumerate(lexemes) if each[:2] in (("OPEN", "{"), ("CLOSE", "}"))]
    dropped = set()
    if len(curly) == 1:
        beside = lexemes[max(0, curly[0] - 1) : curly[0] + 2]
        dropped = {curly[0]} if any(each.kind in ("BEGIN", "END") for each in beside) else set()
    blocks: list[tuple[int, bool]] = []  # where each began, and whether it has a relation
    for at, lexeme in enumerate(lexemes):
        if lexeme.kind == "BEGIN":
            blocks.append((at, lexeme.text in commands.ROWS))
        elif lexeme.kind == "RELATION" and blocks and lexemes[blocks[-1][0]].text == "array":
            blocks[-1] = blocks[-1][0], blocks[-1][1] or _is_outermost(lexemes, blocks[-1][0], at)
        elif lexeme.kind == "END" and blocks and lexemes[blocks[-1][0]].text == lexeme.text:
            start, arranges = blocks.pop()
            dropped |= {start, at} if arranges else set()
    return [
        lexeme if at not in dropped else lexeme._replace(kind="BLOCK")
        for at, lexeme in enumerate(lexemes)
    ]


def _is_outermost(lexemes: Sequence[Lexeme], start: int, at: int) -> bool:
    kinds = [lexeme.kind for lexeme in lexemes[max(start, at - limits.NESTING) : at]]
    return kinds.count("LBRACE") <= kinds.count("RBRACE")


class _Matcher:
    def __init__(self) -> None:
        self.output: list[Lexeme] = []
        self.opened: list[Lexeme] = []
        self._last = Lexeme("STOP", "", NOWHERE)
        self._bar_before_operand = False  # the last bar closed, but could have opened
        self._gap: list[str] = []  # the breaks since the last lexeme
        self._has_rows = False  # a block of rows has begun inside the open brackets

    def read(self, lexeme: Lexeme) -> None:
        kind = lexeme.kind
        if kind in _NOTES or kind in BREAKS or kind == "BLOCK":
            self._gap += [kind] * (kind in BREAKS)
            self._has_rows |= kind == "BLOCK" and bool(self.opened)
            in_matrix = bool(self.opened) and self.opened[-1].kind == "BEGIN"
            if in_matrix and kind in ("NEWLINE", "TAB"):
                self._fill_cell(lexeme)
            if not self.opened or kind in _NOTES or (in_matrix and kind in ("NEWLINE", "TAB")):
                self.output.append(lexeme)
                self._last = lexeme if in_matrix else self._last
            return
        if kind == "END" and self._last.kind == "TAB":
            self._fill_cell(lexeme)
        if lexeme[:2] == ("STOP", ";") and self.opened and self.opened[-1].kind == "OPEN":
            lexeme = lexeme._replace(kind="COMMA")  # as in W(t; z)
        if self._last.kind == "BAR":
            self._bar_before_operand = kind in OPERAND_STARTS
        elif kind in ("RELATION", "COMMA", "STOP"):
            self._bar_before_operand = False
        self.output.append(resolved := self._bar(lexeme) if kind == "BAR" else lexeme)
        self._check_gap(resolved)
        if resolved.kind in OPENERS:
            self.opened.append(resolved)
            if len(self.opened) > limits.NESTING:
                raise too_deep(lexeme.place)
        elif resolved.kind in CLOSERS:
            self._close(resolved)
        self._last = lexeme if kind == "BAR" and resolved.kind == "CLOSE" else resolved

    def _check_gap(self, following: Lexeme) -> None:
        """Breaks inside brackets are dropped, unless they may part the entries of a vector."""
        gap, self._gap, last = self._gap, [], self._last
        self._has_rows &= bool(self.opened)
        is_broken, sign = "NEWLINE" in gap, following.text
        if is_broken and last[:2] == following[:2] and last.kind == "SIGN" and sign != "+":
            readings = f"... {sign} ...", f"... {sign} ({sign}...)"
            raise ambiguous(*readings, "Write the sign once.", following.place)
        if not gap or not self.opened or self.opened[-1].text == "cases":
            return
        starts = following.kind in OPERAND_STARTS
        starts |= sign == "-" and not is_broken and self.opened[-1].kind == "OPEN"
        if starts and last.kind in (*OPERAND_ENDS, "BAR") and (self._has_rows or not is_broken):
            readings = "one expression across the space", "two entries of a vector"
            advice = "Write \\cdot for a product, or use pmatrix."
            raise ambiguous(*readings, advice, following.place)

    def _fill_cell(self, ending: Lexeme) -> None:
        """An empty cell of a matrix gets dots with no text."""
        in_cases = self.opened and self.opened[-1].text == "cases"
        if self._last.kind in ("BEGIN", "TAB", "NEWLINE") and not in_cases:
            self.output.append(Lexeme("DOTS", "", ending.place))

    def _bar(self, bar: Lexeme) -> Lexeme:
        after_operand = self._last.kind in (*OPERAND_ENDS, "BAR")
        if after_operand and self.opened and self.opened[-1][:2] == ("OPEN", "|"):
            return bar._replace(kind="CLOSE")
        if after_operand and self._bar_before_operand:
            readings = "abs(...) ... abs(...)", "abs(... abs(...) ...)"
            raise ambiguous(*readings, "Write the bars as \\lvert and \\rvert.", bar.place)
        return bar._replace(kind="OPEN")

    def _close(self, closer: Lexeme) -> None:
        if not self.opened:
            raise ReadError(f"this {_written(closer)} has no bracket to close", closer.place)
        opener = self.opened.pop()
        wanted = commands.CLOSERS.get(opener.text, opener.text)
        if (CLOSERS[OPENERS.index(opener.kind)], wanted) != closer[:2]:
            raise ReadError(f"this {_written(opener)} is never closed", opener.place)


def _written(lexeme: Lexeme) -> str:
    is_block = lexeme.kind in ("BEGIN", "END")
    return f"\\{lexeme.kind.lower()}{{{lexeme.text}}}" if is_block else lexeme.text
