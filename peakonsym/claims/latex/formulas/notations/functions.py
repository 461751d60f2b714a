"""Read a named function, such as \\ln or \\det, and find how far its argument reaches."""

from dataclasses import replace

from peakonsym.claims.latex.formulas import rewriting
from peakonsym.claims.latex.formulas.layout import FactorAndEnd, Item, Items
from peakonsym.claims.latex.formulas.linear_forms import ONE
from peakonsym.claims.latex.formulas.notations import grids
from peakonsym.claims.latex.formulas.notations.calculus import built_in
from peakonsym.claims.latex.formulas.notations.sums_and_products import loose_end
from peakonsym.claims.latex.formulas.part_reader import PartReader
from peakonsym.claims.latex.formulas.ranges import read_ranges
from peakonsym.claims.latex.formulas.rewriting import either
from peakonsym.claims.latex.formulas.time_dependence import varies
from peakonsym.claims.latex.tex.commands import FUNCTION_WORDS
from peakonsym.language import syntax
from peakonsym.language.places import ReadError, ambiguous
from peakonsym.language.printing import show
from peakonsym.language.records import key_of
from peakonsym.language.syntax import Call, Node, Power, call, multiply

_OF_SQUARES = ("det", "pf")
_JOINTS = ("FUNCTION", "TIMES", "DOTS")  # a sign or dots before the next function end the argument
_OF_LISTS = ("diag", "min", "max")
_OF_ONE_FACTOR = (
    "sign",
    "det",
    "pf",
    "adj",
    "re",
    "im",
)  # no custom lets these take a whole product
_OF_ANGLES = [name + h for name in ("sin", "cos", "tan", "cot", "sec", "csc") for h in ("", "h")]
_NO_PLAIN_FACTORS = {"dt", "dx", "partial", *FUNCTION_WORDS.values()}


def read_function(reader: PartReader, items: Items, at: int) -> FactorAndEnd:
    head = items[at]
    if head.text == "degree":
        return _degree(reader, items, at)
    if head.text in ("re", "im") and reader.names.knows((head.text, 0)):
        raise ReadError(f"{head.text} has another meaning here", head.place)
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


def _degree(reader: PartReader, items: Items, at: int) -> FactorAndEnd:
    """The degree of a function of one argument, or that in the variable of a subscript."""
    head = items[at]
    if at + 1 == len(items) or not replace(head, lower=None).is_bare:
        raise ReadError("deg needs an argument", head.place)
    end = (
        at + 2 + (items[at + 1].is_name and any(i.is_bracket("(") for i in items[at + 2 : at + 3]))
    )
    operand = reader.product(items[at + 1 : end])
    if end < len(items):
        readings = f"the degree of {show(operand)}", "that of the whole product"
        raise ambiguous(*readings, "Add brackets.", head.place)
    is_own = isinstance(operand, Call) and key_of(operand.function) in reader.names.functions
    variables = [reader.expression(head.lower)] if head.lower else []
    variables = variables or list(syntax.children(operand)[1:] if is_own else ())
    if len(variables) != 1 or not isinstance(variables[0], syntax.Name):
        raise ReadError("cannot tell the variable of this degree; write \\deg_z", head.place)
    return built_in(reader.names, "degree", operand, variables[0], place=head.place), end


def read_table(reader: PartReader, operator: str, bracket: Item, limits: Item) -> Node:
    """A "matrix", "det" or "pf" that is given by its general entry, as (a_{ij})_{i,j=1}^n is."""
    upper = reader.expression(limits.upper) if limits.upper else None
    ranges = read_ranges(limits.lower, upper, reader.sum, limits.place)
    if len(ranges) != 2 or bracket.dots or bracket.factorial:
        raise ReadError("a matrix is written (a_{ij})_{i,j=1}^{n}", limits.place)
    with reader.binding(ranges):
        return syntax.Indexed(operator, reader.core(bracket), tuple(ranges), place=bracket.place)


def _applied(head: Item, argument: Node) -> Node:
    if head.text == "adj":
        inverse = Power(argument, syntax.Negative(ONE), place=head.place)
        return rewriting.bounded(multiply([call("det", argument, place=head.place), inverse]))
    return call(head.text, argument, place=head.place)


def _of_list(reader: PartReader, head: Item, bracket: Item) -> Node:
    if not bracket.is_bracket("([{") or not bracket.is_bare:
        raise ReadError(f"{head.text} takes a list in brackets", head.place)
    entries = reader.entries(bracket.parts[0])
    if head.text == "diag":
        if len(entries) == 1:
            raise ReadError("diag takes a list, such as (m_1, \\dots, m_N)", head.place)
        return grids.diagonal_matrix(entries, head.place)
    return call(head.text, *entries, place=head.place)


def _bracketed(reader: PartReader, head: Item, bracket: Item, following: Items) -> Node:
    inside = reader.core(bracket)
    node = _applied(head, inside)
    if not bracket.is_bare:
        within = _applied(head, reader.scripted(inside, bracket))
        raise either(within, reader.scripted(node, bracket), bracket.place)
    runs_on = following and following[0].kind not in ("FUNCTION", "OPERATOR", "TIMES", "SLASH")
    if runs_on and (bracket.text == "|" or _could_run_on(reader, head, inside, following[0])):
        rest = reader.product(following)
        within = _applied(head, multiply([inside, rest]))
        raise either(within, multiply([node, rest]), following[0].place)
    return node


def _could_run_on(reader: PartReader, head: Item, inside: Node, following: Item) -> bool:
    """As ln(p)(q) could, and sin(n + 1)θ, where the bracket may be a multiple of the angle."""
    if head.text == "ln":
        return following.is_bracket("([{")
    is_angle = (following.is_name and following.text != "e") or following.text == "frac"
    is_multiple = isinstance(inside, syntax.Add) and not varies(inside, reader.names)
    return head.text in _OF_ANGLES and is_multiple and is_angle and not following.spaced


def _could_end_early(
    reader: PartReader, head: Item, items: Items, product: syntax.Multiply
) -> bool:
    """Whether the later factors look like factors of the function's value, as in cos u u_x."""
    if head.text in _OF_ONE_FACTOR or any(item.kind == "TIMES" or item.spaced for item in items):
        return True
    parts = (part for factor in product.factors[1:] for part in syntax.walk(factor))
    called = {part.function.name for part in parts if isinstance(part, Call)} & _NO_PLAIN_FACTORS
    if head.text not in _OF_ANGLES:
        return bool(called - {"exp", "abs"})
    moving = [varies(factor, reader.names) for factor in product.factors]
    is_named = any(syntax.free_names(product.factors[0]))
    is_sum = isinstance(product.factors[-1], syntax.Add) and not moving[-1]
    return bool(called - {"abs"}) or any(moving[:-1]) or (is_named and is_sum)


def _unbracketed(reader: PartReader, items: Items, at: int) -> FactorAndEnd:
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
    parts = loose_end(argument) if items[at + 1].kind == "OPERATOR" else None
    if isinstance(argument, syntax.Multiply) and end > at + 2:
        ends_early = _could_end_early(reader, head, items[at + 2 : end], argument)
        parts = (argument.factors[0], multiply(argument.factors[1:])) if ends_early else parts
    if parts:
        short = multiply([_applied(head, parts[0]), parts[1]])
        raise either(_applied(head, argument), short, head.place)
    kinds = [item.kind for item in items[end : end + 2]]
    if kinds[:1] in (["OPERATOR"], ["SLASH"]) and kinds != ["SLASH", "FUNCTION"]:
        rest = reader.rest(items[end:])
        within = _applied(head, multiply([argument, rest]))
        raise either(within, multiply([_applied(head, argument), rest]), items[end].place)
    return argument, end
