"""Recognise an author's sum as a subset sum with one of the three kernels, times a factor.

The formula is first written out with its indices left as symbols, by `FormalBinder`. Its general
term is then split into factors, and every factor must find a place: in the kernel, in a node's
weight, in the label, or outside the sum. Nothing is sampled and nothing is cancelled, so a match is
an identity for every size and every N. A determinant or a Pfaffian of moments is such a sum by the
formulas of Heine, Cauchy and de Bruijn. Whatever does not match is not recognised.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import sympy
from sympy import Expr, S

from peakonsym._errors import InputError
from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.claims import arithmetic, syntax
from peakonsym.claims.formal import FormalBinder, FormalSet, Repeated, is_always_even, over_members
from peakonsym.claims.indexing import Values
from peakonsym.claims.unknowns import family_of
from peakonsym.claims.vocabulary import NeedsNumberError
from peakonsym.equations.symbols import N

MEMBER = sympy.Dummy("i", integer=True)  # the index in a general node or weight


@dataclass(frozen=True)
class GeneralMeasure:
    """The nodes `node` with the weights `weight`, for MEMBER from `low` to `high`.

    Both are unevaluated trees with their factors in a fixed order, so that one measure written in
    two ways compares equal. They contain MEMBER only in atoms such as z[MEMBER], made by
    `unknowns.family_member`, and no other index. The ends depend at most on N.
    """

    node: Expr
    weight: Expr
    low: Expr
    high: Expr


@dataclass(frozen=True)
class Recognised:
    """The formula equals `factor` times the `SubsetSum` with these fields, if no size is negative.

    Sizes and labels are integers, or expressions in integer symbols. At a negative size a sum over
    subsets is 0, as the `SubsetSum` is, but a determinant or Pfaffian (`is_table`) is empty and 1.
    """

    kernel: Kernel
    measures: tuple[GeneralMeasure, ...]
    sizes: tuple[Expr, ...]
    labels: tuple[Expr, ...]
    factor: Expr
    is_table: bool = False


class _Factor(NamedTuple):
    """base^exponent, multiplied over all values of the members of `over`, if there are any."""

    base: Expr
    exponent: Expr
    over: tuple[Repeated, ...] = ()


class _MismatchError(Exception):
    """The formula is not of the form that is being tried."""


def recognise(node: syntax.Indexed, values: Values, binder: FormalBinder) -> Recognised | None:
    """What a sum over subsets, a determinant or a Pfaffian is, or None if it is not recognised.

    The values of the enclosing indices may be numbers or expressions in integer symbols.
    """
    try:
        with binder.attempt():
            if node.operator in ("det", "pf"):
                return _table(node, values, binder)
            return _subset_sum(node, values, binder) if node.operator == "sum" else None
    except (_MismatchError, NeedsNumberError, InputError):
        return None  # an error in the formula is met again when it is written out


def _require(condition: object) -> None:
    if not condition:
        raise _MismatchError


def _subset_sum(node: syntax.Indexed, values: Values, binder: FormalBinder) -> Recognised:
    body, spans = node.body, node.ranges
    if isinstance(body, syntax.Indexed) and body.operator == "sum":
        body, spans = body.body, spans + body.ranges
    _require(len(spans) <= 2)
    sets: list[FormalSet] = []
    for span in spans:
        if not isinstance(span, syntax.Subsets) or span.size is None:
            raise _MismatchError
        sets.append(FormalSet(*binder.ends(span.pool, values), binder.index(span.size, values)))
        values = {**values, span.index: sets[-1]}
    members = [sympy.Dummy(integer=True) for _ in sets]
    singles: list[list[_Factor]] = [[] for _ in sets]
    pairs: dict[tuple[int, ...], list[_Factor]] = defaultdict(list)
    outside: list[_Factor] = []
    for factor in _factors(binder.scalar(body, values)):
        _require(all(each.pool in sets for each in factor.over) and len(factor.over) <= 2)
        for kinds, base in _placed(factor, sets, members):
            group = outside if not kinds else singles[kinds[0]] if len(kinds) == 1 else pairs[kinds]
            group.append(_Factor(base, factor.exponent))
    sizes, nodes, divisors = [each.size for each in sets], [], []
    for kind, (member, size) in enumerate(zip(members, sizes, strict=True)):
        term = _PairTerm(pairs[kind, kind], member, _SECOND)
        _require(term.differences == 2 and term.nodes[0] == term.nodes[1])
        _require(term.singles_in_order(0) == term.singles_in_order(1))
        singles[kind] += [_Factor(base, power * (size - 1)) for base, power, _ in term.singles[0]]
        outside += _raised(term.constants, size * (size - 1) / 2)
        nodes.append(term.nodes[0])
        divisors.append(term.sums)
    if len(sets) == 2:
        cross = _PairTerm(pairs[0, 1], *members)
        _require((divisors, cross.differences, cross.sums) == ([0, 0], 0, -1))
        _require(cross.nodes == nodes)
        for kind in (0, 1):
            singles[kind] += _raised(cross.singles[kind], sizes[1 - kind])
        outside += _raised(cross.constants, sizes[0] * sizes[1])
    _require(divisors[0] in (0, -1))
    kernel = Kernel.CAUCHY if len(sets) == 2 else Kernel.PFAFFIAN if divisors[0] else Kernel.HANKEL
    found = []
    for kind, pool in enumerate(sets):
        own = [each for each in singles[kind] if each.base.has(members[kind])]
        outside += _raised([each for each in singles[kind] if each not in own], pool.size)
        found.append(_measure(nodes[kind], own, members[kind], pool))
    measures, labels = zip(*found, strict=True)
    return Recognised(kernel, measures, tuple(sizes), labels, _product(outside))


_SECOND = sympy.Dummy("j", integer=True)  # the larger member of a pair from one subset


def _placed(
    factor: _Factor, sets: Sequence[FormalSet], members: Sequence[Expr]
) -> Iterator[tuple[tuple[int, ...], Expr]]:
    """The kinds of node that a factor runs over, and its base in the standard members.

    A product over all i ≠ j is one over the pairs i < j, of the factor and of its mirror image.
    """
    over = sorted(factor.over, key=lambda each: sets.index(each.pool))
    kinds = tuple(sets.index(each.pool) for each in over)
    names = [each.member for each in over]
    if len(over) == 2 and kinds[0] == kinds[1]:
        first, second = over
        _require(first.relation is None and second.relation is not None)
        _require(second.relation in (("<", first.member), ("!=", first.member)))
        for order in [names] if second.relation == ("<", first.member) else [names, names[::-1]]:
            yield kinds, _renamed(factor.base, order, [members[kinds[0]], _SECOND])
    else:
        _require(all(each.relation is None for each in over))
        yield kinds, _renamed(factor.base, names, [members[kind] for kind in kinds])


def _table(node: syntax.Indexed, values: Values, binder: FormalBinder) -> Recognised:
    """The entry must be a single or a double sum, with the row and the column as powers."""
    rows, columns = node.ranges
    if not isinstance(rows, syntax.Range) or not isinstance(columns, syntax.Range):
        raise _MismatchError
    _require(rows.index != columns.index and not syntax.mentions(columns, rows.index))
    (top, bottom), (left, right) = binder.ends(rows, values), binder.ends(columns, values)
    size = sympy.expand(bottom - top + 1)
    _require(size == sympy.expand(right - left + 1))
    row, column = places = [binder.new_index(S.Zero, size - 1) for _ in node.ranges]
    values = {**values, rows.index: top + row, columns.index: left + column}
    over, factors = _summand(binder.scalar(node.body, values))
    _require(len(over) in (1, 2) and all(each.relation is None for each in over))
    _require(not any(base.has(*places) for base, _, _ in factors))
    _require(not any(power.has(each.member) for _, power, _ in factors for each in over))
    if len(over) == 1:
        _require(node.operator == "det")
        member = over[0].member
        own = [each for each in factors if each.base.has(member)]
        constants = [each for each in factors if each not in own]
        general, rest = _node_of(own, places)
        kernel, found = (
            Kernel.HANKEL,
            [_measure(_general(general, member), rest, member, over[0].pool)],
        )
    else:
        if not any(power.has(row) and base.has(over[0].member) for base, power, _ in factors):
            over = over[::-1]
        term = _PairTerm(factors, over[0].member, over[1].member)
        constants, found = term.constants, []
        for kind, (each, place) in enumerate(zip(over, places, strict=True)):
            general, rest = _node_of(term.singles[kind], [place])
            _require(_general(general, each.member) == term.nodes[kind])
            found.append(_measure(term.nodes[kind], rest, each.member, each.pool))
        kernel = Kernel.CAUCHY if node.operator == "det" else Kernel.PFAFFIAN
        _require((term.differences, term.sums) == (int(kernel is Kernel.PFAFFIAN), -1))
        if kernel is Kernel.PFAFFIAN:  # its skew moments have the column's node minus the row's
            _require(found[0] == found[1] and binder.is_even(size))
            del found[1]
            constants.append(_Factor(S.NegativeOne, S.One))
    outside = [
        _Factor(base, _in_each_term(power, places, size, kernel)) for base, power, _ in constants
    ]
    measures, labels = zip(*found, strict=True)
    return Recognised(kernel, measures, (size,) * len(found), labels, _product(outside), True)


def _summand(entry: Expr) -> tuple[list[Repeated], list[_Factor]]:
    """The members that a multiple of one sum runs over, and all the factors of its term."""
    factors = list(_factors(entry))
    _require(not any(each.over for each in factors))
    sums = [each for each in factors if over_members(each.base, "sum")]
    if not sums:
        return [], factors
    _require(len(sums) == 1 and sums[0].exponent == 1)
    repeated, body = sums[0].base.repeated, sums[0].base.args[0]
    _require(repeated.pool.size is None)
    over, inner = _summand(body)
    return [repeated, *over], [each for each in factors if each is not sums[0]] + inner


def _node_of(factors: Sequence[_Factor], places: Sequence[Expr]) -> tuple[Expr, list[_Factor]]:
    """The node, of which the factors have the power that `places` add up to, and the rest."""
    varying = [each for each in factors if each.exponent.has(*places)]
    _require(len({arithmetic.in_order(each.base) for each in varying}) == 1)
    total = sympy.expand(sympy.Add(*(each.exponent for each in varying)))
    step = total.diff(places[0])
    _require(step.is_Integer and step != 0)
    rest = _Factor(varying[0].base, sympy.expand(total - step * sympy.Add(*places)))
    return arithmetic.power(rest.base, step), [rest, *(e for e in factors if e not in varying)]


def _in_each_term(exponent: Expr, places: Sequence[Expr], size: Expr, kernel: Kernel) -> Expr:
    """The power of a constant in a determinant or Pfaffian, given that in the general entry."""
    by_row, by_column = (exponent.diff(place) for place in places)
    _require(not by_row.has(*places) and not by_column.has(*places))
    corner, all_places = exponent.xreplace(dict.fromkeys(places, S.Zero)), size * (size - 1) / 2
    if kernel is not Kernel.PFAFFIAN:
        return corner * size + (by_row + by_column) * all_places
    _require(by_row == by_column)
    return corner * size / 2 + by_row * all_places


class _PairTerm:
    """Factors in two members, with y and z for their nodes: powers of y − z and y + z, and others.

    `differences` and `sums` are those two powers. `singles` has the factors that contain only the
    first member, and only the second.
    """

    def __init__(self, factors: Sequence[_Factor], first: Expr, second: Expr) -> None:
        self._members = first, second
        self.constants: list[_Factor] = []
        self.singles: tuple[list[_Factor], list[_Factor]] = [], []
        self.nodes: list[Expr] = []
        self.differences = self.sums = S.Zero
        for factor in factors:
            match factor.base.has(first), factor.base.has(second):
                case True, True:
                    self._add_coupling(factor)
                case False, False:
                    self.constants.append(factor)
                case _, is_second:
                    self.singles[is_second].append(factor)
        _require(self.nodes)

    def _add_coupling(self, factor: _Factor) -> None:
        _require(factor.base.is_Add and len(factor.base.args) == 2 and factor.exponent.is_Integer)
        terms = sorted(factor.base.args, key=lambda term: term.has(self._members[1]))
        _require(not terms[0].has(self._members[1]) and not terms[1].has(self._members[0]))
        (scale, y), (other, z) = map(_scaled_node, terms, self._members)
        _require(self.nodes in ([], [y, z]))
        self.nodes = [y, z]
        self.constants.append(_Factor(scale, factor.exponent))
        if other == scale and factor.exponent < 0:
            self.sums += factor.exponent
        else:
            _require(
                other == arithmetic.in_order(arithmetic.negative(scale)) and factor.exponent > 0
            )
            self.differences += factor.exponent

    def singles_in_order(self, which: int) -> list[Expr]:
        member = self._members[which]
        powers = (arithmetic.power(_general(base, member), e) for base, e, _ in self.singles[which])
        return sorted(powers, key=sympy.default_sort_key)


def _scaled_node(term: Expr, member: Expr) -> tuple[Expr, Expr]:
    """A term as a constant times a general node."""
    factors = sympy.Mul.make_args(arithmetic.in_order(term))
    scale = arithmetic.multiply(each for each in factors if not each.has(member))
    node = arithmetic.multiply(each for each in factors if each.has(member))
    return arithmetic.in_order(scale), _general(node, member)


def _measure(
    node: Expr, factors: Sequence[_Factor], member: Expr, pool: FormalSet
) -> tuple[GeneralMeasure, Expr]:
    """The measure with these factors for its weight, and the label: the power of the node."""
    root, step = node.args if node.is_Pow and node.exp.is_Integer else (node, S.One)
    power, weights = S.Zero, []
    for base, exponent, _ in factors:
        if (general := _general(base, member)) == root:
            power += exponent
        else:
            weights.append(arithmetic.power(general, sympy.expand(exponent)))
    number, varying = sympy.expand(power).as_coeff_Add()
    left_over = number % step
    label = sympy.expand((number - left_over + varying) / step)
    if left_over:
        weights.append(arithmetic.power(root, left_over))
    weight = arithmetic.in_order(arithmetic.multiply(weights))
    _require(label.is_integer and not _bound(label))
    _require(_is_general(node) and _is_general(weight))
    _require((pool.low.free_symbols | pool.high.free_symbols) <= {N})
    return GeneralMeasure(node, weight, pool.low, pool.high), label


def _bound(value: Expr) -> set[Expr]:
    return {part for part in arithmetic.parts([value]) if part.is_Dummy and part.is_integer}


def _is_general(value: Expr) -> bool:
    """Whether it has no sum, and its only indices are MEMBER and N, inside families' indices."""
    if family_of(value):
        return value.free_symbols <= {MEMBER, N}
    if value.is_Symbol:
        return not value.is_integer
    return over_members(value) is None and all(map(_is_general, value.args))


def _factors(
    value: Expr, exponent: Expr = S.One, over: tuple[Repeated, ...] = ()
) -> Iterator[_Factor]:
    """Split products and integer powers, and the exponential of a sum over members."""
    if value.is_Mul:
        for part in value.args:
            yield from _factors(part, exponent, over)
    elif value.is_Pow and (power := _integer(value.exp)) is not None:
        yield from _factors(value.base, sympy.expand(exponent * power), over)
    elif found := over_members(value, "prod"):
        _require(not exponent.has(found[0].member))
        yield from _factors(found[1], exponent, (*over, found[0]))
    elif value.func is sympy.exp and any(map(over_members, arithmetic.parts([value]))):
        yield from _exponentials(value.args[0], S.One, exponent, over)
    else:
        _require(not any(exponent.has(each.member) for each in over))
        yield _Factor(value, exponent, over)


def _exponentials(
    argument: Expr, scale: Expr, exponent: Expr, over: tuple[Repeated, ...]
) -> Iterator[_Factor]:
    """The factors of exp(scale · argument)."""
    sums = [part for part in argument.args if any(map(over_members, arithmetic.parts([part])))]
    if found := over_members(argument, "sum"):
        yield from _exponentials(found[1], scale, exponent, (*over, found[0]))
    elif argument.is_Add and sums:
        for term in argument.args:
            yield from _exponentials(term, scale, exponent, over)
    elif argument.is_Mul and len(sums) == 1:
        others = [part for part in argument.args if part is not sums[0]]
        yield from _exponentials(sums[0], arithmetic.multiply([scale, *others]), exponent, over)
    else:
        _require(not sums and not any(exponent.has(each.member) for each in over))
        yield _Factor(
            arithmetic.apply("exp", [arithmetic.multiply([scale, argument])]), exponent, over
        )


def _integer(exponent: Expr) -> Expr | None:
    """An exponent that is a polynomial in indices with integer coefficients, multiplied out."""
    value = sympy.expand(exponent.doit()) if arithmetic.is_index(exponent) else None
    return value if value is not None and value.is_integer else None


def _raised(factors: Sequence[_Factor], times: Expr) -> list[_Factor]:
    return [_Factor(base, exponent * times) for base, exponent, _ in factors]


def _product(factors: Sequence[_Factor]) -> Expr:
    """What stands outside the sum. Powers of −1 that cancel are left out."""
    signs = sympy.expand(sympy.Add(*(power for base, power, _ in factors if base == -1)))
    powers = [(base, sympy.expand(power)) for base, power, _ in factors if base not in (1, -1)]
    powers += [] if is_always_even(signs) else [(S.NegativeOne, signs)]
    product = arithmetic.multiply(
        arithmetic.power(base, power) if power else arithmetic.keeping(S.One, base)
        for base, power in powers
    )
    _require(not _bound(product))
    return product


def _renamed(value: Expr, old: Sequence[Expr], new: Sequence[Expr]) -> Expr:
    return arithmetic.substitute(value, dict(zip(old, new, strict=True)).get)


def _general(value: Expr, member: Expr) -> Expr:
    return arithmetic.in_order(_renamed(value, [member], [MEMBER]))
