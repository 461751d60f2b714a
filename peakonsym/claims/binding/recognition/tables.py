"""Recognise a determinant or a Pfaffian of moments, which may have a border of plain moments."""

from collections.abc import Sequence
from typing import NamedTuple

import sympy
from sympy import Expr, S

from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.claims.binding.formal import FormalSeries, Repeated, over_members
from peakonsym.claims.binding.indexing import Values
from peakonsym.claims.binding.recognition.factors import (
    Factor,
    GeneralMeasure,
    MismatchError,
    PairTerm,
    Recognised,
    factors_of,
    in_member,
    measure_of,
    product_of,
    raised,
    require,
)
from peakonsym.expressions import arithmetic
from peakonsym.language import syntax


class Border(NamedTuple):
    """The row (axis 0) or column (axis 1) that holds plain moments: the first or the last."""

    axis: int
    is_first: bool


# A Pfaffian reads only above its diagonal, where its border is the first row or the last column.
BORDERS = {
    "det": [Border(axis, is_first) for axis in (1, 0) for is_first in (False, True)],
    "pf": [Border(0, True), Border(1, False)],
}


def table(
    node: syntax.Indexed, values: Values, formal: FormalSeries, border: Border | None
) -> Recognised:
    """Outside the border, the entry is a single or double sum with the row and column as powers."""
    rows, columns = node.ranges
    if not isinstance(rows, syntax.Range) or not isinstance(columns, syntax.Range):
        raise MismatchError
    require(rows.index != columns.index and not syntax.mentions(columns, rows.index))
    ends = [formal.ends(rows, values), formal.ends(columns, values)]
    size, width = (sympy.expand(high - low + 1) for low, high in ends)
    require(size == width and (node.operator == "det" or formal.is_even(size)))
    sizes, places, indices = [], [], []
    for axis, (low, _) in enumerate(ends):
        is_shorter = border is not None and (node.operator == "pf" or border.axis == axis)
        sizes.append(size - int(is_shorter))
        places.append(formal.new_index(S.Zero, sizes[-1] - 1))
        indices.append(
            low + int(is_shorter and border is not None and border.is_first) + places[-1]
        )

    def entry(row: Expr, column: Expr) -> Expr:
        return formal.binder.scalar(node.body, {**values, rows.index: row, columns.index: column})

    kernel, found, constants = _entry(entry(*indices), places, node.operator)
    if border is None:
        outside = [Factor(c, _in_each_term(n, places, size, kernel)) for c, n, _ in constants]
    else:
        indices[border.axis] = ends[border.axis][0 if border.is_first else 1]
        along = 1 - border.axis
        moment, extra = _moment(entry(*indices), [places[along]])
        require(kernel is not Kernel.HANKEL and moment == found[along % len(found)])
        require(not any(each.exponent.has(*places) for each in (*constants, *extra)))
        outside = extra + raised(constants, size - 1 if kernel is Kernel.CAUCHY else size / 2 - 1)
        if border.is_first and kernel is Kernel.CAUCHY:
            outside.append(Factor(S.NegativeOne, size - 1))
    measures, labels = zip(*found, strict=True)
    return Recognised(
        kernel, measures, tuple(sizes[: len(found)]), labels, product_of(outside), True
    )


def bimoment(node: syntax.Indexed, values: Values, formal: FormalSeries) -> Recognised:
    """A double sum with y + z in its denominator is a Cauchy sum with one node of each kind."""
    over, factors = _summand(formal.binder.scalar(node, values), ())
    require(len(over) == 2)
    term = PairTerm(factors, *(each.member for each in over))
    require((term.differences, term.sums) == (0, -1))
    rows = zip(term.nodes, term.singles, over, strict=True)
    found = [measure_of(general, own, each.member, each.pool) for general, own, each in rows]
    measures, labels = zip(*found, strict=True)
    return Recognised(Kernel.CAUCHY, measures, (S.One, S.One), labels, product_of(term.constants))


_Labelled = tuple[GeneralMeasure, Expr]  # a measure, and the label of the first row or column


def _moment(entry: Expr, places: Sequence[Expr]) -> tuple[_Labelled, list[Factor]]:
    """A single sum, and the constant factors of its term."""
    over, factors = _summand(entry, places)
    require(len(over) == 1)
    member = over[0].member
    own = [each for each in factors if each.base.has(member)]
    general, rest = _node_of(own, places)
    found = measure_of(in_member(general, member), rest, member, over[0].pool)
    return found, [each for each in factors if each not in own]


def _entry(
    entry: Expr, places: Sequence[Expr], operator: str
) -> tuple[Kernel, list[_Labelled], list[Factor]]:
    """The kernel, the measures and the constant factors that the general entry gives."""
    over, factors = _summand(entry, places)
    if len(over) != 2:
        require(operator == "det")
        moment, constants = _moment(entry, places)
        return Kernel.HANKEL, [moment], constants
    if not any(power.has(places[0]) and base.has(over[0].member) for base, power, _ in factors):
        over = over[::-1]
    term, found = PairTerm(factors, over[0].member, over[1].member), []
    for kind, (each, place) in enumerate(zip(over, places, strict=True)):
        general, rest = _node_of(term.singles[kind], [place])
        require(in_member(general, each.member) == term.nodes[kind])
        found.append(measure_of(term.nodes[kind], rest, each.member, each.pool))
    require((term.differences, term.sums) == (int(operator == "pf"), -1))
    if operator == "det":
        return Kernel.CAUCHY, found, term.constants
    require(found[0] == found[1])
    # The skew moments of the Pfaffian sum have the column's node minus the row's.
    return Kernel.PFAFFIAN, found[:1], [*term.constants, Factor(S.NegativeOne, S.One)]


def _summand(entry: Expr, places: Sequence[Expr]) -> tuple[list[Repeated], list[Factor]]:
    """The members that a multiple of one sum runs over, and all the factors of its term.

    The row and the column may stand only in exponents, and the members only in bases.
    """
    factors = list(factors_of(entry))
    require(not any(each.over for each in factors))
    over: list[Repeated] = []
    if sums := [each for each in factors if over_members(each.base, "sum")]:
        require(len(sums) == 1 and sums[0].exponent == 1)
        repeated, body = sums[0].base.repeated, sums[0].base.args[0]
        require(repeated.pool.size is None and repeated.relation is None)
        inner, more = _summand(body, places)
        over, factors = [repeated, *inner], [each for each in factors if each is not sums[0]] + more
    require(not any(base.has(*places) for base, _, _ in factors))
    require(not any(power.has(each.member) for _, power, _ in factors for each in over))
    return over, factors


def _node_of(factors: Sequence[Factor], places: Sequence[Expr]) -> tuple[Expr, list[Factor]]:
    """The node, of which the factors have the power that `places` add up to, and the rest."""
    varying = [each for each in factors if each.exponent.has(*places)]
    require(len({arithmetic.in_order(each.base) for each in varying}) == 1)
    total = sympy.expand(sympy.Add(*(each.exponent for each in varying)))
    step = total.diff(places[0])
    require(step.is_Integer and step != 0)
    rest = Factor(varying[0].base, sympy.expand(total - step * sympy.Add(*places)))
    return arithmetic.power(rest.base, step), [rest, *(e for e in factors if e not in varying)]


def _in_each_term(exponent: Expr, places: Sequence[Expr], size: Expr, kernel: Kernel) -> Expr:
    """The power of a constant in a determinant or Pfaffian, given that in the general entry."""
    by_row, by_column = (exponent.diff(place) for place in places)
    require(not by_row.has(*places) and not by_column.has(*places))
    corner, all_places = exponent.xreplace(dict.fromkeys(places, S.Zero)), size * (size - 1) / 2
    if kernel is not Kernel.PFAFFIAN:
        return corner * size + (by_row + by_column) * all_places
    require(by_row == by_column)
    return corner * size / 2 + by_row * all_places
