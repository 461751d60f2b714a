"""Values of the sums modulo a prime, at a random point of a region.

They serve the searches for tails and for signs. What a search finds is proved afterwards, so no
verdict rests on a sample.
"""

import math
import random
from collections.abc import Sequence
from typing import Any

from peakonsym.algebra.any_ring.duals import Dual
from peakonsym.algebra.exact.modular import Modular
from peakonsym.algebra.exact.rational import RationalFunction
from peakonsym.algebra.exact.relations import PRIME
from peakonsym.algebra.sums.at_point import SumsAtPoint
from peakonsym.algebra.sums.measures import Measure
from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.proof.every_n.generators import Generator, Generators, Total
from peakonsym.proof.every_n.regions import Form, Unproved

_MAX_NODES = 60


class Sample:
    """Random nodes, residues and constants, with each variable of the region set to `depth`.

    With a depth of 3, a sum whose size is within 3 of the varying sizes is neither 0 nor 1.
    """

    def __init__(self, frame: Generators, rng: random.Random, depth: int = 3) -> None:
        self._frame, self._rng, self._depth = frame, rng, depth
        self._counts = [self.index(count) for count in frame.poles or ()]
        if sum(self._counts) > _MAX_NODES:
            raise Unproved(f"a search would need more than {_MAX_NODES} nodes")
        self._points = [[(self._random(), self._random()) for _ in range(n)] for n in self._counts]
        self._sums: dict[tuple[Kernel, int, int], SumsAtPoint] = {}
        self._known: dict[Generator, Modular] = {}

    def index(self, form: Form) -> int:
        return int(form.constant + self._depth * sum(form.slopes))

    def generator(self, generator: Generator) -> Modular:
        """A sum's value. Any other generator is taken to be independent of the rest."""
        if generator not in self._known:
            value = self._total(generator) if isinstance(generator, Total) else self._random()
            self._known[generator] = value
        return self._known[generator]

    def value(self, function: RationalFunction) -> Modular:
        """Raises ZeroDivisionError where a denominator vanishes."""
        frame, (top, bottom) = self._frame, function.constant.as_integer_ratio()
        value = Modular(top, PRIME) / Modular(bottom, PRIME)
        for place, count in function.powers.items():
            factor = Modular(0, PRIME)
            for monomial, number in frame.terms(frame.field.factors[place]):
                powers = (self.generator(frame.generators[at]) ** n for at, n in monomial.items())
                factor += math.prod(powers, start=Modular(number, PRIME))
            value *= factor**count
        return value

    def _random(self) -> Modular:
        return Modular(self._rng.randrange(1, PRIME), PRIME)

    def _total(self, total: Total) -> Modular:
        family = self._frame.families[total.name]
        if family.divisor is not None:
            raise Unproved(f"there is no search among the sums {total.name}, which have a level")
        numbers, kinds = [self.index(form) for form in total.arguments], len(self._counts)
        sizes, labels = numbers[:kinds], numbers[kinds:]
        if not all(0 <= size <= count for size, count in zip(sizes, self._counts, strict=True)):
            return Modular(0, PRIME)
        if not any(sizes):
            return Modular(not total.order, PRIME)
        second = getattr(total, "second", 0)
        if (key := (family.kernel, total.order, second)) not in self._sums:
            flows = [1] * (total.order - second) + [2] * second
            measures = [_measure(points, flows) for points in self._points]
            self._sums[key] = SumsAtPoint(family.kernel, measures)
        value = self._sums[key](sizes, labels)
        for _ in range(total.order):
            value = value.slope
        return value


def _measure(points: Sequence[tuple[Any, Any]], flows: Sequence[int]) -> Measure:
    """Carry one derivative for each flow a' = a / node^flow, in nested dual numbers."""
    for flow in flows:
        points = [(Dual(node, node * 0), Dual(a, a / node**flow)) for node, a in points]
    return Measure(tuple(node for node, _ in points), tuple((a,) for _, a in points))
