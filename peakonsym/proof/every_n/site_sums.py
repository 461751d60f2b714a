"""Replace each sum over a varying number of sites by the end values of a tail: Theorem 8.

The range of such a sum is first cut at the indices where an `abs`, a `sign` or a case distinction
in its term may change. For each piece a tail T is guessed, and T(j) − T(j − 1) = term is proved as
a claim of its own. The piece from a to b is then T(b) − T(a − 1).
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise, product
from typing import TYPE_CHECKING, Any

import sympy
from sympy import Expr, S, Symbol
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from peakonsym.equations.symbols import N
from peakonsym.proof.every_n.index_ranges import Ranges, needed_ranges, throughout
from peakonsym.proof.every_n.regions import Unproved
from peakonsym.proof.every_n.sum_system import SumSystem
from peakonsym.proof.every_n.summands import find_tail
from peakonsym.proof.every_n.trees import (
    Series,
    fresh_index,
    inline,
    parts_of,
    plain,
    rebuilt,
    series,
    substitute,
)

if TYPE_CHECKING:
    from peakonsym.proof.every_n.claims import ClaimProof


@dataclass(frozen=True, eq=False)
class Telescoped:
    """`proof` shows that tail(j) − tail(j − 1) is the term of `series`, for each j in its range.

    The term is as the author wrote it. Sums inside it are dealt with in that proof.
    """

    series: Expr
    tail: Expr
    proof: "ClaimProof"

    @property
    def summand(self) -> Expr:
        return self.series.function

    def __str__(self) -> str:
        term, bound, low, high = parts_of(self.series)
        step = f"T({bound}) - T({bound} - 1)"
        return f"for {bound} = {low}..{high}, {term} = {step}, with T({bound}) = {self.tail}"


class SiteSums:
    """Removes the sums over sites from formulas, and keeps what justifies it.

    `prove(left, right, ranges)` must prove an equality or raise `Unproved`. `cuts` gives, for each
    sum that was cut, the last indices of all its pieces but the last.
    """

    def __init__(
        self, system: SumSystem, prove: Callable[[Expr, Expr, Ranges], "ClaimProof"]
    ) -> None:
        self._system, self._prove = system, prove
        self.tails: list[Telescoped] = []
        self.cuts: dict[Expr, tuple[Expr, ...]] = {}
        self._done: dict[tuple[Expr, Ranges], Expr] = {}
        self._joins_constants = False

    def removed(self, sides: tuple[Expr, Expr], ranges: Ranges) -> tuple[Expr, Expr]:
        """Two formulas that equal the given ones throughout the ranges."""
        system = self._system
        left, right = (inline(system, side, self._hides_a_series) for side in sides)
        constant = {
            one for one in sympy.Tuple(left, right).atoms(sympy.Sum) if self._is_constant(one)
        }
        self._joins_constants = len(constant) > 1  # so that they can be compared with each other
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
        if not isinstance(node, Series):
            return rebuilt(node, lambda part: self._visit(part, ranges))
        if (key := (node, needed_ranges(ranges, node.free_symbols))) not in self._done:
            self._done[key] = self._series(*key)
        return self._done[key]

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
        return sympy.Add(*pieces, evaluate=False)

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
        rational = SiteSums(system, self._prove)._visit(term, ranges)
        try:
            tail = find_tail(system, rational, ranges)
        except Unproved as obstacle:
            raise Unproved(f"no tail is found for {total}: {obstacle}") from None

        def change(first: Expr, last: Expr) -> Expr:
            top, bottom = (substitute(tail, {bound: end}) for end in (last, first - 1))
            return sympy.Add(top, sympy.Mul(-1, bottom, evaluate=False), evaluate=False)

        try:
            proof = self._prove(change(bound, bound), term, ranges)
        except Unproved as obstacle:
            message = f"{total} seems to have the tail {tail}, but in the step of that tail"
            raise Unproved(f"{message} {obstacle}", obstacle.region) from None
        self.tails.append(Telescoped(total, tail, proof))
        if throughout(system, ranges[:-1], low, high + 1):
            return change(low, high)
        not_reversed = sympy.Le(low, high + 1, evaluate=False)
        return sympy.Piecewise((change(low, high), not_reversed), (S.Zero, True), evaluate=False)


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
                yield sympy.floor(sympy.expand(-rest / slope))
