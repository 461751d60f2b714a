"""Linear formulas in N and the indices, and what follows from inequalities between them."""

import math
import operator
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from peakonsym.language import limits

_MOST_INEQUALITIES = 400
_COMPARE = {">=": operator.ge, "=": operator.eq, "!=": operator.ne}


class OutOfReach(Exception):
    """The claim is not proved in this way. The message says why, in the author's names.

    `n` is a size at which the claim may be false, or may have no meaning.
    """

    def __init__(self, message: str, n: int | None = None) -> None:
        super().__init__(message)
        self.n = n


@dataclass(frozen=True, order=True)
class Affine:
    """A whole number plus whole multiples of variables, which are sorted by name."""

    slopes: tuple[tuple[str, int], ...] = ()
    constant: int = 0

    def __add__(self, other: "Affine | int") -> "Affine":
        if isinstance(other, int):
            return Affine(self.slopes, self.constant + other)
        slopes = dict(self.slopes)
        for name, slope in other.slopes:
            slopes[name] = slopes.get(name, 0) + slope
        kept = sorted(pair for pair in slopes.items() if pair[1])
        return Affine(tuple(kept), self.constant + other.constant)

    def __mul__(self, factor: int) -> "Affine":
        slopes = tuple((name, slope * factor) for name, slope in self.slopes if factor)
        return Affine(slopes, self.constant * factor)

    def __sub__(self, other: "Affine | int") -> "Affine":
        return self + other * -1

    @property
    def variables(self) -> list[str]:
        return [name for name, _ in self.slopes]

    def slope(self, name: str) -> int:
        return dict(self.slopes).get(name, 0)

    def at(self, values: Mapping[str, "Affine"]) -> "Affine":
        """With other formulas in place of some variables, all at once."""
        result = self
        for name, slope in self.slopes:
            if name in values:
                result += (values[name] - unknown(name)) * slope
        return result

    def solved_for(self, name: str) -> "Affine | None":
        """The value of a variable at which the formula is 0, if its slope is 1 or −1."""
        slope = self.slope(name)
        return unknown(name) - self * slope if abs(slope) == 1 else None


def unknown(name: str) -> Affine:
    return Affine(((name, 1),))


def whole(value: int) -> Affine:
    return Affine((), value)


SIZE = unknown("N")


class IndexTest(NamedTuple):
    """`gap sign 0`, where the sign is >=, = or !=."""

    gap: Affine
    sign: str = ">="

    def at(self, values: Mapping[str, Affine]) -> "IndexTest":
        return IndexTest(self.gap.at(values), self.sign)

    @property
    def truth(self) -> bool | None:
        return None if self.gap.slopes else _COMPARE[self.sign](self.gap.constant, 0)


def comparing(left: Affine, sign: str, right: Affine) -> IndexTest:
    if sign in ("=", "!="):
        return IndexTest(left - right, sign)
    gap = left - right if sign.startswith(">") else right - left
    return IndexTest(gap if sign.endswith("=") else gap - 1)


def between(low: Affine, index: Affine, high: Affine) -> tuple[IndexTest, IndexTest]:
    return IndexTest(index - low), IndexTest(high - index)


@dataclass(frozen=True)
class Zone:
    """The whole values of the variables at which none of the `gaps` is negative."""

    gaps: frozenset[Affine] = frozenset()

    def having(self, *gaps: Affine) -> "Zone":
        return Zone(self.gaps.union(gaps))

    def over(self, index: str, low: Affine, high: Affine) -> "Zone":
        return self.having(unknown(index) - low, high - unknown(index))

    @property
    def is_empty(self) -> bool:
        """True is certain. False means only that no contradiction was found."""
        return _is_contradictory(self.gaps)

    def implies(self, gap: Affine) -> bool:
        return gap in self.gaps or self.having(gap * -1 - 1).is_empty

    def truth(self, test: IndexTest) -> bool | None:
        """Whether the test holds, if that is shown to have one answer throughout."""
        gap = test.gap
        if not gap.slopes:
            return test.truth
        if test.sign == ">=":
            return True if self.implies(gap) else False if self.implies(gap * -1 - 1) else None
        if self.implies(gap) and self.implies(gap * -1):
            return test.sign == "="
        return test.sign == "!=" if self.having(gap, gap * -1).is_empty else None

    def split(self, test: IndexTest) -> list["Zone"]:
        """Parts that cover the zone, in each of which the test has one answer."""
        gap = test.gap
        upper = [(gap,)] if test.sign == ">=" else [(gap - 1,), (gap, gap * -1)]
        parts = (self.having(*gaps) for gaps in [*upper, (gap * -1 - 1,)])
        return [part for part in parts if not part.is_empty]

    def cases(self, tests: Sequence[IndexTest]) -> list[tuple["Zone", bool]]:
        """Parts that cover the zone, each with whether all the tests hold in it."""
        if not tests:
            return [(self, True)]
        if (truth := self.truth(tests[0])) is None:
            return [case for part in self.split(tests[0]) for case in part.cases(tests)]
        return self.cases(tests[1:]) if truth else [(self, False)]

    def where(self, tests: Sequence[IndexTest]) -> list["Zone"]:
        """Parts that cover the points at which all the tests hold."""
        zone = self.having(*(test.gap for test in tests if test.sign == ">="))
        others = [test for test in tests if test.sign != ">="]
        return [] if zone.is_empty else [part for part, holds in zone.cases(others) if holds]

    @property
    def least_n(self) -> int | None:
        """The first N at which no contradiction is found, if it is within the limit on N."""
        sizes = range(1, limits.SITES + 1)
        return next((n for n in sizes if not self.having(whole(n) - SIZE).is_empty), None)

    @cached_property
    def pinned(self) -> dict[str, Affine]:
        """The variables that the others determine, as k in k = N. N is the last to be replaced."""
        values: dict[str, Affine] = {}
        for gap in sorted(self.gaps):
            if (rest := gap.at(values)).slopes and self.implies(gap * -1):
                for name in sorted(rest.variables, key=lambda name: (name == "N", "#" not in name)):
                    if (value := rest.solved_for(name)) is not None:
                        values = {old: at.at({name: value}) for old, at in values.items()}
                        values[name] = value
                        break
        return values


@lru_cache(maxsize=65536)
def _is_contradictory(gaps: frozenset[Affine]) -> bool:
    """Fourier–Motzkin elimination, in which each inequality is rounded to whole numbers."""
    rows = _tightened(gaps)
    while not any(row.constant < 0 for row in rows if not row.slopes):
        names = {name for row in rows for name in row.variables}
        if not names or len(rows) > _MOST_INEQUALITIES:
            return False
        name = min(names, key=lambda name: (sum(bool(row.slope(name)) for row in rows), name))
        lower = [row for row in rows if row.slope(name) > 0]
        upper = [row for row in rows if row.slope(name) < 0]
        sums = [one * -two.slope(name) + two * one.slope(name) for one in lower for two in upper]
        rows = _tightened([*(row for row in rows if not row.slope(name)), *sums])
    return True


def _tightened(gaps: Iterable[Affine]) -> list[Affine]:
    least: dict[tuple[tuple[str, int], ...], int] = {}
    for gap in gaps:
        divisor = math.gcd(*(slope for _, slope in gap.slopes)) or 1
        slopes = tuple((name, slope // divisor) for name, slope in gap.slopes)
        constant = gap.constant // divisor
        least[slopes] = min(constant, least.get(slopes, constant))
    return [Affine(slopes, constant) for slopes, constant in least.items()]
