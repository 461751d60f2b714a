"""Prepare a summand for the search for its tail, and put the tail together from what is found.

A summand such as m_j exp(−|x_k − x_j|) is first freed of `abs` and `sign`. It is then written as a
sum of products (a factor without j) × (a factor without the other indices), and a tail is sought
for each second factor. This too is only a search, on which no verdict rests.
"""

from functools import lru_cache, partial
from itertools import product
from typing import Any

import sympy
from sympy import Expr, S, Symbol
from sympy.core.function import AppliedUndef

from peakonsym.equations.symbols import N, dt
from peakonsym.expressions.trees import Series, fresh_index, rebuilt, series, substitute
from peakonsym.proof.every_n.rules.analytic import ClaimReader
from peakonsym.proof.every_n.rules.inequalities import sign_of
from peakonsym.proof.every_n.rules.proofs import Aids
from peakonsym.proof.every_n.rules.sums.index_ranges import Ranges, in_widest_parts
from peakonsym.proof.every_n.rules.sums.region_evaluator import branch_of
from peakonsym.proof.every_n.rules.sums.regions import Region, Unproved
from peakonsym.proof.every_n.rules.sums.sum_system import SumSystem
from peakonsym.proof.every_n.search.tails import TailSearch

_MAX_PAIRS = 400

Pairs = list[tuple[Expr, Expr]]  # a sum of products, of which only the second factors contain j


def find_tail(aids: Aids, system: SumSystem, summand: Expr, ranges: Ranges) -> Expr:
    """A guess at T with T(j) − T(j − 1) = summand, where j is the index of the last range."""
    if system.is_constant(summand):
        return _tail_of(aids, system, summand, ranges)
    groups = next(
        in_widest_parts(system, ranges, partial(_groups, aids, system, summand, ranges)), []
    )
    return sympy.Add(*(outer * _tail_of(aids, system, inner, ranges) for outer, inner in groups))


def _groups(aids: Aids, system: SumSystem, summand: Expr, ranges: Ranges, region: Region) -> Pairs:
    """The separated summand, in which no first factor is a numerical multiple of another."""
    reader, bound = ClaimReader(system, system.counts(region[N]), aids), ranges[-1][0]
    others = {name for name, _, _ in ranges[:-1]}
    groups: dict[Any, tuple[Expr, Any, list[Expr]]] = {}
    for outer, inner in _separate(_settled(reader, region, bound, summand), bound, others):
        if value := reader(outer, region):
            factor, unit = (outer, value.constant) if value.powers else (S.One, 1)
            _, unit, inners = groups.setdefault(frozenset(value.powers.items()), (factor, unit, []))
            inners.append(sympy.Rational(value.constant / unit) * inner)
    return [(outer, sympy.Add(*inners)) for outer, _, inners in groups.values()]


def _settled(reader: ClaimReader, region: Region, bound: Symbol, node: Any) -> Any:
    """The formula with each sign and case that depends on j replaced by its value in the region."""
    if bound not in node.free_symbols or isinstance(node, Series):
        return node
    visit = partial(_settled, reader, region, bound)
    if isinstance(node, sympy.Abs | sympy.sign):
        is_sign = isinstance(node, sympy.sign)
        sign = sympy.Integer(sign_of(reader, reader(node.args[0], region), strict=is_sign))
        return sign if is_sign else sign * visit(node.args[0])
    if isinstance(node, sympy.Piecewise) and not any(cond.has(sympy.Mod) for _, cond in node.args):
        return visit(branch_of(node, region))
    return rebuilt(node, visit)


def _separate(node: Expr, bound: Symbol, others: set[Symbol]) -> Pairs:
    if bound not in node.free_symbols:
        return [(node, S.One)]
    atoms = node.atoms(AppliedUndef, sympy.Sum)
    if not node.free_symbols & others and all(bound in atom.free_symbols for atom in atoms):
        return [(S.One, node)]
    parts = [_separate(part, bound, others) for part in node.args if isinstance(part, Expr)]
    if node.is_Add:
        return [pair for part in parts for pair in part]
    if node.is_Mul:
        return _multiplied(parts)
    if node.is_Pow and node.exp.is_Rational and len(parts[0]) == 1:
        return [(outer**node.exp, inner**node.exp) for outer, inner in parts[0]]
    if node.is_Pow and node.exp.is_Integer and node.exp > 0:
        return _multiplied(parts[:1] * int(node.exp))
    if node.func == dt:
        return [pair for f, g in parts[0] for pair in ((dt(f), g), (f, dt(g)))]
    if node.func in (sympy.exp, sympy.cosh, sympy.sinh):
        outer = sympy.Add(*(f * g for f, g in parts[0] if bound not in g.free_symbols))
        inner = sympy.Add(*(f * g for f, g in parts[0] if bound in g.free_symbols))
        weights = {sympy.exp: (1, 0), sympy.cosh: (S.Half, S.Half), sympy.sinh: (S.Half, -S.Half)}
        return [
            (weight * sympy.exp(sign * outer), sympy.exp(sign * inner))
            for sign, weight in zip((1, -1), weights[node.func], strict=True)
            if weight
        ]
    return [(S.One, node)]


def _multiplied(parts: list[Pairs]) -> Pairs:
    pairs: Pairs = [(S.One, S.One)]
    for part in parts:
        pairs = [(a * c, b * d) for (a, b), (c, d) in product(pairs, part)]
        if len(pairs) > _MAX_PAIRS:
            raise Unproved(f"multiplied out, its term has more than {_MAX_PAIRS} parts")
    return pairs


@lru_cache(maxsize=256)
def _tail_of(aids: Aids, system: SumSystem, term: Expr, ranges: Ranges) -> Expr:
    """If the term reads differently for even and odd N, then so does its tail."""
    bound = ranges[-1][0]
    if bound not in term.free_symbols:
        return bound * term
    if system.is_constant(term):
        inner = fresh_index(bound, term.free_symbols)
        return series(sympy.Sum, substitute(term, {bound: inner}), inner, 1, bound)
    branches: dict[Any, Expr] = {}
    for tail, condition in in_widest_parts(
        system, ranges, partial(_search, aids, system, term, bound)
    ):
        if condition == sympy.true:
            return tail
        branches.setdefault(condition, tail)
    if len(set(branches.values())) == 1:
        return next(iter(branches.values()))
    return sympy.Piecewise(*((tail, condition) for condition, tail in branches.items()))


def _search(
    aids: Aids, system: SumSystem, term: Expr, bound: Symbol, region: Region
) -> tuple[Expr, Any]:
    reader = ClaimReader(system, system.counts(region[N]), aids)
    if not (value := reader(term, region)):
        return S.Zero, sympy.true
    for summand, tail in system.known_tails:
        ratio = value / reader(summand.expr, {**region, summand.variables[0]: region[bound]})
        if not ratio.powers:
            stated = substitute(tail.expr, {tail.variables[0]: bound})
            return sympy.Rational(ratio.constant) * stated, sympy.true
    search = TailSearch(reader, region, bound)
    if (found := search.tail(value)) is None:
        raise Unproved("no ratio of products of the sums has its terms as differences")
    return found, search.coordinates.congruences
