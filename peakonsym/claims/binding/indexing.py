"""The integers in a formula: indices, ranges, subsets, and the conditions that compare them."""

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import combinations
from typing import Any

import sympy
from sympy import Expr
from sympy.core.function import AppliedUndef

from peakonsym._errors import InputError, LimitError
from peakonsym.claims.vocabulary import NeedsNumberError
from peakonsym.equations.symbols import N
from peakonsym.expressions import arithmetic
from peakonsym.language import limits, syntax
from peakonsym.language.places import ReadError, located
from peakonsym.language.syntax import Interval, Name, Node, Range, Relation, Span, Subset

# What the bound indices and arguments stand for: an expression, a matrix, or a subset, which is a
# tuple of integers in increasing order.
Values = Mapping[str, Any]

COMPARISONS = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class Indexer:
    """Counts for a binder, whose `scalar` it uses. If it is `symbolic`, indices may be symbols."""

    def __init__(self, scalar: Callable[[Node, Values], Expr], symbolic: bool) -> None:
        self.scalar, self.symbolic = scalar, symbolic
        self._repeats = 1  # how often the enclosing ranges repeat the formula at hand

    @contextmanager
    def outside_ranges(self) -> Iterator[None]:
        """A block that the enclosing ranges do not repeat. It may leave a range unfinished."""
        outer, self._repeats = self._repeats, 1
        try:
            yield
        finally:
            self._repeats = outer

    def index(self, node: Node, values: Values) -> Expr:
        """An integer, or for a symbolic N an expression in integer symbols."""
        value = self.scalar(node, values)
        if self.symbolic and not value.is_Rational:
            is_whole = all(symbol.is_integer for symbol in value.free_symbols)
            if not is_whole or value.has(sympy.Pow, AppliedUndef):
                raise NeedsNumberError("an index is not linear")
            value = in_normal_form(value)
            if any(part.is_irrational for part in value.atoms(sympy.NumberSymbol, sympy.Function)):
                raise ReadError("an index must be an integer", node.place)
            return value
        if not value.is_Integer:
            found = f", not {value}" if value.is_Rational and value.q < 10**9 > abs(value.p) else ""
            raise ReadError(f"an index must be an integer{found}", node.place)
        if abs(value) > limits.INDEX:
            raise located(
                LimitError(f"this index is past the limit of {limits.INDEX:,}"), node.place
            )
        return value

    def integer(self, node: Node, values: Values) -> int:
        if not (value := self.index(node, values)).is_Integer:
            raise NeedsNumberError("the length of a sum, product or determinant varies")
        return int(value)

    def span(self, span: Range | Interval | Subset, values: Values) -> list[int]:
        """The integers of a range or a set, in increasing order."""
        members: Iterable[int]
        if isinstance(span, Subset):
            if (found := subset_named(span.name, values)) is None:
                raise ReadError(f"{span.name.name} is not a subset", span.place)
            members = found
        else:
            low, high = self.integer(span.low, values), self.integer(span.high, values)
            if high - low >= limits.RANGE:
                message = f"this range is past the limit of {limits.RANGE:,} values"
                raise located(LimitError(message), span.place)
            members = range(low, high + 1)
        excluded: set[int] = set()
        for node in span.excluded:
            subset = subset_named(node, values)
            excluded.update([self.integer(node, values)] if subset is None else subset)
        return [at for at in members if at not in excluded]

    def cases(self, ranges: Sequence[Span], values: Values) -> Iterator[Values]:
        """The values with each combination of the indices added."""
        if not ranges:
            yield values
            return
        choices, outer = self.choices(ranges[0], values), self._repeats
        self._repeats *= len(choices)
        if self._repeats > limits.STEPS:
            raise located(too_long(), ranges[0].place)
        for choice in choices:
            chosen = dict(zip(ranges[0].indices, choice, strict=True))
            yield from self.cases(ranges[1:], {**values, **chosen})
        self._repeats = outer

    def choices(self, span: Span, values: Values) -> list[tuple[Any, ...]]:
        if isinstance(span, Range):
            return [(sympy.Integer(at),) for at in self.span(span, values)]
        pool = self.span(span.pool, values)
        if isinstance(span, syntax.Members):
            sizes = [len(span.indices)]
        else:
            every = range(len(pool) + 1)
            sizes = [*every] if span.size is None else [self.integer(span.size, values)]
        sizes, count = [size for size in sizes if size >= 0], 0
        for size in sizes:
            if (count := count + math.comb(len(pool), size)) > limits.RANGE:
                message = f"this range is past the limit of {limits.RANGE:,} subsets"
                raise located(LimitError(message), span.place)
        subsets = [subset for size in sizes for subset in combinations(pool, size)]
        if isinstance(span, syntax.Members):
            return [tuple(map(sympy.Integer, subset)) for subset in subsets]
        return [(subset,) for subset in subsets]

    def truth(self, link: Relation, values: Values) -> bool | None:
        """Whether one comparison holds, or None if its sides are not both numbers."""
        left, right = (self.scalar(side, values) for side in link.sides)
        if not (left.is_Rational and right.is_Rational):
            return None
        return bool(COMPARISONS[link.signs[0]](left, right))

    def holds(self, conditions: Sequence[Relation], values: Values) -> bool:
        """Whether all of some conditions on indices hold."""
        for link in (link for condition in conditions for link in condition.links()):
            if (truth := self.truth(link, values)) is None:
                if self.symbolic:
                    raise NeedsNumberError("whether a condition holds varies")
                raise ReadError("this condition may compare only indices and numbers", link.place)
            if not truth:
                return False
        return True


def in_normal_form(index: Expr) -> Expr:
    """A formula in symbolic indices, multiplied out.

    SymPy takes a sum over a reversed range to be negative, and here it is 0. So SymPy is given a
    sum or a product only if its range is reversed at no N.
    """
    for part in arithmetic.parts([index]):
        for _, low, high in part.limits if isinstance(part, sympy.Sum | sympy.Product) else ():
            length = (high - low + 1).xreplace({N: sympy.Dummy(integer=True, positive=True)})
            if not sympy.expand(length).is_nonnegative:
                raise NeedsNumberError("an index contains a sum or a product that may be empty")
    return sympy.expand(index.doit())


def subset_named(node: Node, values: Values) -> tuple[int, ...] | None:
    """The members, if the node is the name of a subset."""
    found = values.get(node.name) if isinstance(node, Name) and not node.indices else None
    return found if isinstance(found, tuple) else None


def too_long() -> InputError:
    return LimitError(f"written out, the claim is past the limit of {limits.STEPS:,} operations")
