"""Choose, for each sum, a lemma that expresses it by sums nearer to a chosen centre.

The sums of one family whose arguments differ by fixed integers are the points of a lattice. Each
lemma ties together a few neighbouring points. If a sum is the farthest from the centre in some
instance of a lemma, and its coefficient there is not zero, that instance is its *rule*. The sums
that have no rule are left as indeterminates. Which rule is chosen affects only whether a proof is
found. That a coefficient is not zero is what a proof relies on: see Theorem 5 of docs/method.md.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache, partial
from itertools import product
from operator import mul
from typing import Literal, NamedTuple

from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.proof.every_n.rules.lemmas.instances import (
    Atom,
    Lemma,
    LemmaInstance,
    lemmas_of,
    relation_of,
)
from peakonsym.proof.every_n.rules.lemmas.kernel_lemmas import Point, shifted
from peakonsym.proof.every_n.rules.sums.generators import Generators, Total
from peakonsym.proof.every_n.rules.sums.regions import Form

# Where the centre is put: at an end of the range of sizes if one is in reach, or amid the sums.
Placement = Literal["smallest size", "largest size", "middle"]
PLACEMENTS: tuple[Placement, ...] = ("smallest size", "largest size", "middle")

# A product of sums, and the level whose weight w multiplies it (None if there is no such factor).
Product = tuple[tuple[Atom, ...], int | None]
Rank = tuple[int, int, int, int, Point]


class Rule(NamedTuple):
    """The instance says that lead × pivot + rest = 0, where neither part contains the pivot."""

    instance: LemmaInstance
    lead: dict[Product, int]
    rest: dict[Product, int]
    atoms: tuple[Atom, ...]  # all those in the two parts


def squared_length(kernel: Kernel, step: Sequence[float]) -> float:
    """The measure of distance in which a kernel's lemmas are most symmetric.

    Its coordinates are the powers with which one node enters a sum near 0 and near infinity.
    """
    if kernel is Kernel.CAUCHY:
        i, j, r, s = step[:4]
        first, second = 2 * i - j + r, 2 * j - i + s
        return first * first + first * second + second * second + r * r + r * s + s * s
    size, label = step[:2]
    return ((2 if kernel is Kernel.HANKEL else 1) * size + label) ** 2 + label * label


def slopes_of(total: Total) -> tuple[str, tuple]:
    """What all the sums in one lattice share."""
    return total.name, tuple(argument.slopes for argument in total.arguments)


def point_of(total: Total) -> Point:
    return tuple(int(argument.constant) for argument in total.arguments)


class SumLattice:
    """The lattice through the given sums, with a centre that is placed with regard to them."""

    def __init__(self, frame: Generators, totals: Sequence[Total], placement: Placement) -> None:
        self._frame = frame
        self.family, self._slopes = slopes_of(totals[0])
        family = frame.families[self.family]
        self._kernel, self._kinds = family.kernel, family.kernel.kinds
        self._has_levels = family.divisor is not None
        self._floors, self._ceilings = self._ends(totals[0])
        self.centre = self._place_centre([point_of(total) for total in totals], placement)
        # Of two points that are equally far, the one nearer to the centre's end counts as nearer.
        at_top = [
            at == top != bottom
            for at, top, bottom in zip(self.centre, self._ceilings, self._floors, strict=False)
        ]
        self._lean = [-1 if top else 1 for top in at_top] + [1] * (len(self.centre) - self._kinds)
        self.canonical, self.rank = cache(self._canonical), cache(self._rank)
        self.rule = cache(self._find_rule)
        ends = (
            None if end is None else end - at
            for bounds in (self._floors, self._ceilings)
            for end, at in zip(bounds, self.centre, strict=False)
        )
        level = (min(self.centre[-1], 3), self._has_level(0)) if self._has_levels else None
        self._choices = _choices_for(self._kernel, level, *ends)

    def _ends(self, total: Total) -> tuple[list[int | None], list[int | None]]:
        """For each kind, the least and greatest coordinate at which a sum may be divided by.

        There is no bound on a side where the region leaves ever more room, by Theorem 5.
        """
        floors: list[int | None] = []
        ceilings: list[int | None] = []
        for size, count in zip(self._frame.sizes(total), self._frame.poles or (), strict=True):
            varying = Form(0, size.slopes)
            for bounds, room, sign in ((floors, varying, -1), (ceilings, count.minus(varying), 1)):
                if any(slope > 0 for slope in room.slopes):
                    bounds.append(None)
                else:  # with a negative slope, no coordinate is safe
                    bounds.append(sign * (-(10**9) if room.slopes else int(room.constant)))
        return floors, ceilings

    def _place_centre(self, points: Sequence[Point], placement: Placement) -> Point:
        mean = [sum(column) / len(points) for column in zip(*points, strict=True)]
        choices: list[Sequence[int]] = []
        for kind, ends in enumerate(zip(self._floors, self._ceilings, strict=True)):
            near = [end for end in ends if end is not None and abs(end - mean[kind]) <= 8]
            if near and placement != "middle":
                choices.append([near[0 if placement == "smallest size" else -1]])
            else:
                choices.append([int(mean[kind] // 1), int(mean[kind] // 1) + 1])
        reach = 1 + round(max(abs(sizes[0] - at) for sizes, at in zip(choices, mean, strict=False)))
        for at in mean[self._kinds : 2 * self._kinds]:
            choices.append(range(round(at) - reach, round(at) + reach + 1))
        if self._has_levels:
            choices.append([max(point[-1] for point in points)])

        def distance(centre: Point) -> float:
            return squared_length(self._kernel, [a - b for a, b in zip(centre, mean, strict=True)])

        return min(product(*choices), key=distance)

    def forms(self, point: Point) -> tuple[Form, ...]:
        return tuple(map(Form, point, self._slopes))

    def total(self, atom: Atom) -> Total:
        total = Total(self.family, self.forms(atom.point), atom.order, atom.second)
        return self._frame.without_idle_labels(total)

    def atom(self, total: Total) -> Atom | int:
        """The sum as an atom of this lattice, or its value if that is 0 or 1 in the region."""
        return self._moved(Atom(point_of(total), total.order, total.second), None)

    def _moved(self, atom: Atom, by: Point | None) -> Atom | int:
        point = self.canonical(atom.point if by is None else shifted(atom.point, by))
        if isinstance(point, int):
            return 0 if atom.order else point
        return Atom(point, atom.order, atom.second)

    def _canonical(self, point: Point) -> Point | int:
        """A sum's trivial value, or else the nearest to the centre of the points that mean it."""
        if (value := self._frame.trivial_value(Total(self.family, self.forms(point)))) is not None:
            return value
        if all(point[kind] or self._slopes[kind] for kind in range(self._kinds)):
            return point
        reach = sum(map(abs, shifted(point, self.centre, -1))) + 1
        return min(self._synonyms(point, reach), key=self._place)

    def _synonyms(self, point: Point, reach: int) -> Iterator[Point]:
        """A sum with no node of one kind does not depend on that kind's label."""
        idle = [kind for kind in range(self._kinds) if not (point[kind] or self._slopes[kind])]
        if not idle:
            yield point
            return
        at = self._kinds + idle[0]
        for label in range(point[at] - reach, point[at] + reach + 1):
            yield (*point[:at], label, *point[at + 1 :])

    def _place(self, point: Point) -> tuple[int, int, Point]:
        step = shifted(point, self.centre, -1)
        levels = 2 * abs(step[-1]) + (step[-1] > 0) if self._has_levels else 0
        ties = tuple(map(mul, step, self._lean))
        return levels, int(squared_length(self._kernel, step)), ties

    def _rank(self, atom: Atom) -> Rank:
        """A rule expresses an atom by atoms of lower rank."""
        return atom.second, atom.order, *self._place(atom.point)

    def _find_rule(self, pivot: Atom) -> Rule | None:
        key = pivot._replace(point=shifted(pivot.point, self.centre, -1))
        if key not in self._choices:
            serving = (one for one in self._instances(pivot) if self._solved(*one, pivot))
            self._choices[key] = next(serving, None)
        return (choice := self._choices[key]) and self._solved(*choice, pivot)

    def _instances(self, pivot: Atom) -> Iterator[tuple["_Use", Point]]:
        """Those in which the pivot has the highest rank, each with its base less the centre.

        The ones whose other sums are nearest to the centre come first.
        """
        found: list[tuple[list[Rank], int, _Use, Point]] = []
        for point in self._synonyms(pivot.point, 2):
            neighbour = cache(partial(self._rank_at, point))
            for use in _uses(self._kernel, self._has_levels, pivot.order, pivot.second):
                if (ranks := _ranks_up_to(self.rank(pivot), use, neighbour)) is not None:
                    found.append((ranks, len(found), use, point))
        for *_, use, point in sorted(found):
            yield use, shifted(shifted(point, use.at, -1), self.centre, -1)

    def _rank_at(self, origin: Point, atom: Atom) -> Rank | int:
        """The rank of an atom that is counted from the origin, or else its trivial value."""
        moved = self._moved(atom, origin)
        return moved if isinstance(moved, int) else self.rank(moved)

    def _has_level(self, level: int) -> bool:
        return level >= 0 and all(slope >= 0 for slope in self._slopes[-1])

    def _solved(self, use: "_Use", step: Point, pivot: Atom) -> Rule | None:
        """The instance at this step from the centre as a rule, if it has all that a rule needs."""
        base = shifted(self.centre, step)
        if self._has_levels and not self._has_level(base[-1] + use.lowest_level):
            return None
        halves: tuple[Counter[Product], ...] = Counter(), Counter()
        for (atoms, weighted), number in relation_of(use.lemma, use.order, use.second).items():
            factors = [self._moved(atom, base) for atom in atoms]
            if 0 in factors:
                continue
            if (degree := factors.count(pivot)) > 1 or weighted > 1:
                return None
            others = sorted(one for one in factors if isinstance(one, Atom) and one != pivot)
            halves[degree][tuple(others), base[-1] if weighted else None] += number
        rest, lead = ({key: number for key, number in half.items() if number} for half in halves)
        instance = LemmaInstance(use.lemma, self.family, self.forms(base), use.order, use.second)
        inside = {atom for atoms, _ in (*lead, *rest) for atom in atoms}
        rule, limit = Rule(instance, lead, rest, tuple(sorted(inside))), self.rank(pivot)
        if self._is_nonzero(lead) and all(self.rank(atom) < limit for atom in rule.atoms):
            return rule
        return None

    def _is_nonzero(self, polynomial: dict[Product, int]) -> bool:
        """Whether one term is positive, and every other needs more nodes of some kind."""
        products = [atoms for atoms, _ in polynomial]

        def needs_more(one: tuple[Atom, ...], other: tuple[Atom, ...]) -> bool:
            return any(
                all(large.point[kind] > small.point[kind] for small in other)
                for large in one
                for kind in range(self._kinds)
            )

        return any(
            all(map(self._is_positive, witness))
            and all(needs_more(one, witness) for one in products[:at] + products[at + 1 :])
            for at, witness in enumerate(products)
        )

    def _is_positive(self, atom: Atom) -> bool:
        ends = zip(atom.point, self._floors, self._ceilings, strict=False)
        return not atom.order and all(
            (low is None or low <= at) and (high is None or at <= high) for at, low, high in ends
        )


class _Use(NamedTuple):
    """A differentiated lemma, and a point `at` of it where the pivot's derivative occurs.

    The lemma's `products` are counted from that point, and its lowest level from its base.
    """

    lemma: Lemma
    order: int
    second: int
    at: Point
    products: tuple[tuple[Atom, ...], ...]
    lowest_level: int


@lru_cache(maxsize=256)
def _choices_for(*surroundings: object) -> dict[Atom, tuple[_Use, Point] | None]:
    """The instances that were chosen in lattices whose ends lie alike, as seen from the centre."""
    return {}


@cache
def _uses(kernel: Kernel, has_levels: bool, order: int, second: int) -> list[_Use]:
    """The ways to bring a lemma's highest derivative up to the given one."""
    uses = []
    for lemma in lemmas_of(kernel, has_levels):
        atoms = {atom for atoms, _ in relation_of(lemma) for atom in atoms}
        top = max((atom.second, atom.order) for atom in atoms)
        more, more_second = order - top[1], second - top[0]
        if not 0 <= more_second <= more:
            continue
        for at in sorted(one.point for one in atoms if (one.second, one.order) == top):
            products = tuple(
                tuple(Atom(shifted(point, at, -1), *derivatives) for point, *derivatives in factors)
                for factors, _ in relation_of(lemma, more, more_second)
            )
            lowest = at[-1] + min(atom.point[-1] for factors in products for atom in factors)
            uses.append(_Use(lemma, more, more_second, at, products, lowest))
    return uses


def _ranks_up_to(
    limit: Rank, use: _Use, rank_of: Callable[[Atom], Rank | int]
) -> list[Rank] | None:
    """The ranks below the limit in the terms that are not 0, if the highest rank is the limit."""
    found: set[Rank] = set()
    for factors in use.products:
        ranks = [*map(rank_of, factors)]
        for rank in () if 0 in ranks else ranks:
            if not isinstance(rank, int):
                if rank > limit:
                    return None
                found.add(rank)
    return sorted(found - {limit}, reverse=True) if limit in found else None
