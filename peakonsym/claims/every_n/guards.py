"""Record in a tree where it has no value, and show that a claim never goes there at any N.

A name that exists only for some indices is bound as a case distinction, with a `Fault` in the
remaining case. Once no `Fault` can be reached, those cases are removed.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import sympy
from sympy import Expr, FunctionClass, Lambda, S, Symbol
from sympy.core.function import AppliedUndef
from sympy.functions.elementary.piecewise import ExprCondPair

from peakonsym.equations.symbols import N, dt
from peakonsym.expressions import arithmetic
from peakonsym.expressions.trees import Series, parts_of, rebuilt, series, substitute
from peakonsym.proof.every_n.rules.sums.index_ranges import Ranges, is_within, region_of
from peakonsym.proof.every_n.rules.sums.region_evaluator import holds, integer
from peakonsym.proof.every_n.rules.sums.regions import Region, Unproved, cover
from peakonsym.proof.every_n.rules.sums.sum_system import SumSystem

Condition = Any  # a SymPy condition on indices
Definitions = Mapping[FunctionClass, Lambda]

checked = sympy.Function("<checked>")  # its first argument, provided that the others have values
at_time = sympy.Function("<at>")  # the first argument at the time that the second gives


class Fault(sympy.AtomicExpr):
    """The value in a case where there is none. The text says why."""

    is_commutative = True
    text: str

    def __new__(cls, text: str) -> "Fault":
        fault = super().__new__(cls)
        fault.text = text
        return fault

    def _hashable_content(self) -> tuple[str]:
        return (self.text,)

    def _sympystr(self, _: object) -> str:
        return "undefined"


def first_of(cases: Sequence[tuple[Expr, Condition]]) -> Expr:
    """The value of the first case whose condition holds. The last condition must be true."""
    kept = [case for case in cases if case[1] != S.false]
    kept = kept[: [condition == S.true for _, condition in kept].index(True) + 1]
    if len(kept) == 1:
        return kept[0][0]
    return sympy.Basic.__new__(sympy.Piecewise, *(ExprCondPair(*case) for case in kept))


def guarded(value: Expr, condition: Condition, fault: str) -> Expr:
    return first_of([(value, condition), (Fault(fault), S.true)])


@dataclass(frozen=True)
class Extent:
    """The values of N and of some indices: all those within the ranges that meet the conditions."""

    smallest_n: int
    ranges: Ranges = ()
    conditions: tuple[Condition, ...] = ()

    def over(self, index: Symbol, low: Expr, high: Expr) -> "Extent":
        return replace(self, ranges=(*self.ranges, (index, low, high)))

    def where(self, *conditions: Condition) -> "Extent":
        new = tuple(each for each in conditions if each != S.true)
        return replace(self, conditions=self.conditions + new)

    def parts(self) -> list[Region]:
        """Regions that cover the extent exactly, in the order of their smallest N."""
        return _parts(self)

    def implies(self, condition: Condition) -> bool:
        return condition == S.true or not self.where(sympy.Not(condition)).parts()


@lru_cache(maxsize=1024)
def _parts(extent: Extent) -> list[Region]:
    def inside(region: Region) -> Region | None:
        is_inside = is_within(extent.ranges, region)
        return region if is_inside and all(holds(c, region) for c in extent.conditions) else None

    whole = region_of(SumSystem(sums={}, smallest_n=extent.smallest_n), extent.ranges)
    found = (region for region, _ in cover(whole, inside) if region is not None)
    return sorted(found, key=lambda region: region[N].constant)


def require_defined(tree: Expr, extent: Extent, definitions: Definitions) -> None:
    """Raise `Unproved` unless the tree has a value, as far as its indices go, throughout."""
    seen: set[tuple[Expr, Extent]] = set()
    waiting = [(tree, extent)]
    while waiting:
        if (entry := waiting.pop()) not in seen:
            seen.add(entry)
            waiting += _below(*entry, definitions)


def _below(node: Any, extent: Extent, definitions: Definitions) -> Iterator[tuple[Expr, Extent]]:
    """Check one node, and yield the trees that its value needs, each where it is needed."""
    if isinstance(node, Fault):
        if parts := extent.parts():
            raise Unproved(f"at N = {parts[0][N].constant}, {node.text}", parts[0])
    elif isinstance(node, sympy.Piecewise):
        for value, condition in node.args:
            yield value, extent.where(condition)
            extent = extent.where(sympy.Not(condition))
    elif isinstance(node, Series):
        term, bound, low, high = parts_of(node)
        yield from ((end, extent) for end in (low, high))
        _require_integers((low, high), extent)
        index = Symbol(f"{bound}#{len(extent.ranges)}", integer=True)
        yield substitute(term, {bound: index}), extent.over(index, low, high)
    else:
        yield from ((part, extent) for part in node.args)
        if isinstance(node, AppliedUndef) and node.func not in (dt, checked, at_time):
            _require_integers(node.args, extent)
        if node.func in definitions:
            yield _body(node, definitions), extent


def _require_integers(indices: Sequence[Expr], extent: Extent) -> None:
    for index in (index for index in indices if not index.is_integer):
        for part in extent.parts():
            list(cover(part, lambda region, index=index: integer(index, region)))  # type: ignore[misc]


def _body(use: Expr, definitions: Definitions) -> Expr:
    definition = definitions[use.func]
    return substitute(definition.expr, dict(zip(definition.variables, use.args, strict=True)))


@lru_cache(maxsize=4096)
def unguarded(node: Any) -> Any:
    """A tree with the same value wherever this one has a value."""
    if node.func == checked:
        return unguarded(node.args[0])
    if isinstance(node, Series):
        term, bound, low, high = parts_of(node)
        return series(node.func, unguarded(term), bound, unguarded(low), unguarded(high))
    if isinstance(node, Fault):
        return S.Zero
    if not isinstance(node, sympy.Piecewise):
        return rebuilt(node, unguarded)
    cases = [(unguarded(value), when) for value, when in node.args if not isinstance(value, Fault)]
    return first_of([*cases[:-1], (cases[-1][0] if cases else S.Zero, S.true)])


def written_out(node: Any, definitions: Definitions) -> Any:
    """The unguarded tree, with each definition replaced by its body."""
    node = unguarded(node)
    if isinstance(node, Series):
        term, *limits = parts_of(node)
        return series(node.func, written_out(term, definitions), *limits)
    if node.func in definitions:
        return written_out(_body(node, definitions), definitions)
    return rebuilt(node, lambda part: written_out(part, definitions))


def reached(trees: Sequence[Expr], definitions: Definitions) -> set[Expr]:
    """All parts of the unguarded trees, and of the definitions that they lead to."""
    found: set[Expr] = set()
    while new := arithmetic.parts(map(unguarded, trees)) - found:
        found |= new
        trees = [definitions[f].expr for f in {part.func for part in new} if f in definitions]
    return found
