"""Read the scripts that are no part of a name: derivatives, entries, powers and factorials."""

from peakonsym.claims.latex.formulas import derivatives, rewriting
from peakonsym.claims.latex.formulas.derivatives import T, differentiated
from peakonsym.claims.latex.formulas.layout import Item, letters_in, run_of
from peakonsym.claims.latex.formulas.linear_forms import ONE, ZERO, shifted
from peakonsym.claims.latex.formulas.names import pair_of_indices
from peakonsym.claims.latex.formulas.part_reader import PartReader
from peakonsym.claims.latex.formulas.time_dependence import moves
from peakonsym.language import syntax
from peakonsym.language.places import ReadError, ambiguous
from peakonsym.language.printing import show
from peakonsym.language.records import key_of
from peakonsym.language.syntax import Name, Node, Power, call


def with_scripts(reader: PartReader, node: Node, item: Item) -> Node:
    """A node with the subscript, dots, power and factorial of an item."""
    letters = {part.text for part in run_of(item.lower)} - {"N"}
    has_variable = any(each == "x" or reader.names.knows((each, 0)) for each in letters)
    if not has_variable and (pair := pair_of_indices(item)):
        node = call("entry", node, *map(reader.expression, pair), place=item.place)
    elif item.lower and _is_rising_factorial(reader, node, item):
        node = _rising_factorial(node, reader.expression(item.lower), item)
    elif item.lower:
        node = differentiated(node, derivatives.subscript_variables(item, reader.names), item.place)
    if item.primed and item.dots:
        _check_prime(reader, node, item)
    node = differentiated(node, [T] * item.dots, item.place)
    match run_of(item.upper):
        case (Item("WORD", "T" | "t") | Item("NAME", "Tsf") as mark,) if mark.is_bare:
            node = call("transpose", node, place=item.place)
        case (Item("WORD", "star" | "plus" | "minus" | "inf"),):
            message = "a mark such as * or + in a superscript can be read only on a name"
            raise ReadError(message, item.place)
        case (Item("OPEN", "(" | "[") as label,) if label.is_bare and rewriting.letters(node):
            power = show(Power(node, reader.core(label)))
            advice = "Write a power without the brackets."
            raise ambiguous(power, "a derivative or a label", advice, label.place)
        case _ if item.upper:
            node = Power(node, reader.expression(item.upper), place=item.place)
    return call("factorial", node, place=item.place) if item.factorial else node


def _is_rising_factorial(reader: PartReader, base: Node, item: Item) -> bool:
    """Whether a round bracket holds only constants, and has one index below it."""
    names, symbols = reader.names, reader.names.scope.symbols
    if not item.is_bracket("(") or len(item.parts[0]) > 1 or len(item.lower or ()) > 1:
        return False
    below = letters_in([Item("", "", item.place, lower=item.lower)]) - {"N"}
    if any(part.kind == "WORD" for part in run_of(item.lower)):
        return False  # as in the positive part (x)_+
    if any(letter == "x" or names.knows((letter, 0)) for letter in below):
        return False
    keys = {key_of(name) for name in syntax.free_names(base)} - {("N", 0)}
    is_scalar = not any(isinstance(part, syntax.Matrix | syntax.Call) for part in syntax.walk(base))
    return is_scalar and all(
        not symbols[k].moves if k in symbols else not names.knows(k) for k in keys
    )


def _rising_factorial(base: Node, count: Node, item: Item) -> Node:
    """(b)_k is b(b + 1)⋯(b + k - 1), and for a negative k it is 1/((b - 1)⋯(b + k))."""
    index = Name(rewriting.fresh_index(base, count))
    rising, falling = (
        syntax.Indexed("prod", syntax.add([base, index]), (span,), place=item.place)
        for span in (
            syntax.Range(index.name, ZERO, shifted(count, -1)),
            syntax.Range(index.name, count, syntax.Negative(ONE)),
        )
    )
    return rising if isinstance(count, syntax.Number) else syntax.divide(rising, falling)


def _check_prime(reader: PartReader, node: Node, item: Item) -> None:
    if not moves(node, reader.names):
        message = f"a prime is a time derivative, but {show(node)} is no function of time"
        message += f"; as a letter, it is declared as {show(node)}prime" * (
            node == Name(show(node))
        )
        raise ReadError(message, item.place)
    of_arguments = any(key_of(name) in reader.names.functions for name in syntax.free_names(node))
    if of_arguments or reader.names.scope.setting.has_fields:
        readings = "a derivative in t", "a derivative in another variable"
        raise ambiguous(*readings, "Write \\dot, a subscript or \\partial.", item.place)
