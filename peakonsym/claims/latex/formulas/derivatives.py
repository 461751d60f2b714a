"""Read the ways of writing a derivative, and operators such as (1 - \\partial_x^2)."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from peakonsym.claims.latex.formulas import rewriting
from peakonsym.claims.latex.formulas.hidden_braces import is_time, ungrouped
from peakonsym.claims.latex.formulas.layout import Item, Items, as_text, run_of
from peakonsym.claims.latex.formulas.linear_forms import ZERO
from peakonsym.claims.latex.formulas.names import Names
from peakonsym.claims.latex.formulas.notations.sums_and_products import loose_end
from peakonsym.claims.latex.formulas.part_reader import PartReader
from peakonsym.claims.latex.formulas.rewriting import either
from peakonsym.claims.latex.formulas.time_dependence import could_be_time, moves, varies
from peakonsym.claims.latex.tex.lexemes import Lexeme
from peakonsym.language import syntax
from peakonsym.language.places import Place, ReadError, ambiguous
from peakonsym.language.printing import show
from peakonsym.language.records import key_of
from peakonsym.language.syntax import Call, Name, Node, call, multiply

T, X = Name("t"), Name("x")
_ORDERS = list("123456789")


def differentiated(node: Node, variables: Sequence[Node], place: Place) -> Node:
    for variable in variables:
        if variable in (T, X):
            node = call("dt" if variable == T else "dx", node, place=place)
        else:
            node = call("partial", node, variable, place=place)
    return node


def _is_mark(item: Item) -> bool:
    """Whether an item could be the d or the ∂ of a differential."""
    return item.is_name and item.text in ("d", "partial") and not (item.lower or item.dots)


def _order(item: Item) -> int:
    power = "".join(part.text for part in run_of(item.upper)) if item.upper else "1"
    if power not in _ORDERS:
        raise ReadError("cannot read the order of this derivative", item.place)
    return int(power)


def _denominator(top: Items, bottom: Items) -> list[Item]:
    """The variables under the bar, if a fraction has the shape of a derivative."""
    marks, variables = bottom[::2], bottom[1::2]
    if not top or not _is_mark(top[0]) or len(marks) != len(variables):
        return []
    if not all(_is_mark(mark) and mark.text == top[0].text and mark.is_bare for mark in marks):
        return []
    return list(variables) if all(variable.is_name for variable in variables) else []


def _starts_with_mark(items: Items) -> bool:
    while items and items[0].kind == "LBRACE":
        items = run_of(items[0].parts[0])
    return bool(items) and _is_mark(items[0])


def _halves(item: Item) -> tuple[list[Item], list[Item]]:
    """The numerator and the denominator of a fraction, if both start with d or ∂."""
    if item.kind != "BINARY" or item.text != "frac":
        return [], []
    top, bottom = map(run_of, item.parts)
    if not all(map(_starts_with_mark, (top, bottom))):
        return [], []
    return ungrouped(top, False), ungrouped(bottom, False)


def is_derivative(item: Item) -> bool:
    """Whether an item is a fraction such as dx/dt."""
    return bool(_halves(item)[0])


def with_fractions(items: Items) -> list[Item]:
    """Write dx_1/dt as a fraction."""
    result = list(items)
    for slash in reversed([at for at, item in enumerate(items) if item.kind == "SLASH"]):
        starts = [at for at in range(max(0, slash - 3), slash) if _is_mark(result[at])]
        end = slash + 1
        while starts and _denominator([result[starts[-1]]], result[end : end + 2]):
            end += 2
        if end > slash + 1:
            parts = as_text(result[starts[-1] : slash]), as_text(result[slash + 1 : end])
            result[starts[-1] : end] = [Item("BINARY", "frac", result[starts[-1]].place, parts)]
    return result


def is_operator(item: Item) -> bool:
    """Whether an item is a derivative that waits for its operand, or a bracket with one."""
    if item.is_bracket("([{") and len(item.parts[0]) == 1:
        return any(is_operator(term.items[-1]) for term in item.parts[0][0].sums[0])
    top, bottom = _halves(item)
    return (item.text == "partial" and bool(item.lower)) or (
        len(top) == 1 and bool(_denominator(top, bottom))
    )


def read_quotient(reader: PartReader, item: Item) -> Node | None:
    """A fraction such as dx/dt, with its operand in the numerator."""
    top, bottom = _halves(item)
    if len(top) < 2 or not _denominator(top, bottom):
        return None
    return _applied(reader, _variables(reader, item), top)


def check_bracket_after(reader: PartReader, item: Item, node: Node, bracket: Item) -> None:
    """After the derivative of a name, a bracket may hold a point, as in \\frac{dP}{dz}(1)."""
    top, bottom = _halves(item)
    if len(top) != 2 or not top[1].is_name or not _denominator(top, bottom):
        return
    if not bracket.is_bracket("(") or bracket.lower or is_time(bracket) or is_operator(bracket):
        return
    names, text = reader.names, bracket.parts[0]
    if reader.grid(bracket, "(") or (len(text) > 1 and bracket.upper):
        return  # a matrix, or a vector such as (p, q)^T
    if len(text) == 1 and key_of(reader.name(top, 1)[0]) not in names.functions:
        inside = reader.preview(text)
        is_place = syntax.mentions(inside, "x") and not moves(inside, names, by_t=False)
        if not (isinstance(inside, Name) or is_place or could_be_time(inside, names)):
            return
    readings = f"{show(node)} at the point in brackets", f"{show(node)} times the bracket"
    advice = "Write \\cdot for a product, and a prime or a subscript for a derivative at a point."
    raise ambiguous(*readings, advice, bracket.place)


def _variables(reader: PartReader, operator: Item) -> list[Node]:
    """The variable of each differentiation, repeated as often as its order says."""
    if operator.text == "partial":
        letters = [part for chain in operator.lower or () for part in run_of((chain,))]
        letters = ungrouped(letters, False)
        if operator.dots or not letters or not all(part.is_name for part in letters):
            raise ReadError("cannot read this derivative", operator.place)
        order = _order(operator)  # with several variables it only counts them, as in ∂²_{xt}
        if len(letters) > 1 and order not in (1, len(letters)):
            raise ReadError("cannot read this derivative: its orders differ", operator.place)
        return [reader.product([part]) for part in letters] * (order if len(letters) == 1 else 1)
    top, bottom = _halves(operator)
    mark, variables = bottom[0], []
    if mark.kind == "NAME" and reader.names.knows(("d", 0)):
        readings = "a derivative", "a fraction with the symbol d"
        raise ambiguous(*readings, "Write \\mathrm{d} for a derivative.", mark.place)
    for part in _denominator(top, bottom):
        variables += [reader.product([replace(part, upper=None)])] * _order(part)
    if len(variables) != _order(top[0]):
        raise ReadError("cannot read this derivative: its orders differ", top[0].place)
    for variable in variables if mark.text == "d" else ():
        if variable != T and moves(variable, reader.names):
            readings = f"a partial derivative by {show(variable)}", "a quotient of time derivatives"
            raise ambiguous(*readings, "Write \\partial, or the quotient.", mark.place)
    return variables


def read_operator(reader: PartReader, items: Items) -> Node:
    """`items[0]` is an operator, which acts on all the rest."""
    operator = items[0]
    if len(items) == 1 or (operator.text != "partial" and not operator.is_bare):
        raise ReadError("this derivative has nothing to act on", operator.place)
    if operator.kind != "OPEN":
        return _applied(reader, _variables(reader, operator), items)
    operand = _operand(reader, items, lambda node: call("D", node))
    acted_on = Item("TREE", "", operator.place, tree=operand)
    terms = [replace(term, items=(*term.items, acted_on)) for term in operator.parts[0][0].sums[0]]
    return rewriting.bounded(reader.sum(tuple(terms)))


def _operand(reader: PartReader, items: Items, act: Callable[[Node], Node]) -> Node:
    """What an operator acts on. A product of several factors might be meant in part."""
    operand = reader.product(items[1:])
    if isinstance(operand, syntax.Multiply) and len(items) > 2:
        first, *rest = operand.factors
        if (
            isinstance(first, Name)
            and key_of(first) in reader.bracketed
            and items[2].is_bracket("(")
        ):
            raise reader.names.scope.unknown(first)  # it may be a function, which is to be declared
        raise either(act(operand), multiply([act(first), *rest]), items[0].place)
    parts = loose_end(operand) if items[1].kind == "OPERATOR" else None
    if parts and varies(parts[1], reader.names):
        raise either(act(operand), multiply([act(parts[0]), parts[1]]), items[0].place)
    return operand


def _applied(reader: PartReader, variables: Sequence[Node], items: Items) -> Node:
    place = items[0].place
    operand = _operand(reader, items, lambda node: differentiated(node, variables, place))
    whole = differentiated(operand, variables, place)
    if isinstance(operand, Call) and operand.arguments == (ZERO,):
        at_zero = call("at", differentiated(operand.function, variables, place), ZERO)
        raise either(whole, at_zero, place, "Write \\dot with (0) for the derivative at 0.")
    if T in variables and _is_at_fixed_time(operand, reader.names):
        readings = f"the derivative of {show(operand)}, which is 0", "the derivative at that time"
        raise ambiguous(*readings, "Write a subscript t for the second.", place)
    is_partial = "partial" in (items[0].text, *(part.text for part in _halves(items[0])[0]))
    if is_partial:
        reader.names.note_partial(variables, place)
    else:
        reader.names.totals.add(place)
    if is_partial and T in variables:
        _check_partial_in_time(operand, reader.names, place)
    return whole


def _is_at_fixed_time(node: Node, names: Names) -> bool:
    """Whether this is a function of t at a point that stands still, as u(x, 0) is."""
    if not isinstance(node, Call) or "t" not in names.functions.get(key_of(node.function), ()):
        return False
    return not any(moves(argument, names) for argument in node.arguments)


def _check_partial_in_time(operand: Node, names: Names, place: Place) -> None:
    """∂/∂t could hold fixed a function's other arguments, or the variables of a Hamiltonian."""
    is_value = isinstance(operand, Call) and key_of(operand.function) in names.functions
    others = [each for each in syntax.children(operand)[1:] if each != T] if is_value else []
    if names.has_site_partials or any(moves(argument, names) for argument in others):
        readings = (
            "the derivative along the motion",
            "the derivative with the other variables fixed",
        )
        raise ambiguous(*readings, "Write d/dt for the first.", place)


def subscript_variables(item: Item, names: Names) -> list[Node]:
    """The x and t of a subscript on a bracket, as in (um)_x."""
    letters = run_of(item.lower)
    if letters and all(part.kind == "NAME" and part.is_bare for part in letters):
        variables: list[Node] = [Name(names.letter(part), place=part.place) for part in letters]
        if all(variable in (T, X) or _is_constant(variable, names) for variable in variables):
            names.note_partial(variables, item.place)
            return variables
    assert item.lower is not None
    message = "only a name can have an index; a bracket can have a derivative, as in (uv)_x"
    raise ReadError(message, item.lower[0].place)


def _is_constant(variable: Node, names: Names) -> bool:
    declared = names.scope.symbols.get((show(variable), 0))
    return declared is not None and not declared.moves


def by_site(lexemes: Sequence[Lexeme]) -> bool:
    """Whether a formula has a denominator such as ∂q_k."""
    texts = [lexeme.text for lexeme in lexemes]
    return any(
        texts[at - 2 : at] == ["}", "{"] and texts[at + 2 : at + 3] == ["_"]
        for at, text in enumerate(texts)
        if text == "partial"
    )
