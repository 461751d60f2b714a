"""Braces do not show on the page. Remove those that change nothing, and notice those that do."""

from collections.abc import Sequence
from dataclasses import replace

from peakonsym.claims.latex.formulas.layout import Item, run_of


class HiddenBracesError(Exception):
    """With brackets in place of this pair of braces, the formula would mean something else."""

    def __init__(self, group: Item) -> None:
        self.group = group


def ungrouped(items: Sequence[Item], negative: bool) -> list[Item]:
    """The items of a term, with `{x}_1` made `x_1`, and a dot moved onto its letter."""
    result: list[Item] = []
    for at, item in enumerate(items):
        before, after = items[at - 1].kind if at else "", [i.kind for i in items[at + 1 : at + 2]]
        if item.kind == "UNARY" and item.text not in ("sqrt", "conj"):
            result.append(_dotted(item))
        elif item.kind != "LBRACE":
            result.append(item)
        elif not (inner := ungrouped(run_of(item.parts[0]), False)):
            first_signed = at == 0 and len(item.parts[0][0].sums[0]) == 1
            if not item.is_bare or not (first_signed or (len(items) == 1 and not negative)):
                raise HiddenBracesError(item)
            result.append(item)
        elif item.is_bare:
            acts = before == "FUNCTION" or any(part.kind == "FUNCTION" for part in inner)
            if acts and after not in ([], ["FUNCTION"]) and inner[-1].kind != "OPEN":
                raise HiddenBracesError(item)
            result += inner
        elif len(inner) == 1:
            result.append(_merged(inner[0], item) or item)
        elif len(inner) == 2 and inner[0].is_name and is_time(inner[1]):
            result.append(item)
        else:
            raise HiddenBracesError(item)
    return result


def is_time(item: Item) -> bool:
    inside = run_of(item.parts[0]) if item.is_bracket("(") else ()
    return len(inside) == 1 and inside[0].text in ("t", "0") and inside[0].is_bare


def _merged(inner: Item, outer: Item) -> Item | None:
    """The inner item with the outer one's scripts as well, unless two of them collide."""
    if (inner.lower and outer.lower) or (
        inner.upper and (outer.upper or outer.dots or outer.factorial)
    ):
        return None
    letters = {part.text for part in run_of(outer.lower)}
    if inner.factorial or (inner.upper and letters and letters <= {"x", "t"}):  # as in {u^2}_x
        return None
    lower, upper = inner.lower or outer.lower, inner.upper or outer.upper
    dots, primed = inner.dots + outer.dots, inner.primed or outer.primed
    return replace(
        inner, lower=lower, upper=upper, dots=dots, primed=primed, factorial=outer.factorial
    )


def _dotted(item: Item) -> Item:
    inner = ungrouped(run_of(item.parts[0]), False)
    if len(inner) != 1 or not inner[0].is_name:
        return item
    return _merged(inner[0], replace(item, dots=item.dots + item.text.count("d"))) or item
