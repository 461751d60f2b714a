"""Measure how many sites a term involves, and how far each index sees (Theorems 10 and 11).

An *anchor* is an index, or one of the two places 0 and N + 1 beyond the ends. Its *window* has the
offsets that are added to it, in the indices of members and in comparisons. Deleting a site outside
the window changes neither the members that it names nor the outcome of those comparisons.
"""

from collections.abc import Collection, Iterable

from peakonsym.claims.every_n.elementary.terms import trees
from peakonsym.claims.every_n.elementary.terms.integers import (
    Affine,
    IndexTest,
    OutOfReach,
    between,
    unknown,
)
from peakonsym.claims.every_n.elementary.terms.trees import Tree
from peakonsym.claims.every_n.elementary.terms.writing import described

LEFT, RIGHT = "the left end", "the right end"


def rank(term: Tree) -> int:
    """The most bound indices in one term, once all is multiplied out.

    An index that is used as a number counts as a sum of ones. Raises `OutOfReach` unless the term
    is a polynomial in sums.
    """
    if term.kind in ("number", "count") or trees.under_rates(term)[0].kind == "name":
        return int(term.kind == "count")
    if term.kind in ("+", "*", "if", "sum"):
        ranks = [*map(rank, trees.opened(term)[1] if term.bound else term.parts)]
        return (sum(ranks) if term.kind == "*" else max(ranks)) + (term.kind == "sum")
    if term.kind == "^" and (exponent := trees.natural(term.parts[1])) is not None:
        return exponent * rank(term.parts[0])
    if term.kind in ("^", "call") and not any(map(rank, term.parts)):
        return 0
    raise OutOfReach(f"{described(term)} is no polynomial in sums over sites")


class AnchorWindows:
    """`free` names the indices that have one value. All others are summed over, or universal."""

    def __init__(self, free: Collection[str] = ()) -> None:
        self._fixed = [LEFT, RIGHT, *free]
        self._offsets: dict[str, set[int]] = {anchor: {0} for anchor in self._fixed}
        self._tests: list[IndexTest] = []

    def see(self, term: Tree) -> None:
        """Note the members and comparisons of a term whose `rank` is known."""
        parts = term.parts
        if term.kind == "name":
            for index in term.indices:
                self.reach(index)
        elif term.kind == "if":
            self.compare(term.tests)
        elif term.kind == "sum":
            name, (body,) = trees.opened(term)
            self.compare(between(term.low, unknown(name), term.high))
            parts = (body,)
        for part in parts:
            self.see(part)

    def reach(self, index: Affine) -> None:
        anchor, offset = anchored(index)
        self._offsets.setdefault(anchor, {0}).add(offset)

    def compare(self, tests: Iterable[IndexTest]) -> None:
        self._tests += tests

    def close(self) -> None:
        """Widen the windows until they hold each comparison. An end or a free index gives way."""
        for gap, sign in self._tests:
            upper = Affine(tuple(pair for pair in gap.slopes if pair[1] > 0))
            (high, above), (low, below) = anchored(upper), anchored(upper - gap)
            shift = above - below  # the test compares `low` with `high + shift`
            shift += sign == ">=" and shift < 0  # a <= b - 1 is a < b, which needs no neighbour
            options = [(high, shift), (low, -shift)]
            if not any(offset in self.window(anchor) for anchor, offset in options):
                order = [*self._fixed, high, low]
                anchor, offset = min(options, key=lambda option: order.index(option[0]))
                self._offsets.setdefault(anchor, {0}).add(offset)
        self._tests = []

    def window(self, anchor: str) -> range:
        offsets = self._offsets.get(anchor, {0})
        return range(min(offsets), max(offsets) + 1)

    def share_ends(self, other: "AnchorWindows") -> None:
        for end in (LEFT, RIGHT):
            self._offsets[end] |= other._offsets[end]

    @property
    def width(self) -> int:
        """Of the widest window of an index that is not free."""
        return max((len(self.window(k)) for k in self._offsets if k not in self._fixed), default=1)

    @property
    def kept(self) -> int:
        """The most sites that the windows of the ends and of the free indices can contain."""
        free = sum(len(self.window(index)) for index in self._fixed[2:])
        return self.window(LEFT)[-1] - self.window(RIGHT)[0] + free


def anchored(index: Affine) -> tuple[str, int]:
    match index.slopes:
        case ():
            return LEFT, index.constant
        case (("N", 1),):
            return RIGHT, index.constant - 1
        case ((name, 1),):
            return name, index.constant
    raise OutOfReach(f"{described(index)} is not at a fixed distance from an index or an end")
