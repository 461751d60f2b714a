"""Read the letters and words that have a usual meaning, unless a manuscript gives them its own.

These are O and o, the imaginary unit, Re, Im and Res, and a bar for the complex conjugate.
"""

from dataclasses import replace

from peakonsym.claims.latex.formulas.layout import FactorAndEnd, Item, Items
from peakonsym.claims.latex.formulas.linear_forms import ONE, ZERO
from peakonsym.claims.latex.formulas.names import Names
from peakonsym.claims.latex.formulas.notations.calculus import built_in
from peakonsym.claims.latex.formulas.part_reader import PartReader
from peakonsym.claims.latex.formulas.splitting import ORDERS
from peakonsym.language import syntax
from peakonsym.language.places import Place, ReadError, ambiguous
from peakonsym.language.printing import show
from peakonsym.language.syntax import Node

_WORDS = {"Re": ("FUNCTION", "re"), "Im": ("FUNCTION", "im"), "deg": ("FUNCTION", "degree")}
_WORDS |= dict.fromkeys(("Res", "res"), ("OPERATOR", "res"))


def with_operators(items: Items, names: Names) -> Items:
    """The items, with each upright Re, Im, deg or Res made the operator that it names."""

    def known(item: Item) -> Item:
        if item.kind in ("WORD", "NAMED") and item.text in _WORDS and item.text not in names.counts:
            kind, text = _WORDS[item.text]
            return replace(item, kind=kind, text=text)
        return item

    return [known(item) for item in items]


def read_special_name(reader: PartReader, items: Items, at: int) -> FactorAndEnd | None:
    item, names, following = items[at], reader.names, items[at + 1 : at + 2]
    if not item.is_name or item.lower:
        return None
    if (item.kind, item.text) == ("WORD", "i"):
        return reader.scripted(
            built_in(names, "complex", ZERO, ONE, place=item.place), item
        ), at + 1
    is_applied = item.is_bare and any(each.is_bracket("([") for each in following)
    if item.text in ORDERS and is_applied and not names.knows((item.text, 0)):
        size = reader.expression(following[0].parts[0])
        term = built_in(names, ORDERS[item.text], size, place=item.place)
        return reader.scripted(term, following[0]), at + 2
    return None


def conjugate(inside: Node, names: Names, place: Place, is_letter: bool) -> Node:
    """What a bar stands on must be complex, or the bar would mean something else."""
    if not _is_complex(inside, names):
        message = "a bar can only be read on one letter, or as the conjugate of a complex number"
        raise ReadError(message, place)
    for value in (part for part in syntax.walk(inside) if isinstance(part, syntax.Call)):
        if is_letter and any(_is_complex(each, names) for each in value.arguments):
            readings = f"the conjugate of {show(inside)}", "the conjugate function at that point"
            raise ambiguous(*readings, "Put \\overline over the whole value.", place)
    return built_in(names, "conj", inside, place=place)


def _is_complex(node: Node, names: Names) -> bool:
    return any(name.name in {"complex", *names.complex} for name in syntax.free_names(node))
