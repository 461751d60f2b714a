"""Bind a claim's statement and its assumptions at a symbolic N, with every index shown in range."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import sympy
from sympy import Expr

from peakonsym.claims.binding import matrices
from peakonsym.claims.binding.indexing import Values
from peakonsym.claims.every_n.binding import GeneralForms, index_named
from peakonsym.claims.every_n.cases import all_of, avoids, comparison, plain_index
from peakonsym.claims.every_n.guards import Extent, require_defined
from peakonsym.claims.hypotheses import Premise, stated
from peakonsym.claims.vocabulary import NeedsNumberError
from peakonsym.language.places import shorten
from peakonsym.language.syntax import Range, Relation

_TEXT_LENGTH = 200


@dataclass(frozen=True)
class Comparison:
    """`left relation right` throughout an extent. `text` names it in a verdict.

    A hypothesis that is not constant holds at the time t alone.
    """

    left: Expr
    relation: Literal["=", "<", "<=", "!="]
    right: Expr
    extent: Extent
    text: str
    is_constant: bool = True


@dataclass(frozen=True)
class GeneralCase:
    """One scalar case of the claim, and the claim's own side conditions there.

    `indices` gives the symbol or the number that each of the claim's indices stands for.
    """

    comparison: Comparison
    indices: Values
    provided: tuple[Comparison, ...]


def goals_of(forms: GeneralForms, smallest_n: int) -> Iterator[GeneralCase]:
    """An index with a fixed range takes each of its values in turn. An empty case is left out."""
    statement = forms.binder.claim.statement
    for values, whole in _extents(forms, statement.ranges, {}, Extent(smallest_n)):
        extent, others = whole, []
        for condition, premise in stated(forms.binder.claim, local=True):
            for link in condition.links():
                if (selects := comparison(forms.binder, link, values)) is None:
                    others.append((link, premise, extent))
                else:
                    extent = extent.where(selects)
        if not extent.parts():
            continue
        provided = (_assumed(forms, link, values, at, given) for link, given, at in others)
        where = ", ".join(f"{index} = {at}" for index, at in values.items() if at.is_Integer)
        conditions = tuple(each for links in provided for each in links)
        for each in _bound(forms, statement, values, extent, where):
            yield GeneralCase(each, values, conditions)


def assumptions_of(forms: GeneralForms, smallest_n: int) -> Iterator[Comparison]:
    for statement, premise in stated(forms.binder.claim, local=False):
        for values, whole in _extents(forms, statement.ranges, {}, Extent(smallest_n)):
            extent = whole.where(all_of(forms.binder, statement.conditions, values))
            for link in statement.links() if extent.parts() else ():
                yield from _assumed(forms, link, values, extent, premise)


def _assumed(
    forms: GeneralForms, link: Relation, values: Values, extent: Extent, premise: Premise
) -> Iterator[Comparison]:
    for each in _bound(forms, link, values, extent, premise.text):
        yield replace(each, is_constant=premise.is_constant)


def _extents(
    forms: GeneralForms, spans: Sequence[Range], values: Values, extent: Extent
) -> Iterator[tuple[Values, Extent]]:
    if not spans:
        yield values, extent
        return
    span, rest = spans[0], spans[1:]
    low, high = (plain_index(forms.binder, end, values) for end in (span.low, span.high))
    if low.is_Integer and high.is_Integer:
        numbers = forms.binder.indexer.span(replace(span, excluded=()), values)
        choices = [(sympy.Integer(at), extent) for at in numbers]
    else:
        index = index_named(forms.binder, span.index, values)
        choices = [(index, extent.over(index, low, high))]
    for index, inner in choices:
        allowed = inner.where(avoids(forms.binder, span, index, values))
        yield from _extents(forms, rest, {**values, span.index: index}, allowed)


def _bound(
    forms: GeneralForms, link: Relation, values: Values, extent: Extent, text: str
) -> Iterator[Comparison]:
    """Two matrices are compared entry by entry. The signs > and >= are turned round."""
    (sign,), read = link.signs, forms.binder.value if link.signs == ("=",) else forms.binder.scalar
    sides = [read(side, values) for side in link.sides]
    if forms.binder.skew:
        raise NeedsNumberError("it contains the Pfaffian of a written matrix")
    for entry, *pair in matrices.paired(*sides):
        for side in pair:
            require_defined(side, extent, forms.definitions)
        left, right = pair[::-1] if sign.startswith(">") else pair
        name = shorten(", ".join(filter(None, (text, entry))), _TEXT_LENGTH)
        yield Comparison(left, sign.replace(">", "<"), right, extent, name)  # type: ignore[arg-type]
