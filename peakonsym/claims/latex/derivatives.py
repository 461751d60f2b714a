"""Recognise the ways of writing a time derivative."""

from collections.abc import Sequence

from peakonsym.claims.latex.layout import Item, run_of
from peakonsym.claims.latex.names import Names
from peakonsym.claims.places import Place, ReadError, ambiguous
from peakonsym.claims.syntax import Node, call


def fraction_order(top: Sequence[Item], bottom: Sequence[Item], names: Names) -> int:
    """n, if a fraction is d^n ... over d t^n; otherwise 0."""
    if not top or len(bottom) != 2 or not (top[0].is_name and top[0].text in ("d", "partial")):
        return 0
    mark, time = bottom
    if mark.text != top[0].text or not mark.is_bare or names.letter(time) != "t":
        return 0
    if names.knows(("d", 0)) and (mark.kind, mark.text) == ("NAME", "d"):
        readings = "a time derivative", "a fraction with the symbol d"
        raise ambiguous(*readings, "Write \\mathrm{d} for a derivative.", mark.place)
    orders = {
        "".join(i.text for i in run_of(part.upper)) if part.upper else "1"
        for part in (top[0], time)
    }
    if (
        top[0].lower
        or time.lower
        or time.dots
        or len(orders) > 1
        or min(orders) not in list("123456789")
    ):
        raise ReadError("cannot read this derivative", top[0].place)
    return int(min(orders))


def operator_order(item: Item, names: Names) -> int:
    """n, if the item is d^n/dt^n or ∂ with n subscripts t; otherwise 0."""
    power = "".join(part.text for part in run_of(item.upper)) if item.upper else "1"
    if item.text == "partial" and power in list("123456789") and not item.dots:
        letters = run_of(item.lower)
        return (
            int(power) * len(letters) * all(i.is_bare and names.letter(i) == "t" for i in letters)
        )
    if item.text == "frac" and item.is_bare and len(top := run_of(item.parts[0])) == 1:
        return fraction_order(top, run_of(item.parts[1]), names)
    return 0


def differentiated(node: Node, order: int, place: Place) -> Node:
    for _ in range(order):
        node = call("dt", node, place=place)
    return node
