"""Read a finite continued fraction with dots, as a product of matrices with an ellipsis.

The level a/(b + w) maps w by the matrix [[0, a], [1, b]]. The whole fraction is the product of
these maps at w = 0, which is the quotient of the two entries in the product's second column.
"""

from dataclasses import replace

from peakonsym.claims.latex.formulas import ellipses, rewriting
from peakonsym.claims.latex.formulas.ellipsis_patterns import DOTS, are_equal, unclear
from peakonsym.claims.latex.formulas.hidden_braces import ungrouped
from peakonsym.claims.latex.formulas.layout import Item, Sum, Term
from peakonsym.claims.latex.formulas.linear_forms import ONE, ZERO, shifted
from peakonsym.claims.latex.formulas.part_reader import PartReader
from peakonsym.language import syntax
from peakonsym.language.places import ReadError
from peakonsym.language.syntax import Node

_Level = tuple[Item, bool, Sum]  # a fraction, whether it is subtracted, and the terms of its b


def read_continued_fraction(reader: PartReader, fraction: Item) -> Node | None:
    """None unless dots stand for some of the levels."""
    levels = _levels(fraction)
    gaps = [at for at, (*_, terms) in enumerate(levels) if _ends_in_dots(terms)]
    if not gaps:
        return None
    place = levels[gaps[0]][2][-1].place
    if gaps[-1] == len(levels) - 1:
        raise ReadError("cannot check a continued fraction with no end", place)
    if len(gaps) > 1:
        raise unclear(place, "a continued fraction can have only one")
    maps: list[Node] = []
    unpaired = None  # the numerator over the dots
    for at, (item, is_negative, terms) in enumerate(levels):
        top = reader.expression(item.parts[0])
        top = syntax.Negative(top, place=top.place) if is_negative else top
        if shown := terms[:-1] if at in gaps else terms:
            maps.append(
                syntax.Matrix("", ((ZERO, top), (ONE, reader.sum(shown))), place=item.place)
            )
        else:
            unpaired = top
        maps += [replace(DOTS, place=place)] * (at in gaps)
    (pattern,) = ellipses.patterns_in(maps)
    if unpaired is not None:
        count = (maps.index(DOTS) - pattern.start) // len(pattern.block)
        following = pattern.at(shifted(pattern.span.low, count))[0]
        if not are_equal(syntax.children(following)[1], unpaired):
            raise unclear(place, "the numerator over it does not fit the pattern")
    product, two = ellipses.product_of(maps), shifted(ONE, 1)
    entries = (syntax.call("entry", product, row, two, place=fraction.place) for row in (ONE, two))
    return rewriting.bounded(syntax.divide(*entries))


def _levels(fraction: Item) -> list[_Level]:
    levels: list[_Level] = []
    is_negative = False
    while len(below := fraction.parts[1]) == 1 and not below[0].relations:
        *terms, last = below[0].sums[0]
        *dots, inner = ungrouped(last.items, False) if _may_go_on(last) else last.items
        is_fraction = (inner.kind, inner.text) == ("BINARY", "frac") and inner.is_bare
        if dots and [each.text for each in dots] == ["⋱"]:  # with no sign after the dots
            terms, dots = [*terms, replace(last, items=(dots[0],))], []
        if dots or not terms or not is_fraction:
            return [*levels, (fraction, is_negative, below[0].sums[0])]
        levels.append((fraction, is_negative, tuple(terms)))
        fraction, is_negative = inner, last.negative
    return []


def _may_go_on(term: Term) -> bool:
    return len(term.items) == 1 and term.items[0].kind == "LBRACE" and term.items[0].is_bare


def _ends_in_dots(terms: Sum) -> bool:
    """Level dots after other terms are an ellipsis of an ordinary sum."""
    texts = [item.text for item in terms[-1].items]
    return texts == ["⋱"] or (texts == ["..."] and len(terms) == 1)
