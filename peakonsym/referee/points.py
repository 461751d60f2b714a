"""Points that satisfy a claim's hypotheses: generic ones, and ones at the edge."""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

from peakonsym.algebra.numeric.balls import is_complex, rational, real
from peakonsym.referee.analysis.analyst import Analyst
from peakonsym.referee.frames import Member
from peakonsym.referee.indices import COMPARE
from peakonsym.referee.taylor import Scalar, is_exact, mask_of, number_of
from peakonsym.referee.text import Text

Gap = tuple[Scalar, str]  # a value, and how it must compare with 0

# How the coordinates of successive points are drawn. A number n means sizes from 10^−n to 10^n.
STYLES = ("rising", "mixed", 2, "falling", "whole", 6, "mixed", "whole", 1, 15, "mixed", 3, 9)
_MOVES = 40  # tries to move one point to where the hypotheses hold, and more for each hypothesis
_SECANTS = 24  # steps towards the root of a constraint
_HALVINGS = 16  # of the way from a point to the edge


def seeds(is_mild: bool) -> Iterator[int]:
    """The seeds of all points, or only of those with no ties and no extreme sizes."""
    mild = ("rising", "mixed", "falling")
    return (seed for seed in count() if not is_mild or STYLES[seed % len(STYLES)] in mild)


@dataclass(frozen=True)
class Point:
    """Its coordinates are drawn when they are first asked for, and depend only on the `seed`."""

    seed: int
    values: dict[Member, Any] = field(default_factory=dict)
    signed: set[Member] = field(default_factory=set)

    def coordinate(self, name: str, indices: tuple[int, ...], signed: bool, scale: int) -> Any:
        if signed:
            self.signed.add((name, indices))
        if (name, indices) not in self.values:
            self.values[name, indices] = scale * self._drawn(name, indices, signed)
        return self.values[name, indices]

    def _drawn(self, name: str, indices: tuple[int, ...], signed: bool) -> Any:
        dice, style = (
            random.Random(f"{self.seed} {name} {indices}"),
            STYLES[self.seed % len(STYLES)],
        )
        sign = dice.choice((1, -1)) if signed and style != "rising" else 1
        sign = -1 if signed and style == "falling" and not indices else sign
        if style == "whole":
            return rational(sign * dice.randint(1 - signed, 2 + sum(map(abs, indices)) // 2))
        size = rational(dice.randint(1, 96), dice.choice((29, 31, 37)))
        if style in ("rising", "falling") and indices:
            place = rational(dice.randint(1, 30), 31) + abs(indices[-1])
            return place / 2 if style == "rising" else 4 / place
        return (
            sign * size * (rational(10) ** dice.randint(-style, style) if type(style) is int else 1)
        )

    def moved(self, values: dict[Member, Any]) -> "Point | None":
        """The point with other coordinates, unless that makes a positive one 0 or less."""
        if any(value <= 0 and member not in self.signed for member, value in values.items()):
            return None
        short = {member: _rounded(value) for member, value in values.items()}
        return replace(self, values={**self.values, **short})


@dataclass(frozen=True)
class Visit:
    """A point with its valuation. `gaps` is None if a hypothesis has no value there."""

    point: Point
    valuation: Analyst
    gaps: Sequence[Gap] | None

    @property
    def broken(self) -> list[int]:
        """The places of the hypotheses that do not certainly hold."""
        gaps = enumerate(self.gaps or ())
        return [at for at, (gap, sign) in gaps if not COMPARE[sign](number_of(gap), 0)]

    @property
    def is_inside(self) -> bool:
        return self.gaps is not None and not self.broken

    @property
    def is_rational(self) -> bool:
        return all(map(is_exact, self.point.values.values()))

    @property
    def distance(self) -> float:
        """A guide for the search: roughly, how far the point is from satisfying the hypotheses."""
        if self.gaps is None:
            return math.inf
        sizes = (real(abs(number_of(self.gaps[at][0]))).mid() for at in self.broken)
        return sum(float(size.log1p()) + 1e-30 for size in sizes)

    def members_in(self, value: Scalar) -> list[Member]:
        return [name for name, each in self.valuation.bits.items() if each.mask & mask_of(value)]


class Terrain:
    """The points at which some hypotheses hold. `gaps` evaluates those at a point."""

    def __init__(self, text: Text, gaps: Callable[[Analyst], Sequence[Gap]]) -> None:
        self._text, self._gaps, self._dice = text, gaps, random.Random(0)

    def visit(self, point: Point) -> Visit:
        valuation = Analyst(self._text, point.coordinate)
        try:
            return Visit(point, valuation, self._gaps(valuation))
        except ArithmeticError:
            return Visit(point, valuation, None)

    def near(self, point: Point, known: Visit | None) -> Visit | None:
        """A point inside, found from this one. A `known` point inside shortens the search."""
        here = self.visit(point)
        for move in range(_MOVES + 10 * len(here.gaps or ()) if known is None else _MOVES // 8):
            if here.is_inside or here.gaps is None:
                break
            if move % 4 == 3 and (solved := self._on_constraint(here)):
                return solved
            here = self._improved(here)
        if here.is_inside:
            return here
        return known and self.towards(known, here.point, 4)

    def _improved(self, here: Visit) -> Visit:
        """Move one coordinate of one broken hypothesis by a secant step, or else at random."""
        assert here.gaps is not None
        dice, at = self._dice, self._dice.choice(here.broken)
        if not (members := here.members_in(here.gaps[at][0])):
            return here
        member = dice.choice(members)
        old = here.point.values[member]
        factor = rational(dice.randint(5, 12), 4) ** dice.choice((1, -1, 1, -1, 3, -3))
        flip = -1 if member in here.point.signed and dice.random() < 0.3 else 1
        tried = [
            self.visit(
                replace(
                    here.point, values={**here.point.values, member: flip * factor * (old or 1)}
                )
            )
        ]
        if (gaps := tried[0].gaps) is not None and len(gaps) == len(here.gaps):
            way = tried[0].point.values[member] - old
            share = crossing(here.gaps[at][0], gaps[at][0])
            past = 1 + rational(1, 2 ** dice.choice((0, 1, 2, 4, 8, 16, 32)))
            sign = here.gaps[at][1]
            past = 1 if sign == "=" or (sign in ("<=", ">=") and dice.random() < 0.5) else past
            if share is not None and (
                point := here.point.moved({member: old + way * share * past})
            ):
                tried.append(self.visit(point))
        return min([*tried, here], key=lambda visit: visit.distance)

    def _on_constraint(self, here: Visit) -> Visit | None:
        """If only one equation fails, make one coordinate a ball across which it changes sign."""
        assert here.gaps is not None
        at, *others = here.broken
        if others or here.gaps[at][1] != "=" or not (members := here.members_in(here.gaps[at][0])):
            return None
        member = self._dice.choice(members)

        def visit_at(value: Any) -> tuple[Visit, Any]:
            visit = self.visit(replace(here.point, values={**here.point.values, member: value}))
            gap = number_of(visit.gaps[at][0]) if visit.gaps else real("nan")
            return visit, gap if not is_complex(gap) else real("nan")

        old, before = real(here.point.values[member]).mid(), visit_at(here.point.values[member])[1]
        new, width = (old * 9 / 8 + rational(1, 64)).mid(), real(2) ** -140
        for _ in range(_SECANTS):
            if not abs(new - old) > width / 4 or not abs((after := visit_at(new)[1]) - before) > 0:
                break
            old, new, before = new, (new - after * (new - old) / (after - before)).mid(), after
        visit, gap = visit_at(real(new, width))
        is_allowed = visit.broken == [at] and (member in here.point.signed or new > width)
        if not (is_allowed and abs(gap) < 2**40 * width):
            return None
        if not visit_at((new - width / 2).mid())[1] * visit_at((new + width / 2).mid())[1] < 0:
            return None
        gaps = enumerate(visit.gaps or ())
        return replace(visit, gaps=[(0, "=") if place == at else each for place, each in gaps])

    def ties(self, inside: Visit, turn: int) -> Iterator[Visit]:
        """Points at which one coordinate is 0 or 1, or is equal to another."""
        values, dice = inside.point.values, self._dice
        members = _movable(inside.point)
        for _ in range(3):
            member = dice.choice(members[:-1] or members)
            value = (rational(0), values[dice.choice(members)], rational(1))[turn % 3]
            point = inside.point.moved({member: value}) if value != values[member] else None
            if point and (visit := self.visit(point)).is_inside:
                yield visit

    def stretches(self, inside: Visit, turn: int) -> Iterator[Visit]:
        """Points at which one coordinate is far larger or smaller, each in its turn."""
        members = _movable(inside.point)
        for attempt in range(turn, turn + 3):
            member = members[attempt // 2 % len(members)]
            factor = rational(10) ** (
                (-1) ** attempt * (4 + 8 * (attempt // 2 // len(members) % 2))
            )
            point = inside.point.moved({member: factor * inside.point.values[member]})
            if point and (visit := self.visit(point)).is_inside:
                yield visit

    def towards(self, inside: Visit, point: Point, halvings: int) -> Visit | None:
        """The last point inside that halving finds on the way from one inside to one outside."""
        start, found = inside.point.values, None
        ways = {name: point.values[name] - start[name] for name in start if name in point.values}
        share, stride = rational(0), rational(1)
        for _ in range(halvings):
            stride /= 2
            values = {name: start[name] + (share + stride) * way for name, way in ways.items()}
            visit = self.visit(Point(point.seed, values, point.signed))
            if visit.is_inside:
                share, found = share + stride, visit
        return found

    def edges(self, inside: Visit) -> Iterator[Visit]:
        """Points just inside the edge, each reached by moving one coordinate."""
        members = [name for gap, _ in inside.gaps or () for name in inside.members_in(gap)]
        for _ in range(12 if members else 0):
            member, dice = self._dice.choice(members), self._dice
            flip = dice.choice((1, -1)) if member in inside.point.signed else 1
            value = flip * (inside.point.values[member] or 1) * rational(32) ** dice.choice((1, -1))
            far = self.visit(replace(inside.point, values={**inside.point.values, member: value}))
            if far.gaps is None or not far.broken:
                continue
            at = far.broken[0]
            if len(far.gaps) == len(gaps := inside.gaps or ()):
                share, old = crossing(gaps[at][0], far.gaps[at][0]), inside.point.values[member]
                point = share and inside.point.moved({member: old + share * (value - old)})
                exact = point and self.visit(point)
                if exact and exact.gaps and exact.is_inside and number_of(exact.gaps[at][0]) == 0:
                    yield exact
                    continue
            if found := self.towards(inside, far.point, _HALVINGS):
                yield found


def _movable(point: Point) -> list[Member]:
    """Every point has the time, which most claims do not use, and so that comes last."""
    return sorted(point.values, key=lambda member: member == ("t", ()))


def crossing(start: Scalar, end: Scalar) -> Any:
    """The share of the way at which a linear function with these two values is 0."""
    first, second = number_of(start), number_of(end)
    if is_complex(first - second) or not abs(first - second) > 0:
        return None
    share = (rational(first) if type(first) is int else first) / (first - second)
    if is_exact(share) and share.height_bits() < 200:
        return share
    size = float(real(share))
    return rational(*size.as_integer_ratio()) if 1e-30 < abs(size) < 1e30 else None


def _rounded(value: Any) -> Any:
    """A long rational, cut to the length of a float."""
    if value.height_bits() < 160:
        return value
    return rational(*max(-1e200, min(float(real(value)), 1e200)).as_integer_ratio()) or value
