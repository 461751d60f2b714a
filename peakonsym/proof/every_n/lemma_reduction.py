"""Reduce rational functions of the sums by the lemmas: Theorem 3 of docs/method.md.

Each instance of a lemma is solved for one generator, whose coefficient is known to be nonzero.
"""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from peakonsym.algebra.exact.rational import RationalFunction
from peakonsym.proof.every_n.generators import Generators, Total
from peakonsym.proof.every_n.lemmas import Instance, Lemma, bridging, instances
from peakonsym.proof.every_n.region_evaluator import RegionEvaluator
from peakonsym.proof.every_n.regions import Unproved
from peakonsym.proof.every_n.signs import is_positive, is_unit, settle_sizes

ROUNDS = 3  # how often the set of sums may be widened
_MAX_TERMS = 20_000  # of a polynomial on the way
_MAX_RELATION = 150  # terms of a relation that is worth solving

Goals = Mapping[str, tuple[RationalFunction, RationalFunction]]
Relations = Mapping[Instance, RationalFunction]
Reduced = tuple[RationalFunction, frozenset[int]]  # a value, and the pivots that led to it


@dataclass(frozen=True)
class Step:
    """After the earlier steps, the instance says that lead × pivot + rest = 0."""

    instance: Instance
    pivot: int
    lead: Any
    rest: Any
    divisor: RationalFunction  # the lead, in factors
    uses: frozenset[int]


class _TooLarge(Exception):
    pass


class Chain:
    """A triangular system. No step contains the pivot of an earlier one."""

    def __init__(self, frame: Generators, wanted: int) -> None:
        self.frame, self.field = frame, frame.field
        self.steps: dict[int, Step] = {}
        self._wanted = wanted  # generators in later places occur in no goal
        self._rewritten: dict[int, tuple[RationalFunction, int]] = {}
        self._reduced: dict[int, Reduced] = {}

    def reduce(self, value: RationalFunction) -> Reduced:
        """The same quantity, with no pivot in it."""
        result, uses = self.field.number(value.constant), frozenset[int]()
        for place, count in value.powers.items():
            factor, more = self._reduce_factor(place)
            result, uses = result * factor**count, uses | more
        return result, uses

    def _reduce_factor(self, place: int) -> Reduced:
        if place not in self._reduced:
            if self.steps.keys().isdisjoint(self.frame.degrees(place)):
                return self.frame.factor(place), frozenset()
            value, pivot = self._rewrite(place)
            value, uses = self.reduce(value)
            self._reduced[place] = value, uses | self.steps[pivot].uses
        return self._reduced[place]

    def _rewrite(self, place: int) -> tuple[RationalFunction, int]:
        """Put the earliest pivot's value into a factor."""
        if place not in self._rewritten:
            degrees = self.frame.degrees(place)
            step = next(step for pivot, step in self.steps.items() if pivot in degrees)
            polynomial, degree = self.field.factors[place], degrees[step.pivot]
            result = self.field.ring.constant(0)
            for power in range(degree + 1):
                polynomial, coefficient = divmod(polynomial, self.field.factors[step.pivot])
                result = result * step.lead + coefficient * (-step.rest) ** power
                if len(result) > _MAX_TERMS:
                    raise _TooLarge
            value = self.field.from_polynomial(result) / step.divisor**degree
            self._rewritten[place] = value, step.pivot
        return self._rewritten[place]

    def extend(self, relations: Relations, divisors: Container[int] | None = None) -> Relations:
        """Solve what can be solved, dividing only by these factors if given. Return the rest."""
        while True:
            left = {one: at for one, at in relations.items() if not self._add(one, at, divisors)}
            if len(left) == len(relations):
                return left
            relations = left

    def _add(
        self, instance: Instance, relation: RationalFunction, divisors: Container[int] | None
    ) -> bool:
        frame = self.frame
        value, uses = self.reduce(relation)
        if not value:
            return True
        unknown = [place for place, n in value.powers.items() if n > 0]
        if any(len(self.field.factors[place]) > _MAX_RELATION for place in unknown):
            return False
        unknown = [place for place in unknown if not is_unit(frame, place)]
        if len(unknown) != 1:
            return False
        polynomial, degrees = self.field.factors[unknown[0]], frame.degrees(unknown[0])
        for pivot in self._candidates(degrees):
            lead, rest = divmod(polynomial, self.field.factors[pivot])
            divisor = self.field.from_polynomial(lead)
            allowed = divisors is None or all(place in divisors for place in divisor.powers)
            if allowed and all(is_unit(frame, place) for place in divisor.powers):
                self.steps[pivot] = Step(instance, pivot, lead, rest, divisor, uses | {pivot})
                self._reduced.clear()
                self._carry_units(pivot)
                return True
        return False

    def _candidates(self, degrees: Mapping[int, int]) -> list[int]:
        """The highest derivatives that occur linearly. The sums least fit to divide by go first."""
        generators = ((place, self.frame.generators[place]) for place in degrees)
        orders = {place: one.order for place, one in generators if isinstance(one, Total)}
        top = max(orders.values(), default=0)
        linear = [place for place, order in orders.items() if order == top and degrees[place] == 1]
        return sorted(
            linear, key=lambda place: (place < self._wanted, is_positive(self.frame, place), -place)
        )

    def _carry_units(self, pivot: int) -> None:
        """What was nonzero before the pivot was replaced is nonzero after it."""
        frame = self.frame
        is_unit(frame, pivot)
        for place in [place for place in frame.units if pivot in frame.degrees(place)]:
            frame.units.update(self._reduce_factor(place)[0].powers)


def eliminate(
    reader: RegionEvaluator, lemmas: Sequence[Lemma], goals: Goals, centre: Total | None = None
) -> tuple[Step, ...]:
    """The steps that make the two sides of each goal equal. Otherwise split, or give up."""
    frame, wanted = reader.frame, len(reader.frame.generators)
    goals = {name: sides for name, sides in goals.items() if sides[0] != sides[1]}
    if not goals:
        return ()
    failing = next(iter(goals))
    with suppress(_TooLarge, Unproved):
        for chain in _chains(reader, lemmas, centre, wanted):
            if isinstance(outcome := _steps_or_open_goal(chain, goals), tuple):
                return outcome
            failing = outcome
    settle_sizes(frame, range(wanted))
    raise Unproved(f"{failing} does not follow from the lemmas")


def _chains(
    reader: RegionEvaluator, lemmas: Sequence[Lemma], centre: Total | None, wanted: int
) -> Iterator[Chain]:
    """From the instances around the centre; or else from those within ever wider sets of sums."""
    frame, totals = reader.frame, list(reader.frame.met)
    if centre is not None:
        near = [*instances(lemmas, totals, missing=0), *instances(lemmas, totals, missing=1)]
        relations = _relations(reader, (one for one in near if centre in one.totals))
        rest = (chain := Chain(frame, wanted)).extend(relations, frame.total(centre).powers)
        yield chain
        chain.extend(rest)
        yield chain
        return
    for _ in range(ROUNDS):
        relations = _relations(reader, instances(lemmas, totals, missing=0))
        (chain := Chain(frame, wanted)).extend(relations)
        yield chain
        if not (more := bridging(frame, lemmas, totals)):
            return
        totals += more


def _steps_or_open_goal(chain: Chain, goals: Goals) -> tuple[Step, ...] | str:
    used: set[int] = set()
    for name, sides in goals.items():
        (left, first), (right, second) = map(chain.reduce, sides)
        if left != right:
            return name
        used |= first | second
    return tuple(step for pivot, step in chain.steps.items() if pivot in used)


def _relations(reader: RegionEvaluator, found: Iterable[Instance]) -> Relations:
    ordered = sorted(found, key=lambda instance: instance.lemma.number)
    return {instance: reader(instance.lemma.expression, instance.scope) for instance in ordered}
