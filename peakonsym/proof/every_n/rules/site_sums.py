"""Replace each sum over a varying number of sites by the end values of a tail: Theorem 8.

The range of such a sum is first cut at the indices where an `abs`, a `sign` or a case distinction
in its term may change. For each piece a tail T is guessed, and T(j) − T(j − 1) = term is proved as
a claim of its own. The piece from a to b is then T(b) − T(a − 1).
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import pairwise, product
from typing import Any

import sympy
from sympy import Expr, S, Symbol
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from peakonsym.equations.symbols import N, dt
from peakonsym.expressions import rounding
from peakonsym.expressions.trees import (
    Series,
    fresh_index,
    parts_of,
    plain,
    rebuilt,
    series,
    substitute,
)
from peakonsym.proof.every_n.rules.proofs import Aids, GeneralClaim, Telescoped
from peakonsym.proof.every_n.rules.sums.index_ranges import Ranges, needed_ranges, throughout
from peakonsym.proof.every_n.rules.sums.inlining import inline
from peakonsym.proof.every_n.rules.sums.region_evaluator import integer
from peakonsym.proof.every_n.rules.sums.regions import Region, Split, Unproved
from peakonsym.proof.every_n.rules.sums.sum_system import SumSystem


class NoTail(Unproved):
    """A sum has no tail of its own. Together with another sum it may still have one."""


class SiteSums:
    """Removes the sums over sites from formulas, and keeps what justifies it.

    `cuts` gives, for each sum that was cut, the last indices of all its pieces but the last.
    """

    def __init__(self, system: SumSystem, aids: Aids) -> None:
        self._system, self._aids = system, aids
        self.tails: list[Telescoped] = []
        self.cuts: dict[Expr, tuple[Expr, ...]] = {}
        self._done: dict[tuple[Expr, Ranges], Expr | NoTail] = {}
        self._joins_constants = False

    def removed(self, sides: tuple[Expr, Expr], ranges: Ranges) -> tuple[Expr, Expr]:
        """Two formulas that equal the given ones throughout the ranges."""
        system = self._system
        left, right = (inline(system, side, self._hides_a_series) for side in sides)
        constant = {
            one for one in sympy.Tuple(left, right).atoms(sympy.Sum) if self._is_constant(one)
        }
        self._joins_constants = len(constant) > 1  # so that they can be compared with each other
        if self._lacks_a_tail(left, ranges) and self._lacks_a_tail(right, ranges):
            left, right = _add([left, _times(S.NegativeOne, right)]), S.Zero
        return self._visit(left, ranges), self._visit(right, ranges)

    def _is_constant(self, total: Expr) -> bool:
        return self._system.is_constant(total.function)

    def _hides_a_series(self, atom: Expr, within: tuple[Any, ...] = ()) -> bool:
        """Whether a definition leads to a node, or to a series whose terms are not constants."""
        system = self._system
        if atom.func not in system.definitions or atom.func in within:
            return atom.func in system.nodes
        body = system.definitions[atom.func].expr
        return not all(map(self._is_constant, body.atoms(sympy.Sum, sympy.Product))) or any(
            self._hides_a_series(inner, (*within, atom.func))
            for inner in {one.func: one for one in body.atoms(AppliedUndef)}.values()
        )

    def _visit(self, node: Any, ranges: Ranges) -> Any:
        if not node.has(sympy.Sum, sympy.Product):
            return node
        if (key := (node, needed_ranges(ranges, node.free_symbols))) not in self._done:
            try:
                self._done[key] = (self._series if isinstance(node, Series) else self._other)(*key)
            except NoTail as obstacle:
                self._done[key] = obstacle
        if isinstance(result := self._done[key], NoTail):
            raise result
        return result

    def _lacks_a_tail(self, node: Expr, ranges: Ranges) -> bool:
        try:
            self._visit(node, ranges)
        except NoTail:
            return True
        return False

    def _other(self, node: Any, ranges: Ranges) -> Any:
        """Sums that have no tails are added up, or differentiated, term by term and tried again."""
        try:
            return rebuilt(node, lambda part: self._visit(part, ranges))
        except NoTail:
            if node.is_Add or node.func == dt:
                totals, rest = self._linear(node, ranges)
                if len(totals) >= (2 if node.is_Add else 1):
                    with suppress(NoTail):  # the first obstacle names the author's own sum
                        return self._together(totals, rest, ranges)
            raise

    def _together(self, totals: list[Expr], rest: list[Expr], ranges: Ranges) -> Expr:
        by_length: dict[Expr, list[Expr]] = {}
        for total in totals:
            _, _, low, high = parts_of(total)
            by_length.setdefault(plain(high - low).as_coeff_Add()[1], []).append(total)
        joined = [part for alike in by_length.values() for part in self._joined(alike, ranges)]
        return _add([self._visit(part, ranges) for part in (*joined, *rest)])

    def _linear(self, node: Expr, ranges: Ranges) -> tuple[list[Expr], list[Expr]]:
        """Terms that add up to the node: first the sums that lack a tail, and then the others."""
        lacking = [one for one in node.args if node.is_Mul and self._lacks_a_tail(one, ranges)]
        if isinstance(node, sympy.Sum) and self._lacks_a_tail(node, ranges):
            return [node], []
        if node.is_Add:
            halves = zip(*(self._linear(term, ranges) for term in node.args), strict=True)
            totals, rest = ([one for part in half for one in part] for half in halves)
            return totals, rest
        if node.func == dt:
            inner, change = node.args[0], dt
        elif len(lacking) == 1:
            inner = lacking[0]
            change = partial(_times, *(factor for factor in node.args if factor is not inner))
        else:
            return [], [node]
        totals, rest = self._linear(inner, ranges)
        names, changed = node.atoms(Symbol), []
        for total in totals:
            term, old, low, high = parts_of(total)
            bound = fresh_index(old, names) if old in node.free_symbols else old
            changed.append(
                series(sympy.Sum, change(substitute(term, {old: bound})), bound, low, high)
            )
        return changed, [change(term) for term in rest]

    def _joined(self, totals: list[Expr], ranges: Ranges) -> list[Expr]:
        """One sum over the shortest of the ranges, and the few terms that are left over."""
        every = [parts_of(total) for total in totals]
        _, bound, low, high = min(every, key=lambda one: plain(one[3] - one[2]).as_coeff_Add()[0])
        if not throughout(self._system, ranges, low, high + 1):
            return totals
        if any(bound in total.free_symbols for total in totals):
            bound = fresh_index(bound, sympy.Tuple(*totals).atoms(Symbol))
        terms, left_over = [], []
        for term, old, first, last in every:
            terms.append(substitute(term, {old: plain(bound + first - low)}))
            if (after := plain(first + high - low + 1)) != plain(last + 1):
                left_over.append(series(sympy.Sum, term, old, after, last))
        return [series(sympy.Sum, _add(terms), bound, low, high), *left_over]

    def _series(self, node: Expr, ranges: Ranges) -> Expr:
        term, old, low, high = parts_of(node)
        taken = {N, *(name for name, _, _ in ranges)}
        bound = old if old not in taken else fresh_index(old, taken | term.atoms(Symbol))
        term, low, high = substitute(term, {old: bound}), plain(low), plain(high)
        if term.has(*(function(bound) for function in self._system.nodes)):
            return node
        is_sum = isinstance(node, sympy.Sum)
        if self._is_constant(node) and (low == 1 or not (is_sum and self._joins_constants)):
            return node
        if (high - low).is_Integer:
            return series(
                node.func, self._visit(term, (*ranges, (bound, low, high))), bound, low, high
            )
        if not is_sum:  # a product of positive factors
            logarithms = series(sympy.Sum, sympy.log(term, evaluate=False), bound, low, high)
            return sympy.exp(self._visit(logarithms, ranges), evaluate=False)
        others = taken - {N}
        term = inline(self._system, term, lambda atom: _ties(atom, bound, others))
        cuts = self._cuts(term, (*ranges, (bound, low, high)))
        if not cuts:
            return self._telescoped(term, (*ranges, (bound, low, high)))
        self.cuts[node] = cuts
        pieces = (
            self._series(series(sympy.Sum, term, bound, before + 1, last), ranges)
            for before, last in pairwise((low - 1, *cuts, high))
        )
        return _add(list(pieces))

    def _cuts(self, term: Expr, ranges: Ranges) -> tuple[Expr, ...]:
        """Indices c1 ≤ c2 ≤ ..., all between the first index less 1 and the last index."""
        *outer, (bound, low, high) = ranges
        known = {N, *(name for name, _, _ in outer)}
        ends = [low - 1, high]
        for turn in sorted(set(_turning_points(term, bound)), key=sympy.default_sort_key):
            for cut in (turn - 1, turn) if turn.free_symbols <= known else ():
                for at, (before, after) in enumerate(pairwise(ends)):
                    if cut not in ends and all(
                        throughout(self._system, tuple(outer), *pair)
                        for pair in ((before, cut), (cut, after))
                    ):
                        ends.insert(at + 1, cut)
                        break
        return tuple(ends[1:-1])

    def _telescoped(self, term: Expr, ranges: Ranges) -> Expr:
        system, (bound, low, high) = self._system, ranges[-1]
        total = series(sympy.Sum, term, bound, low, high)
        rational = SiteSums(system, self._aids)._visit(term, ranges)
        try:
            tail = self._aids.guess_tail(self._aids, system, rational, ranges)
        except Unproved as obstacle:
            raise NoTail(f"no tail is found for {total}: {obstacle}") from None

        guess, mended = tail, set[Expr]()
        while True:
            try:
                step = _change(tail, bound, bound, bound)
                proof = self._aids.prove(GeneralClaim(system, step, "=", term, ranges))
                break
            except Unproved as obstacle:
                end = _end_at(obstacle.region, bound, {low, high} - mended)
                if end is None:
                    message = f"{total} seems to have the tail {guess}, but in its step {obstacle}"
                    raise Unproved(message, obstacle.region) from None
            mended.add(end)
            tail = _with_ends_mended(guess, rational, ranges[-1], mended)
        self.tails.append(Telescoped(total, tail, proof))
        change, least = _change(tail, bound, low, high), 1 if mended else 0
        if throughout(system, ranges[:-1], low + least, high + 1):
            return change
        return _choice(change, sympy.Le(low + least, high + 1, evaluate=False), S.Zero)


def _change(tail: Expr, bound: Symbol, first: Expr, last: Expr) -> Expr:
    """T(last) − T(first − 1)."""
    top, bottom = (substitute(tail, {bound: end}) for end in (last, first - 1))
    return _add([top, _times(S.NegativeOne, bottom)])


def _end_at(region: Region | None, bound: Symbol, ends: set[Expr]) -> Expr | None:
    """The end of the range at which the index stands throughout the region, if there is one."""
    for end in sorted(ends, key=sympy.default_sort_key) if region and bound in region else ():
        with suppress(Split, Unproved):
            if region and integer(end, region) == region[bound]:
                return end
    return None


def _with_ends_mended(
    tail: Expr, term: Expr, span: tuple[Symbol, Expr, Expr], ends: set[Expr]
) -> Expr:
    """The tail, continued to these ends by adding or removing the term that stands there.

    A first or last site may have a formula of its own, which the search did not see.
    """
    bound, low, high = span
    for end, at, inner, sign in ((low, low - 1, low, -1), (high, high, high - 1, 1)):
        if end in ends:
            share = _times(sympy.Integer(sign), substitute(term, {bound: end}))
            value = _add([substitute(tail, {bound: inner}), share])
            tail = _choice(value, sympy.Eq(bound, at, evaluate=False), tail)
    return tail


def _choice(value: Expr, condition: Any, otherwise: Expr) -> Expr:
    return sympy.Piecewise((value, condition), (otherwise, True), evaluate=False)


def _add(terms: list[Expr]) -> Expr:
    return sympy.Add(*terms, evaluate=False)


def _times(*factors: Expr) -> Expr:
    return sympy.Mul(*factors, evaluate=False)


def _ties(atom: Expr, bound: Symbol, others: set[Symbol]) -> bool:
    return bound in atom.free_symbols and bool(atom.free_symbols & others)


def _turning_points(term: Expr, bound: Symbol) -> Iterator[Expr]:
    """The values of j at which two indices meet, inside an `abs`, a `sign` or a condition."""
    for node in term.atoms(sympy.Abs, sympy.sign, Relational, sympy.Min, sympy.Max):
        if bound not in node.free_symbols:
            continue
        atoms = [atom for atom in node.atoms(AppliedUndef) if not atom.args[0].has(AppliedUndef)]
        indices = {plain(atom.args[0]) for atom in atoms} or {*map(plain, node.args), S.Zero}
        moving = {index for index in indices if index.has(bound)}
        fixed = indices - moving if atoms or len(node.args) == 1 else {*map(plain, node.args)}
        for gap in (one - other for one, other in product(moving, fixed)):
            slope = gap.coeff(bound)
            if slope.is_Rational and slope and not (rest := gap - slope * bound).has(bound):
                yield rounding.floor(sympy.expand(-rest / slope))
