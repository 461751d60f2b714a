"""Reduce rational functions of the sums by the lemmas: Theorem 3 of docs/method.md.

Each instance of a lemma is solved for one generator, whose coefficient is known to be nonzero.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from peakonsym.algebra.rational import RationalFunction
from peakonsym.proof.every_n.frame import Frame, Total
from peakonsym.proof.every_n.lemmas import Instance, Lemma, bridging, instances
from peakonsym.proof.every_n.reading import Reader
from peakonsym.proof.every_n.regions import Unproved
from peakonsym.proof.every_n.signs import is_positive, is_unit, settle_sizes

ROUNDS = 3  # how often the set of sums may be widened
_MAX_TERMS = 20_000  # of a polynomial on the way
_MAX_RELATION = 150  # terms of a relation that is worth solving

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

    def __init__(self, frame: Frame, wanted: int) -> None:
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

    def extend(self, relations: Mapping[Instance, RationalFunction]) -> None:
        """Solve as many of the relations as can be solved, until a pass adds nothing."""
        pending = list(relations)
        while pending:
            left = [one for one in pending if not self._add(one, relations[one])]
            pending = left if len(left) < len(pending) else []

    def _add(self, instance: Instance, relation: RationalFunction) -> bool:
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
            if all(is_unit(frame, place) for place in divisor.powers):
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
    reader: Reader,
    lemmas: Sequence[Lemma],
    goals: Mapping[str, tuple[RationalFunction, RationalFunction]],
) -> tuple[Step, ...]:
    """The steps that make the two sides of each goal equal. Otherwise split, or give up."""
    frame = reader.frame
    totals, wanted = list(frame.met), len(frame.generators)
    open_goals = [name for name, (left, right) in goals.items() if left != right]
    if not open_goals:
        return ()
    failing = open_goals[0]
    for attempt in range(ROUNDS):
        if attempt:
            totals += bridging(lemmas, totals)
        chain = Chain(frame, wanted)
        try:
            chain.extend(_relations(reader, instances(lemmas, totals, missing=0)))
            used: set[int] = set()
            for failing in open_goals:
                (left, first), (right, second) = map(chain.reduce, goals[failing])
                if left != right:
                    break
                used |= first | second
            else:
                return tuple(step for pivot, step in chain.steps.items() if pivot in used)
        except (_TooLarge, Unproved):
            break
    settle_sizes(frame, range(wanted))
    raise Unproved(f"{failing} does not follow from the lemmas")


def _relations(reader: Reader, found: Iterable[Instance]) -> dict[Instance, RationalFunction]:
    ordered = sorted(found, key=lambda instance: instance.lemma.number)
    return {instance: reader(instance.lemma.expression, instance.scope) for instance in ordered}
