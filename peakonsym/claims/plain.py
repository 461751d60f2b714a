"""Read plain formulas, such as `dt(m[1]) = -2*m[1]*sum(m[i], i = 2..N)`, into syntax trees."""

import re
from collections.abc import Callable
from functools import cache
from typing import Any

from lark import Lark, Token, Tree, UnexpectedInput, UnexpectedToken
from lark.visitors import Transformer_NonRecursive, v_args

from peakonsym.claims import limits, syntax
from peakonsym.claims.characters import ASCII, GREEK, SUPERSCRIPTS
from peakonsym.claims.places import NOWHERE, Place, ReadError, shorten
from peakonsym.claims.syntax import Name, Node, Range, Relation

_USAGE = {
    "sum": "sum(term, i = 1..N)",
    "prod": "prod(factor, i = 1..N)",
    "det": "det(entry, i = 1..N, j = 1..N) or det([[a, b], [c, d]])",
    "pf": "pf(entry, i = 1..N, j = 1..N) or pf([[0, a], [-a, 0]])",
}
OPERATORS = frozenset(_USAGE)
_CLOSERS = {"(": ")", "[": "]"}
_HINTS = {
    "_": "an index is written in square brackets, as in x[1]",
    "'": "a time derivative is written dt(f)",
    "|": "an absolute value is written abs(f)",
    "\\": "this is a plain formula, not LaTeX",
    **dict.fromkeys("{}", "only round brackets group terms"),
    **dict.fromkeys("<>≤≥≠", "only equalities can be checked"),
    **dict.fromkeys("₀₁₂₃₄₅₆₇₈₉", "an index is written in square brackets, as in x[1]"),
}


def parse_expression(text: str, place: Place = NOWHERE) -> Node:
    """The tree of one expression, or a `ReadError`. `place` is where the text starts in a file.

    >>> parse_expression("-u_xx")
    Negative(operand=Derivative(operand=Name(name='u', indices=()), variables='xx'))
    """
    return _parse(text, place, "expression")


def parse_relation(text: str, place: Place = NOWHERE) -> Relation:
    """The tree of a chain of equalities or of a definition. A bare expression has one side."""
    return _parse(text, place, "relation")


def parse_range(text: str, place: Place = NOWHERE) -> Range:
    """The tree of `k = 1..N`."""
    return _parse(text, place, "range")


@cache
def _parser() -> Lark:
    starts = ["expression", "relation", "range"]
    return Lark.open_from_package(
        __name__.rpartition(".")[0], "plain.lark", parser="lalr", start=starts
    )


def _parse(text: str, origin: Place, start: str) -> Any:
    def locate(offset: int) -> Place:
        return Place(origin.file, origin.line, origin.column + offset, origin.text or text)

    if len(text) > limits.FORMULA_LENGTH:
        limit = f"{limits.FORMULA_LENGTH:,} characters"
        raise ReadError(f"this formula is past the limit of {limit}", locate(0))
    clean = text.translate(ASCII)
    _check_brackets(clean, locate)
    try:
        tree = _parser().parse(clean, start=start)
    except UnexpectedInput as error:
        ended = isinstance(error, UnexpectedToken) and error.token.type == "$END"
        offset = len(clean.rstrip()) if ended else error.pos_in_stream or 0
        raise ReadError(_complaint(clean, offset), locate(offset)) from None
    node = _Builder(locate).transform(tree)
    syntax.check_depth(node)
    return node


def _check_brackets(text: str, locate: Callable[[int], Place]) -> None:
    opened: list[re.Match[str]] = []
    for bracket in re.finditer(r"[][()]", text):
        if bracket[0] in _CLOSERS:
            opened.append(bracket)
            if len(opened) > limits.NESTING:
                message = f"nesting is past the limit of {limits.NESTING} brackets"
                raise ReadError(message, locate(bracket.start()))
        elif not opened or _CLOSERS[opened.pop()[0]] != bracket[0]:
            raise ReadError(f"this {bracket[0]} has no bracket to close", locate(bracket.start()))
    if opened:
        raise ReadError(f"this {opened[-1][0]} is never closed", locate(opened[-1].start()))


def _complaint(text: str, offset: int) -> str:
    found = re.match(r"[^\W_]+|\.\.|:=|\S", text[offset:])
    if found is None:
        return "syntax error: the formula ends too soon"
    word, before = found[0], text[:offset].rstrip()[-1:]
    hint = _HINTS.get(word[0], "")
    if not hint and re.match(r"[\w(]", word) and re.match(r"[\w)\]]", before):
        hint = "a product needs its sign, as in 2*a"
    return f"syntax error: unexpected {shorten(word)!r}" + (f"; {hint}" if hint else "")


@v_args(inline=True)
class _Builder(Transformer_NonRecursive[Token, Any]):
    """One method for each rule of the grammar."""

    def __init__(self, locate: Callable[[int], Place]) -> None:
        super().__init__(visit_tokens=False)
        self._locate = locate

    def _call_userfunc(self, tree: Tree[Token], new_children: Any = None) -> Any:
        return getattr(self, tree.data)(*new_children)  # Lark's own would wrap a ReadError

    def _place(self, token: Token) -> Place:
        return self._locate(token.start_pos or 0)

    def relation(self, *parts: Any) -> Relation:
        return Relation(parts[:-1], parts[-1] or (), place=parts[0].place)

    def definition(self, left: Node, right: Node, ranges: tuple[Range, ...] | None) -> Relation:
        return Relation((left, right), ranges or (), defines=True, place=left.place)

    def ranges(self, *ranges: Range) -> tuple[Range, ...]:
        return ranges

    def range(self, index: Node, low: Node, high: Node, *excluded: Node) -> Range:
        if not isinstance(index, Name) or index.indices:
            raise ReadError("a range starts with its index, as in k = 1..N", index.place)
        return Range(index.name, low, high, excluded, place=index.place)

    def expression(self, first: Node, *rest: Any) -> Node:
        return syntax.add([first, *map(self.sign, rest[::2], rest[1::2])])

    def term(self, first: Node, *rest: Any) -> Node:
        factors = (
            syntax.Reciprocal(factor, place=factor.place) if sign == "/" else factor
            for sign, factor in zip(rest[::2], rest[1::2], strict=True)
        )
        return syntax.multiply([first, *factors])

    def sign(self, sign: Token, operand: Node) -> Node:
        return syntax.Negative(operand, place=self._place(sign)) if sign == "-" else operand

    def power(self, base: Node, exponent: Node) -> Node:
        return syntax.Power(base, exponent, place=base.place)

    def superscript(self, base: Node, digits: Token) -> Node:
        return self.power(base, syntax.number(digits.translate(SUPERSCRIPTS), self._place(digits)))

    def derivative(self, operand: Node, suffix: Token) -> Node:
        return syntax.Derivative(operand, suffix.strip("_{}"), place=self._place(suffix))

    def number(self, digits: Token) -> Node:
        return syntax.number(str(digits), self._place(digits))

    def name(self, word: Token, *indices: Node) -> Node:
        return Name(GREEK.get(word, str(word)), indices, place=self._place(word))

    def matrix(self, *rows: tuple[Node, ...]) -> Node:
        return syntax.Matrix("", rows, place=rows[0][0].place)

    def row(self, *entries: Node) -> tuple[Node, ...]:
        return entries

    def call(self, function: Name, *arguments: Node) -> Node:
        name, place = function.name, function.place
        first, *rest = arguments
        special = [
            argument
            for argument in arguments
            if isinstance(argument, Range)
            or (isinstance(argument, syntax.Matrix) and not argument.operator)
        ]
        if name not in OPERATORS or function.indices:
            if special:
                message = f"{name} takes no range or matrix; only sum, prod, det and pf do"
                raise ReadError(message, place)
            return syntax.Call(function, arguments, place=place)
        square = name in ("det", "pf")
        if square and isinstance(first, syntax.Matrix) and not first.operator and not rest:
            return syntax.Matrix(name, first.rows, place=place)
        ranges = tuple(argument for argument in rest if isinstance(argument, Range))
        if (
            not ranges
            or not len(rest) == len(ranges) == len(special)
            or (square and len(rest) != 2)
        ):
            raise ReadError(f"{name} is written {_USAGE[name]}", place)
        return syntax.Indexed(name, first, ranges, place=place)
