"""Show that two rational functions of the sums are equal: Theorem 3 of docs/method.md.

Each sum that has a rule (see lattice.py) is replaced by what the rule gives, until only sums
without a rule are left. The two sides must then be the same rational function. The replacement is
first rehearsed modulo a prime, which costs little and tells whether the exact work will succeed.
"""

import math
import random
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import sympy

from peakonsym.algebra.exact.modular import Modular
from peakonsym.algebra.exact.rational import Field, RationalFunction
from peakonsym.algebra.exact.relations import PRIME
from peakonsym.proof.every_n.rules.lemmas.instances import Atom, LemmaInstance
from peakonsym.proof.every_n.rules.lemmas.lattice import (
    PLACEMENTS,
    Placement,
    Product,
    Rule,
    SumLattice,
    slopes_of,
)
from peakonsym.proof.every_n.rules.sums.divisors import settle_sizes
from peakonsym.proof.every_n.rules.sums.generators import Total
from peakonsym.proof.every_n.rules.sums.region_evaluator import RegionEvaluator
from peakonsym.proof.every_n.rules.sums.regions import Unproved

MAX_STEPS = 600  # of one reduction
_MAX_TERMS = 3 * 10**8  # a bound on the size of a product, above which it is not multiplied out

Goals = Mapping[str, tuple[RationalFunction, RationalFunction]]
Located = tuple[SumLattice, Atom]
Powers = Mapping[int, int]


@dataclass(frozen=True)
class Substitution:
    """The instance of a lemma is solved for the pivot. No later step contains that pivot."""

    instance: LemmaInstance
    pivot: Total


class Reduction:
    """The rules for the generators in some of a frame's factors, and for all that those lead to.

    `rules` lists the pivots so that each rule contains only earlier ones. `free` lists what is left
    as an indeterminate: sums without a rule, and the places of the frame's other generators.
    """

    def __init__(self, reader: RegionEvaluator, factors: Iterable[int], where: Placement) -> None:
        self._reader, frame = reader, reader.frame
        self.rules: dict[Located, Rule] = {}
        self.free: dict[Located | int, None] = {}
        self.images: dict[int, Located | int] = {}  # of the sums; an int is a trivial value
        self.weights: dict[tuple[SumLattice, int], RationalFunction] = {}
        groups: dict[Any, dict[int, Total]] = {}
        for place in sorted({inner for factor in factors for inner in frame.degrees(factor)}):
            if isinstance(total := frame.generators[place], Total):
                groups.setdefault(slopes_of(total), {})[place] = total
            else:
                self.free[place] = None
        for group in groups.values():
            lattice = SumLattice(frame, list(group.values()), where)
            for place, total in group.items():
                atom = lattice.atom(total)
                self.images[place] = atom if isinstance(atom, int) else self._add(lattice, atom)
        self.centres = {
            (one[0].family, one[0].forms(one[0].centre))
            for one in self.images.values()
            if not isinstance(one, int)
        }

    def _add(self, lattice: SumLattice, first: Atom) -> Located:
        new: dict[Atom, Rule] = {}
        pending = [first]
        while pending:
            atom = pending.pop()
            if atom in new or (lattice, atom) in self.rules:
                continue
            if (rule := lattice.rule(atom)) is None:
                self.free[lattice, atom] = None
                continue
            new[atom] = rule
            pending += rule.atoms
            if len(new) + len(self.rules) > MAX_STEPS:
                raise Unproved(f"the sums lie so far apart that {MAX_STEPS} steps do not join them")
            for _, level in (*rule.lead, *rule.rest):
                if level is not None and (lattice, level) not in self.weights:
                    self._add_weight(lattice, level, rule.instance)
        for atom in sorted(new, key=lattice.rank):
            self.rules[lattice, atom] = new[atom]
        return lattice, first

    def _add_weight(self, lattice: SumLattice, level: int, instance: LemmaInstance) -> None:
        reader = self._reader
        weight = reader.system.level_weight(reader.frame.families[lattice.family])
        assert weight is not None
        value = reader(weight.expr, {weight.variables[0]: instance.values[-1]})
        self.weights[lattice, level] = value
        self.free |= dict.fromkeys(value.powers)

    def evaluator(
        self, values: Iterable[Any], one: Any, add: Callable[[list[Any]], Any]
    ) -> Callable[[Powers], Any]:
        """Given values for `free` in some field, a function that evaluates products of factors."""
        known, frame = dict(zip(self.free, values, strict=True)), self._reader.frame
        factors: dict[int, Any] = {}

        def generator(place: int) -> Any:
            image = self.images.get(place)
            return one * image if isinstance(image, int) else known[image or place]

        def monomial(powers: Powers, number: int) -> list[Any]:
            return [one * number, *(generator(place) ** n for place, n in powers.items())]

        def term(lattice: SumLattice, key: Product, number: int) -> list[Any]:
            parts = [one * number, *(known[lattice, atom] for atom in key[0])]
            if key[1] is not None:
                weight = self.weights[lattice, key[1]]
                top, bottom = weight.constant.as_integer_ratio()
                parts += [*monomial(weight.powers, top), (one * bottom) ** -1]
            return parts

        def total(products: Iterable[list[Any]]) -> Any:
            return add([one * 0, *(math.prod(parts, start=one) for parts in products)])

        def evaluate(powers: Powers) -> Any:
            for place in powers.keys() - factors.keys():
                terms = frame.terms(frame.field.factors[place])
                factors[place] = total(monomial(*each) for each in terms)
            return math.prod((factors[place] ** n for place, n in powers.items()), start=one)

        for (lattice, atom), rule in self.rules.items():
            rest, lead = (
                total(term(lattice, *each) for each in half.items())
                for half in (rule.rest, rule.lead)
            )
            known[lattice, atom] = -rest / lead
        return evaluate

    def at_random(self) -> Callable[[Powers], Modular]:
        rng = random.Random(0)
        values = (Modular(rng.randrange(1, PRIME), PRIME) for _ in self.free)
        return self.evaluator(values, Modular(1, PRIME), lambda terms: sum(terms[1:], terms[0]))

    def exactly(self) -> Callable[[Powers], RationalFunction]:
        field = Field(sympy.symbols(f"y:{len(self.free)}"))

        def add(terms: list[RationalFunction]) -> RationalFunction:
            _require_manageable(terms)
            return field.sum(terms)

        return self.evaluator(map(field.factor, range(len(self.free))), field.one, add)

    def steps(self) -> tuple[Substitution, ...]:
        """The steps from the highest pivot down. Their lemmas are proved here."""
        for rule in self.rules.values():
            _ = rule.instance.lemma.small_cases
        return tuple(
            Substitution(rule.instance, lattice.total(atom))
            for (lattice, atom), rule in reversed(self.rules.items())
        )


def _require_manageable(terms: list[RationalFunction]) -> None:
    for term in terms:
        lengths = (len(term.field.factors[place]) ** n for place, n in term.powers.items() if n > 0)
        if math.prod(lengths) > _MAX_TERMS:
            raise Unproved("the reduction by the lemmas leads to polynomials that are too long")


def _cleared(left: RationalFunction, right: RationalFunction) -> list[tuple[int, Powers]]:
    """Two products of polynomials, each with an integer, whose equality implies left = right."""
    if not (left and right):
        side = left or right
        return [(1, {place: 1 for place, n in side.powers.items() if n > 0}), (0, {})]
    ratio = left / right
    return [
        (number, {place: sign * n for place, n in ratio.powers.items() if sign * n > 0})
        for sign, number in zip((1, -1), ratio.constant.as_integer_ratio(), strict=True)
    ]


def eliminate(reader: RegionEvaluator, goals: Goals) -> tuple[Substitution, ...]:
    """The steps that make the two sides of each goal equal. Otherwise split, or give up."""
    open_goals = {name: _cleared(*sides) for name, sides in goals.items() if sides[0] != sides[1]}
    if not open_goals:
        return ()
    factors = {place for sides in open_goals.values() for _, powers in sides for place in powers}
    failing = ""
    for reduction in _reductions(reader, factors):
        unequal = _first_unequal(open_goals, reduction.at_random())
        if unequal is None and (unequal := _first_unequal(open_goals, reduction.exactly())) is None:
            return reduction.steps()
        failing = failing or unequal
    frame = reader.frame
    settle_sizes(frame, sorted({inner for place in factors for inner in frame.degrees(place)}))
    raise Unproved(f"{failing} does not follow from the lemmas")


def _reductions(reader: RegionEvaluator, factors: set[int]) -> Iterator[Reduction]:
    tried = []
    for placement in PLACEMENTS:
        if (reduction := Reduction(reader, factors, placement)).centres not in tried:
            tried.append(reduction.centres)
            yield reduction


def _first_unequal(
    goals: Mapping[str, list[tuple[int, Powers]]], evaluate: Callable[[Powers], Any]
) -> str | None:
    for name, sides in goals.items():
        left, right = (evaluate(powers) * number for number, powers in sides)
        if left - right:
            return name
    return None
