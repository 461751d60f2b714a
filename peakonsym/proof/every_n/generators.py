"""The sums and constants of one region, as the generators of a field of rational functions."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import sympy

from peakonsym.algebra.exact.rational import Field, RationalFunction
from peakonsym.equations.record import ClosedForm
from peakonsym.proof.every_n.regions import ZERO, Form, Unproved, always

_POOL = sympy.symbols("z:104")
_FOR_A_LEMMA, _FOR_A_BILINEAR_CLAIM = 24, 48  # FLINT is faster with fewer variables


class Total(NamedTuple):
    """A subset sum, differentiated `order` times. Its arguments are sizes, labels and a level."""

    name: str
    arguments: tuple[Form, ...]
    order: int = 0


class Constant(NamedTuple):
    """A positive parameter, or else a sum or product of such, which is at least 0."""

    name: str
    arguments: tuple[Form, ...] = ()
    is_parameter: bool = True
    is_positive: bool = True


class Adjoined(NamedTuple):
    """A function of time that is not rational in the sums. Its derivative is in `rates`."""

    name: str
    is_positive: bool


Generator = Total | Constant | Adjoined
Monomial = dict[int, int]  # a generator's place -> its positive exponent


class Generators:
    """Gives each generator a place in the field when it is first met.

    `poles` counts the nodes of each kind, if that is known. With `simplifies`, a sum that
    is 0 or 1 throughout the region is replaced. `met` lists the sums asked for, those included.
    `units` holds the factors that are known to be nonzero.
    """

    def __init__(self, form: ClosedForm, poles: tuple[Form, ...] | None, simplifies: bool) -> None:
        self.form, self.poles = form, poles
        self.families = {function.name: family for function, family in form.sums.items()}
        self.simplifies = simplifies and poles is not None
        few = _FOR_A_BILINEAR_CLAIM if poles else _FOR_A_LEMMA
        self.field = Field(_POOL if self.simplifies else _POOL[:few])
        self.generators: list[Generator] = []
        self.met: dict[Total, RationalFunction] = {}
        self.rates: dict[Generator, RationalFunction] = {}
        self.units: set[int] = set()
        self._places: dict[Generator, int] = {}
        self._supports: dict[int, dict[int, int]] = {}

    def place(self, generator: Generator) -> int:
        if generator not in self._places:
            if (count := len(self.generators)) == len(self.field.generators):
                raise Unproved(f"more than {count} sums and constants are involved")
            self._places[generator] = len(self.generators)
            self.generators.append(generator)
        return self._places[generator]

    def element(self, generator: Generator) -> RationalFunction:
        return self.field.generator(_POOL[self.place(generator)])

    def factor(self, place: int) -> RationalFunction:
        return self.field.factor(place)

    def name(self, place: int) -> str:
        generator = self.generators[place]
        if isinstance(generator, Adjoined):
            return generator.name
        arguments = f"({', '.join(map(str, generator.arguments))})" if generator.arguments else ""
        return (
            generator.name
            + arguments
            + "'" * (generator.order if isinstance(generator, Total) else 0)
        )

    def sizes(self, total: Total) -> tuple[Form, ...]:
        return total.arguments[: self.families[total.name].kernel.kinds]

    def total(self, total: Total) -> RationalFunction:
        """A sum's value: 0 for an impossible size, 1 for no nodes, and otherwise a generator."""
        if total not in self.met:
            self.met[total] = self._simplest(total) if self.simplifies else self.element(total)
        return self.met[total]

    def trivial_value(self, total: Total) -> int | None:
        sizes = self.sizes(total)
        for size, count in zip(sizes, self.poles or (), strict=True):
            if always(size, Form(-1)) or always(count.plus(1), size):
                return 0
        return 1 if all(size == ZERO for size in sizes) else None

    def _simplest(self, total: Total) -> RationalFunction:
        if (value := self.trivial_value(total)) is not None:
            return self.field.number(value)
        sizes, arguments = self.sizes(total), list(total.arguments)
        for kind, size in enumerate(sizes):
            if size == ZERO:
                arguments[len(sizes) + kind] = ZERO  # a label that no node carries
        return self.element(Total(total.name, tuple(arguments)))

    def degrees(self, place: int) -> dict[int, int]:
        """A factor's degree in each generator that it contains."""
        if place not in self._supports:
            self._supports[place] = _sparse(self.field.factors[place].degrees())
        return self._supports[place]

    def terms(self, polynomial: Any) -> Iterator[tuple[Monomial, int]]:
        for exponents, coefficient in polynomial.terms():
            yield _sparse(exponents[: len(self.generators)]), int(coefficient)

    def derivative(self, function: RationalFunction) -> RationalFunction:
        """The time derivative, by the chain rule. That of a sum is a new generator."""
        field = self.field
        return function * field.sum(
            count * self._factor_derivative(place) / self.factor(place)
            for place, count in function.powers.items()
        )

    def _factor_derivative(self, place: int) -> RationalFunction:
        field, terms = self.field, []
        polynomial, in_sums = field.factors[place], field.ring.constant(0)
        for inner in self.degrees(place):
            generator = self.generators[inner]
            if isinstance(generator, Total):
                rate = self.place(generator._replace(order=generator.order + 1))
                in_sums += polynomial.derivative(inner) * field.factors[rate]
            elif isinstance(generator, Adjoined):
                partial = field.from_polynomial(polynomial.derivative(inner))
                terms.append(partial * self.rates[generator])
        return field.sum([field.from_polynomial(in_sums), *terms])


def _sparse(exponents: Any) -> Monomial:
    return {place: int(count) for place, count in enumerate(exponents) if count}
