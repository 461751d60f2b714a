"""Read a named function, such as \\ln or \\det, and find how far its argument reaches."""

from typing import TYPE_CHECKING

from peakonsym.claims import syntax
from peakonsym.claims.latex import grids, trees
from peakonsym.claims.latex.layout import Item, Items, Step
from peakonsym.claims.latex.ranges import read_ranges
from peakonsym.claims.latex.trees import either
from peakonsym.claims.places import ReadError, ambiguous
from peakonsym.claims.printing import show
from peakonsym.claims.syntax import Node, Power, call, multiply

if TYPE_CHECKING:
    from peakonsym.claims.latex.to_syntax import Reader

_OF_SQUARES = ("det", "pf")
_JOINTS = ("FUNCTION", "TIMES", "DOTS")  # a sign or dots before the next function end the argument
_OF_LISTS = ("diag", "min", "max")
_OF_ONE_FACTOR = ("sign", "det", "pf", "adj")  # no custom lets these take a whole product


def read_function(reader: "Reader", items: Items, at: int) -> Step:
    head = items[at]
    is_table = head.text in _OF_SQUARES and at + 1 < len(items) and items[at + 1].is_bracket("([")
    if (head.lower and not is_table) or head.dots or head.factorial or at + 1 == len(items):
        raise ReadError(f"{head.text} needs an argument, and takes no subscript", head.place)
    argument, end = items[at + 1], at + 2
    if is_table and (head.lower or argument.lower):
        if head.lower and not argument.is_bare:
            raise ReadError("write the limits of this matrix in one place", head.place)
        node = read_table(reader, head.text, argument, head if head.lower else argument)
        return (node if head.lower else reader.scripted(node, head)), end
    if head.text in _OF_SQUARES and argument.is_bare and (grid := reader.grid(argument, "([")):
        node = reader.matrix(grid, head.text)
    elif head.text in _OF_LISTS:
        node = _of_list(reader, head, argument)
    elif argument.is_bracket("([{|"):
        node = _bracketed(reader, head, argument, items[end : end + 1])
    else:
        operand, end = _unbracketed(reader, items, at)
        node = _applied(head, operand)
    if head.upper and head.upper[0].sums[0][0].negative:
        power = Power(node, reader.expression(head.upper))
        raise ambiguous(show(power), f"the inverse of {head.text}", "Use \\frac.", head.place)
    return reader.scripted(node, head), end


def read_table(reader: "Reader", operator: str, bracket: Item, limits: Item) -> Node:
    """A "matrix", "det" or "pf" that is given by its general entry, as (a_{ij})_{i,j=1}^n is."""
    upper = reader.expression(limits.upper) if limits.upper else None
    ranges = read_ranges(limits.lower, upper, reader.sum, limits.place)
    if len(ranges) != 2 or bracket.dots or bracket.factorial:
        raise ReadError("a matrix is written (a_{ij})_{i,j=1}^{n}", limits.place)
    with reader.binding(ranges):
        return syntax.Indexed(operator, reader.core(bracket), tuple(ranges), place=bracket.place)


def _applied(head: Item, argument: Node) -> Node:
    if head.text == "adj":
        inverse = Power(argument, syntax.Negative(trees.ONE), place=head.place)
        return trees.bounded(multiply([call("det", argument, place=head.place), inverse]))
    return call(head.text, argument, place=head.place)


def _of_list(reader: "Reader", head: Item, bracket: Item) -> Node:
    if not bracket.is_bracket("([{") or not bracket.is_bare:
        raise ReadError(f"{head.text} takes a list in brackets", head.place)
    entries = reader.entries(bracket.parts[0])
    if head.text == "diag":
        if len(entries) == 1:
            raise ReadError("diag takes a list, such as (m_1, \\dots, m_N)", head.place)
        return grids.diagonal_matrix(entries, head.place)
    return call(head.text, *entries, place=head.place)


def _bracketed(reader: "Reader", head: Item, bracket: Item, following: Items) -> Node:
    inside = reader.core(bracket)
    node = _applied(head, inside)
    if not bracket.is_bare:
        within = _applied(head, reader.scripted(inside, bracket))
        raise either(within, reader.scripted(node, bracket), bracket.place)
    runs_on = following and following[0].kind not in ("FUNCTION", "OPERATOR", "TIMES", "SLASH")
    if runs_on and (bracket.text == "|" or (head.text == "ln" and following[0].is_bracket("([{"))):
        rest = reader.product(following)
        within = _applied(head, multiply([inside, rest]))
        raise either(within, multiply([node, rest]), following[0].place)
    return node


def _unbracketed(reader: "Reader", items: Items, at: int) -> Step:
    """The function takes the whole product that follows, up to the next function."""
    head, end = items[at], at + 1
    while end < len(items) and items[end].kind in ("FUNCTION", "OPERATOR"):
        end = end + 1 if items[end].kind == "FUNCTION" else len(items)
    while end < len(items) and items[end].kind not in ("FUNCTION", "OPERATOR", "SLASH"):
        end += 1
    while (
        at + 2 < end < len(items)
        and items[end].kind in _JOINTS
        and items[end - 1].kind in _JOINTS[1:]
    ):
        end -= 1
    argument = reader.product(items[at + 1 : end] or items[at + 1 :])
    if head.text in _OF_ONE_FACTOR and isinstance(argument, syntax.Multiply) and end > at + 2:
        first, *others = argument.factors
        raise either(
            _applied(head, argument), multiply([_applied(head, first), *others]), head.place
        )
    kinds = [item.kind for item in items[end : end + 2]]
    if kinds[:1] in (["OPERATOR"], ["SLASH"]) and kinds != ["SLASH", "FUNCTION"]:
        rest = reader.rest(items[end:])
        within = _applied(head, multiply([argument, rest]))
        raise either(within, multiply([_applied(head, argument), rest]), items[end].place)
    return argument, end
