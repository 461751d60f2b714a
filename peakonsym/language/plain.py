"""Read plain formulas, such as `dt(m[1]) = -2*m[1]*sum(m[i], i = 2..N)`, into syntax trees."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from lark import Lark, Token, Tree, UnexpectedInput, UnexpectedToken
from lark.visitors import Transformer_NonRecursive, v_args

from peakonsym.language import limits, syntax
from peakonsym.language.characters import ASCII, GREEK, SUPERSCRIPTS
from peakonsym.language.places import NOWHERE, Place, ReadError, shorten
from peakonsym.language.syntax import Branch, Interval, Name, Node, Range, Relation, Span, Subset

_USAGE = {
    "sum": "sum(term, i = 1..N)",
    "prod": "prod(factor, i = 1..N)",
    "det": "det(entry, i = 1..N, j = 1..N) or det([[a, b], [c, d]])",
    "pf": "pf(entry, i = 1..N, j = 1..N) or pf([[0, a], [-a, 0]])",
    "matrix": "matrix(entry, i = 1..N, j = 1..N)",
}
OPERATORS = frozenset(_USAGE) - {"matrix"}  # a file may have its own name `matrix`
_AT_POINT = {name: f"{name}(f, x = a)" for name in ("residue", "jump", "mean")}
_AT_POINT |= {"limit": "limit(f, z -> a) or limit(f, x -> a, left)"}
_SIGNS = {"==": "=", "∼": "~", "≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "≠": "!="}
_SPELLED = GREEK | {"∞": "inf"}
_CLOSERS = {"(": ")", "[": "]"}
_HINTS = {
    "_": "an index is written in square brackets, as in x[1]",
    "'": "a time derivative is written dt(f)",
    "|": "an absolute value is written abs(f)",
    "\\": "this is a plain formula, not LaTeX",
    **dict.fromkeys("{}", "only round brackets group terms"),
    **dict.fromkeys("₀₁₂₃₄₅₆₇₈₉", "an index is written in square brackets, as in x[1]"),
}


def parse_expression(text: str, place: Place = NOWHERE) -> Node:
    """The tree of one expression, or a `ReadError`. `place` is where the text starts in a file.

    >>> parse_expression("-u_xx")
    Negative(operand=Derivative(operand=Name(name='u', indices=()), variables='xx'))
    """
    return _parse(text, place, "expression")


def parse_relation(text: str, place: Place = NOWHERE) -> Relation:
    """The tree of a chain of relations or of a definition. A bare expression has one side."""
    return _parse(text, place, "relation")


def parse_range(text: str, place: Place = NOWHERE) -> Range:
    """The tree of `k = 1..N`."""
    return _parse(text, place, "range")


def parse_declaration(text: str, place: Place = NOWHERE) -> Name | syntax.Call:
    """The tree of `h`, `z[1..N]` or `F(s)`, in which an index may be an `Interval`."""
    return _parse(text, place, "declaration")


@cache
def _parser() -> Lark:
    starts = ["expression", "relation", "range", "declaration"]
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
    node = _SyntaxBuilder(locate).transform(tree)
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
class _SyntaxBuilder(Transformer_NonRecursive[Token, Any]):
    """One method for each rule of the grammar."""

    def __init__(self, locate: Callable[[int], Place]) -> None:
        super().__init__(visit_tokens=False)
        self._locate = locate

    def _call_userfunc(self, tree: Tree[Token], new_children: Any = None) -> Any:
        return getattr(self, tree.data)(*new_children)  # Lark's own would wrap a ReadError

    def _place(self, token: Token) -> Place:
        return self._locate(token.start_pos or 0)

    def relation(self, *parts: Any) -> Relation:
        *chain, sense, qualifiers = parts
        return replace(self.comparison(*chain), **(sense or {}), **qualifiers)

    def sense(self, approach: Any = None, side: Node | None = None) -> dict[str, Any]:
        return {"approach": _from_side(approach, side)} if approach else {"weakly": True}

    def approach(self, variable: Node, point: Node) -> Node:
        if not isinstance(variable, Name):
            raise ReadError("expected the name of a variable here", variable.place)
        return syntax.Approach(variable, point, place=variable.place)

    point = approach

    def question(self, mark: Token) -> Node:
        return syntax.Question(place=self._place(mark))

    def field(self, name: Name, *variables: Name) -> Node:
        return syntax.Call(name, variables, place=name.place) if variables else name

    def comparison(self, *chain: Any) -> Relation:
        return Relation(chain[::2], signs=chain[1::2], place=chain[0].place)

    def sign_of_relation(self, sign: Token) -> str:
        return _SIGNS.get(sign, str(sign))

    def definition(self, left: Node, right: Node, qualifiers: dict[str, Any]) -> Relation:
        return Relation((left, right), defines=True, place=left.place, **qualifiers)

    def qualifiers(self, before: Any, conditions: Any, after: Any) -> dict[str, Any]:
        return {"ranges": (before or ()) + (after or ()), "conditions": conditions or ()}

    def row(self, *parts: Node) -> tuple[Node, ...]:
        return parts

    ranges = conditions = exclusions = row

    def range(self, index: Node, low: Node, high: Node, excluded: tuple[Node, ...]) -> Range:
        name = _letter(index, "a range starts with its index, as in k = 1..N")
        return Range(name, low, high, excluded, place=index.place)

    def interval(self, low: Node, high: Node, excluded: tuple[Node, ...]) -> Interval:
        return Interval(low, high, excluded, place=low.place)

    def subset(self, name: Node, excluded: tuple[Node, ...]) -> Subset:
        letter = _letter(name, "expected the name of a subset, or a range such as 1..N")
        return Subset(Name(letter, place=name.place), excluded, place=name.place)

    def members(self, *parts: Any) -> Node:
        usage = "the members of a set are written i in I, and its pairs i < j in I"
        *chain, pool = parts
        indices = tuple(_letter(index, usage) for index in chain[::2])
        if any(sign != "<" for sign in chain[1::2]) or len(set(indices)) < len(indices):
            raise ReadError(usage, chain[0].place)
        return syntax.Members(indices, pool, place=chain[0].place)

    def subsets(self, index: Node, *parts: Any) -> Node:
        usage = "a range of subsets is written I in subsets(1..N, k)"
        if len(parts) != 2:
            raise ReadError(usage, index.place)
        return syntax.Subsets(_letter(index, usage), *parts, place=index.place)

    def branch(self, value: Node, conditions: tuple[Relation, ...]) -> Node:
        return Branch(value, conditions, place=value.place)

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
        return Name(_SPELLED.get(word, str(word)), indices, place=self._place(word))

    def matrix(self, *rows: tuple[Node, ...]) -> Node:
        return syntax.Matrix("", rows, place=rows[0][0].place)

    def call(self, function: Name, *arguments: Node) -> Node:
        name, place = "" if function.indices else function.name, function.place
        first, *rest = arguments
        if any(isinstance(argument, Branch) for argument in arguments):
            return _cases(name, arguments, place)
        if any(isinstance(argument, syntax.Approach) for argument in arguments):
            return _at_point(name, arguments, place)
        ranges = tuple(argument for argument in arguments if isinstance(argument, Span))
        if name == "integral" and ranges:
            return _integral(first, rest, place)
        if name in ("det", "pf") and not ranges and not rest:
            if isinstance(first, syntax.Matrix) and not first.operator:
                return syntax.Matrix(name, first.rows, place=place)
        elif ranges or name in OPERATORS:
            if name not in _USAGE:
                message = f"{function.name} takes no range; only {', '.join(_USAGE)}, integral do"
                raise ReadError(message, place)
            is_table = len(rest) == 2 and all(
                len(span.indices) == 1 and not isinstance(span, syntax.Subsets) for span in ranges
            )
            if not ranges or tuple(rest) != ranges or not (name in ("sum", "prod") or is_table):
                raise ReadError(f"{name} is written {_USAGE[name]}", place)
            return syntax.Indexed(name, first, ranges, place=place)
        return syntax.Call(function, arguments, place=place)


def _letter(node: Node, usage: str) -> str:
    if not isinstance(node, Name) or node.indices:
        raise ReadError(usage, node.place)
    return node.name


def _from_side(approach: syntax.Approach, side: Node | None) -> syntax.Approach:
    if side is None:
        return approach
    if side not in (Name("left"), Name("right")):
        raise ReadError("the side of a limit is left or right", side.place)
    return replace(approach, side=_letter(side, ""))


def _at_point(name: str, arguments: Sequence[Node], place: Place) -> Node:
    if name in _USAGE:
        raise ReadError(f"{name} is written {_USAGE[name]}", place)
    if name == "integral":
        return _integral(arguments[0], arguments[1:], place)
    if name not in _AT_POINT:
        raise ReadError(f"only {', '.join(_AT_POINT)} are taken at a point", place)
    match arguments:
        case (body, syntax.Approach() as approach, *side) if len(side) <= (name == "limit"):
            if not isinstance(body, syntax.Approach | Span):
                approach = _from_side(approach, side[0] if side else None)
                return syntax.AtPoint(name, body, approach, place=place)
    raise ReadError(f"{name} is written {_AT_POINT[name]}", place)


def _integral(body: Node, ranges: Sequence[Node], place: Place) -> Node:
    """With several ranges, the first is the outermost, as in a sum."""
    for span in reversed(ranges or [body]):
        if not isinstance(span, Range) or span.excluded or isinstance(body, syntax.Approach | Span):
            raise ReadError("integral is written integral(f, x = a..b)", place)
        variable = Name(span.index, place=span.place)
        body = syntax.Integral(body, variable, span.low, span.high, place=place)
    return body


def _cases(name: str, arguments: Sequence[Node], place: Place) -> Node:
    *first, last = arguments
    branches = [argument for argument in first if isinstance(argument, Branch)]
    if name != "cases" or len(branches) < len(first) or isinstance(last, Span):
        raise ReadError("a value by cases is written cases(p if k = 1, q if k < N, r)", place)
    branches.append(last if isinstance(last, Branch) else Branch(last, place=last.place))
    return syntax.Cases(tuple(branches), place=place)
