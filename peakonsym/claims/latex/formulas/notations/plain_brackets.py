"""Notice where a bracket, or a number before a factor, may mean more than it seems to."""

from peakonsym.claims.latex.formulas.derivatives import T
from peakonsym.claims.latex.formulas.layout import Chain, Item, run_of
from peakonsym.claims.latex.formulas.names import is_number
from peakonsym.claims.latex.formulas.part_reader import PartReader
from peakonsym.claims.latex.formulas.rewriting import either
from peakonsym.language import syntax
from peakonsym.language.places import ReadError, ambiguous
from peakonsym.language.printing import show
from peakonsym.language.records import key_of
from peakonsym.language.syntax import Name, Node, call, multiply


def check_square(reader: PartReader, bracket: Item, node: Node) -> None:
    """Square or curly brackets that group nothing mean something, as in [z^k] and [n/2]."""
    inside = run_of(bracket.parts[0])
    if len(inside) == 1 and (inside[0].is_name or inside[0].kind == "NUMBER"):
        key = key_of(node) if isinstance(node, Name) else ("", 0)
        is_constant = key in reader.names.scope.symbols and not reader.names.depends_on_time(key)
        if not bracket.upper or (inside[0].is_bare and not is_constant):
            other = "a label, a coefficient or a jump"
            raise ambiguous(show(node), other, "Leave out the brackets.", bracket.place)
    elif not bracket.upper and any(i.kind == "SLASH" or i.text == "frac" for i in inside):
        names = list(syntax.free_names(node))
        if all(name == Name("N") or not reader.names.knows(key_of(name)) for name in names):
            other, advice = "its integer or fractional part", "Use round brackets, or \\lfloor."
            raise ambiguous(show(node), other, advice, bracket.place)


def read_substitution(reader: PartReader, bracket: Item, given: Chain) -> Node:
    """[f]_{z = 1}. It is carried out once it is known which names depend on z."""
    variable, value = map(reader.sum, given.sums)
    if not isinstance(variable, Name) or variable.indices or bracket.dots or bracket.factorial:
        raise ReadError("a bracket can be evaluated only as in [f]_{z = 1}", given.place)
    if variable == T:
        return call("at", reader.core(bracket), value, place=bracket.place)
    return call("[]_", reader.core(bracket), variable, value, place=bracket.place)


def check_after_number(reader: PartReader, number: Item, following: Item) -> None:
    if following.kind == "NUMBER":
        readings = number.text + following.text, f"{number.text}*{following.text}"
        raise ambiguous(*readings, "Write \\cdot for a product.", following.place)
    if following.text == "frac" and all(map(is_number, following.parts)):
        parts = [reader.core(number), reader.core(following)]
        advice = "Write the + or the \\cdot."
        raise either(syntax.add(parts), multiply(parts), following.place, advice)
