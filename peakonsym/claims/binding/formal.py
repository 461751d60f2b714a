"""Write out a formula with the indices of its sums and products left as symbols."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import sympy
from sympy import Expr

from peakonsym.claims.binding.binder import Binder
from peakonsym.claims.binding.indexing import Values
from peakonsym.claims.binding.matrices import Value
from peakonsym.claims.vocabulary import NeedsNumberError
from peakonsym.language import syntax
from peakonsym.language.syntax import Interval, Range, Span, Subset


@dataclass(frozen=True, eq=False)
class FormalSet:
    """An arbitrary subset of low..high that has the given size, or with no size all of them."""

    low: Expr
    high: Expr
    size: Any = None


@dataclass(frozen=True)
class Repeated:
    """An index that runs over a set. It may have to exceed ("<") or avoid ("!=") another index."""

    member: Expr
    pool: FormalSet
    relation: tuple[str, Expr] | None = None


class _Formal(sympy.Function):
    """A sum or a product of its first argument, over the values of its second."""

    operator: str
    repeated: Repeated


def over_members(value: Expr, operator: str = "") -> tuple[Repeated, Expr] | None:
    """The index and the general term, if the value is a formal "sum" or "prod"."""
    if isinstance(value, _Formal) and operator in ("", value.operator):
        return value.repeated, value.args[0]
    return None


def repeated_over(operator: str, repeats: Sequence[Repeated], term: Expr) -> Expr:
    """The formal "sum" or "prod" of a term, with the first of the indices outermost."""
    for repeated in reversed(repeats):
        attributes = {"operator": operator, "repeated": repeated}
        term = type(operator, (_Formal,), attributes)(term, repeated.member)
    return term


def is_always_even(value: Expr) -> bool:
    """A polynomial of degree d is even at all integers if it is at d + 1 consecutive ones."""
    if not (symbols := sorted(value.free_symbols, key=str)):
        return bool(value.is_even)
    if not value.is_polynomial(*symbols):
        return False
    points = map(sympy.Integer, range(sympy.degree(value, symbols[0]) + 1))
    return all(is_always_even(sympy.expand(value.xreplace({symbols[0]: at}))) for at in points)


class FormalSeries:
    """Makes a binder keep each sum or product as one node, which `over_members` takes apart.

    The binder must be symbolic. What has no such form raises `NeedsNumberError`.
    """

    def __init__(self, binder: Binder) -> None:
        self.binder, binder.series = binder, self._series

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """A block that leaves the binder fit for use even if it ends in an error."""
        with self.binder.lookup.afresh(), self.binder.indexer.outside_ranges():
            yield
            if self.binder.skew or self.binder.rivals:
                raise NeedsNumberError("it has a matrix or cases that must be checked")

    def ends(self, span: Range | Interval | Subset, values: Values) -> tuple[Expr, Expr]:
        if isinstance(span, Subset) or span.excluded:
            raise NeedsNumberError("a range has gaps")
        return self.binder.indexer.index(span.low, values), self.binder.indexer.index(
            span.high, values
        )

    def _series(self, node: syntax.Indexed, values: Values) -> Value:
        if node.operator not in ("sum", "prod"):
            raise NeedsNumberError("it has a matrix inside a sum")
        repeats: list[Repeated] = []
        for span in node.ranges:
            new = list(self._repeats_of(span, values))
            values = {**values, **{i: r.member for i, r in zip(span.indices, new, strict=True)}}
            repeats += new
        value = self.binder.value(node.body, values)
        if not isinstance(value, Expr):
            raise NeedsNumberError("it has a sum or a product of matrices")
        return repeated_over(node.operator, repeats, value)

    def new_index(self, low: Expr, high: Expr) -> sympy.Symbol:
        """A symbol for an index that stays between these two ends."""
        return sympy.Dummy(integer=True)

    def is_even(self, size: Expr) -> bool:
        return is_always_even(size)

    def _repeats_of(self, span: Span, values: Values) -> Iterator[Repeated]:
        if isinstance(span, syntax.Subsets):
            raise NeedsNumberError("it has one sum over subsets inside another")
        pool, relation = span if isinstance(span, Range) else span.pool, None
        if not isinstance(pool, Subset):
            members = FormalSet(*self.ends(pool, values))
        else:
            named = values.get(pool.name.name)
            if not isinstance(named, FormalSet) or len(pool.excluded) + len(span.indices) > 2:
                raise NeedsNumberError("a range has gaps")
            members = named
            relation = (
                ("!=", self.binder.indexer.index(pool.excluded[0], values))
                if pool.excluded
                else None
            )
        for _ in span.indices:
            yield (
                repeated := Repeated(self.new_index(members.low, members.high), members, relation)
            )
            relation = ("<", repeated.member)
