"""Values of the sums modulo a prime, which satisfy the lemmas and are otherwise random.

They serve the searches for tails and for signs. A sum that has a rule (see lattice.py) gets the
value that the rule gives, and any other gets a random one. So a relation that holds at these values
is one that the lemmas can prove. What a search finds is proved afterwards, so no verdict rests on a
sample.
"""

import math
import random

from peakonsym.algebra.exact.modular import Modular
from peakonsym.algebra.exact.rational import RationalFunction
from peakonsym.algebra.exact.relations import PRIME
from peakonsym.proof.every_n.rules.lemmas.instances import Atom
from peakonsym.proof.every_n.rules.lemmas.lattice import Product, SumLattice, slopes_of
from peakonsym.proof.every_n.rules.sums.generators import Generator, Generators, Total
from peakonsym.proof.every_n.rules.sums.regions import Unproved

_MAX_ATOMS = 5000  # that get a value in one sample


class Sample:
    """One random choice of values for the generators of a frame, and for any other sums."""

    def __init__(self, frame: Generators, rng: random.Random) -> None:
        self._frame, self._rng = frame, rng
        self._known: dict[Generator, Modular] = {}
        self._values: dict[tuple[SumLattice, Atom], int] = {}

    def generator(self, generator: Generator) -> Modular:
        """A sum's value. Any other generator is taken to be independent of the rest."""
        if generator not in self._known:
            value = self._total(generator) if isinstance(generator, Total) else self._random()
            self._known[generator] = Modular(value, PRIME)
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

    def _random(self) -> int:
        return self._rng.randrange(1, PRIME)

    def _total(self, total: Total) -> int:
        frame = self._frame
        if frame.families[total.name].divisor is not None:
            raise Unproved(f"there is no search among the sums {total.name}, which have a level")
        if (key := slopes_of(total)) not in frame.lattices:  # all samples share the rules
            near = [one for one in frame.met if slopes_of(one) == key] or [total]
            frame.lattices[key] = SumLattice(frame, near, "smallest size")
        atom = frame.lattices[key].atom(total)
        return atom if isinstance(atom, int) else self._atom(frame.lattices[key], atom)

    def _atom(self, lattice: SumLattice, first: Atom) -> int:
        values, pending = self._values, [first]

        def polynomial(terms: dict[Product, int]) -> int:
            products = ((values[lattice, atom] for atom in atoms) for atoms, _ in terms)
            return sum(
                math.prod(one, start=n) for one, n in zip(products, terms.values(), strict=True)
            )

        while pending:
            if len(values) + len(pending) > _MAX_ATOMS:
                raise Unproved("the sums lie too far apart for a search")
            if (lattice, atom := pending[-1]) in values:
                pending.pop()
            elif (rule := lattice.rule(atom)) is None:
                values[lattice, atom] = self._random()
            elif missing := [one for one in rule.atoms if (lattice, one) not in values]:
                pending += missing
            else:
                inverse = pow(polynomial(rule.lead), -1, PRIME)
                values[lattice, atom] = -polynomial(rule.rest) * inverse % PRIME
        return values[lattice, first]
