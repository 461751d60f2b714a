"""The integers in a formula: ranges, subsets, conditions, and which case of a name applies."""

import math
import operator
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, pairwise
from typing import Any

from peakonsym.algebra.numeric.balls import rational
from peakonsym.language.records import Definition
from peakonsym.language.syntax import Members, Name, Node, Range, Relation, Span, Subset
from peakonsym.referee.taylor import METER, Germ, RejectedError, Scalar

# What the bound letters stand for: a number, a subset as a rising tuple, or an `Argument`.
Letters = Mapping[str, Any]

COMPARE = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class Counting(ABC):
    """The part of the valuation that needs no point."""

    @abstractmethod
    def scalar(self, node: Node, letters: Letters) -> Scalar: ...

    def number(self, node: Node, letters: Letters) -> Any:
        if isinstance(value := self.scalar(node, letters), Germ):
            raise RejectedError("an index, or a condition on indices, is not a number")
        return value

    def integer(self, node: Node, letters: Letters) -> int:
        if type(node) is Name and type(value := letters.get(node.name)) is int and not node.indices:
            return value
        if type(value := self.number(node, letters)) is not int and value.denominator != 1:
            raise RejectedError(f"an index is {value}, which is no integer")
        return int(value)

    def members(self, span: Any, letters: Letters) -> list[int]:
        """The integers of a range or a set. A reversed range has none."""
        pool: Any
        if not isinstance(span, Subset):
            pool = range(self.integer(span.low, letters), self.integer(span.high, letters) + 1)
        elif (pool := subset_named(span.name, letters)) is None:
            raise RejectedError(f"{span.name.name} is not a subset")
        METER.spend(len(pool))
        excluded: set[int] = set()
        for node in span.excluded:
            subset = subset_named(node, letters)
            excluded.update([self.integer(node, letters)] if subset is None else subset)
        return [at for at in pool if at not in excluded]

    def choices(self, span: Span, letters: Letters) -> Iterator[tuple[Any, ...]]:
        if isinstance(span, Range):
            return zip(self.members(span, letters))
        pool = self.members(span.pool, letters)
        if isinstance(span, Members):
            return combinations(pool, len(span.indices))
        sizes = range(len(pool) + 1) if span.size is None else [self.integer(span.size, letters)]
        METER.spend(sum(math.comb(len(pool), size) for size in sizes if size >= 0))
        return ((subset,) for size in sizes if size >= 0 for subset in combinations(pool, size))

    def each_case(self, ranges: Sequence[Span], letters: Letters) -> Iterator[Letters]:
        """The letters with each combination of the indices added, the first range outermost."""
        if not ranges:
            yield letters
            return
        for choice in self.choices(ranges[0], letters):
            METER.spend(1)
            chosen = dict(zip(ranges[0].indices, choice, strict=True))
            yield from self.each_case(ranges[1:], {**letters, **chosen})

    def holds(self, conditions: Sequence[Relation], letters: Letters) -> bool:
        return all(
            COMPARE[sign](self.number(left, letters), self.number(right, letters))
            for condition in conditions
            for (left, right), sign in zip(pairwise(condition.sides), condition.signs, strict=True)
        )

    def fitting(
        self, cases: Sequence[Definition], indices: Sequence[int]
    ) -> list[tuple[Definition, Letters]]:
        """The cases that apply, each with the values of its variables, in the order of `rank`."""
        found = ((case, self._match(case, indices)) for case in sorted(cases, key=rank))
        return [(case, letters) for case, letters in found if letters is not None]

    def _match(self, case: Definition, indices: Sequence[int]) -> Letters | None:
        letters: dict[str, int] = {}
        for pattern, name, index in zip(case.head.indices, case.variables, indices, strict=True):
            if name:
                start, end = (self.number(pattern, {**letters, name: at}) for at in (0, 1))
                if start == end:
                    raise RejectedError(f"an index of {case.head.name} is not linear in {name}")
                letters[name] = int((rational(index - start) / (end - start)).floor())
            if self.number(pattern, letters) != index:
                return None
        if any(letters[span.index] not in self.members(span, letters) for span in case.ranges):
            return None
        return letters if self.holds(case.conditions, letters) else None


def rank(case: Definition) -> tuple[int, bool]:
    """The case with the fewest variables applies, and among those one with a range or condition."""
    return case.generality, not (case.ranges or case.conditions)


def subset_named(node: Node, letters: Letters) -> tuple[int, ...] | None:
    found = letters.get(node.name) if isinstance(node, Name) and not node.indices else None
    return found if type(found) is tuple else None
