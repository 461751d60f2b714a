"""The sums and constants of one region, as the generators of a field of rational functions."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import sympy

from peakonsym.algebra.exact.rational import Field, RationalFunction
from peakonsym.proof.every_n.rules.sums.regions import ZERO, Form, Unproved, always, variable
from peakonsym.proof.every_n.rules.sums.sum_system import SumSystem

_POOL = sympy.symbols("z:104")
_FOR_A_LEMMA, _FOR_A_BILINEAR_CLAIM = 18, 48  # FLINT is faster with fewer variables


class Total(NamedTuple):
    """A subset sum, whose arguments are its sizes, its labels and perhaps a level.

    It is differentiated `order` times. Of these derivatives, `second` are along the second flow
    a' = a/λ², and the rest along the standard flow a' = a/λ.
    """

    name: str
    arguments: tuple[Form, ...]
    order: int = 0
    second: int = 0

    def __str__(self) -> str:
        derivatives = "D " * (self.order - self.second) + "D2 " * self.second
        return f"{derivatives}{self.name}({', '.join(map(str, self.arguments))})"


class Constant(NamedTuple):
    """A quantity that does not depend on time.

    A parameter is independent of all the others. It is positive, or else of either sign. Any other
    constant, such as an index or a sum of positive parameters, is at least 0.
    """

    name: str
    arguments: tuple[Form, ...] = ()
    is_parameter: bool = True
    is_positive: bool = True


class Adjoined(NamedTuple):
    """A real quantity that is not rational in the sums, such as a logarithm or the time."""

    name: str
    is_positive: bool


Generator = Total | Constant | Adjoined
Monomial = dict[int, int]  # a generator's place -> its positive exponent


def variable_constant(place: int) -> Constant:
    """The variable ν of the region at this place, where an index is used as a number."""
    return Constant("ν", (variable(place),), is_parameter=False, is_positive=False)


class Generators:
    """Gives each generator a place in the field when it is first met.

    An object of this class is called a *frame*. `poles` counts the nodes of each kind, if that is
    known. With `simplifies`, a sum that is 0 or 1 throughout the region is replaced by that value.
    `met` lists every sum that was asked for. `units` holds the factors that are known to be
    nonzero. `rate_of_sum`, which the frame's reader sets, gives the time derivative of a sum.
    """

    def __init__(self, system: SumSystem, poles: tuple[Form, ...] | None, simplifies: bool) -> None:
        self.system, self.poles, self.families = system, poles, system.families
        self.rate_of_sum: Callable[[Total], RationalFunction]
        self.simplifies = simplifies and poles is not None
        few = _FOR_A_BILINEAR_CLAIM if poles else _FOR_A_LEMMA
        self.field = Field(_POOL if self.simplifies else _POOL[:few])
        self.generators: list[Generator] = []
        self.met: dict[Total, RationalFunction] = {}
        self._rates: dict[Generator, RationalFunction] = {}
        self._find_rate: dict[Generator, Callable[[], RationalFunction]] = {}
        self.lattices: dict[Any, Any] = {}  # kept here for the samples of this frame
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

    def adjoined(
        self, generator: Adjoined, rate: Callable[[], RationalFunction]
    ) -> RationalFunction:
        """The generator's element. `rate` is asked for its time derivative if that is needed."""
        self._find_rate.setdefault(generator, rate)
        return self.element(generator)

    def factor(self, place: int) -> RationalFunction:
        return self.field.factor(place)

    def name(self, place: int) -> str:
        generator = self.generators[place]
        if isinstance(generator, Adjoined):
            return generator.name
        if isinstance(generator, Total):
            return str(generator)
        arguments = f"({', '.join(map(str, generator.arguments))})" if generator.arguments else ""
        return generator.name + arguments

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
            return self.field.number(0 if total.order else value)
        return self.element(self.without_idle_labels(total))

    def without_idle_labels(self, total: Total) -> Total:
        """The same sum, with the label 0 for a kind of which it takes no node."""
        sizes, arguments = self.sizes(total), list(total.arguments)
        for kind, size in enumerate(sizes):
            if size == ZERO:
                arguments[len(sizes) + kind] = ZERO
        return total._replace(arguments=tuple(arguments))

    def degrees(self, place: int) -> dict[int, int]:
        """A factor's degree in each generator that it contains."""
        if place not in self._supports:
            self._supports[place] = _sparse(self.field.factors[place].degrees())
        return self._supports[place]

    def terms(self, polynomial: Any) -> Iterator[tuple[Monomial, int]]:
        for exponents, coefficient in polynomial.terms():
            yield _sparse(exponents[: len(self.generators)]), int(coefficient)

    def derivative(self, function: RationalFunction) -> RationalFunction:
        """The time derivative, by the chain rule."""
        field = self.field
        return function * field.sum(
            count * self._factor_derivative(place) / self.factor(place)
            for place, count in function.powers.items()
        )

    def _rate(self, generator: Generator) -> RationalFunction:
        if isinstance(generator, Constant):
            return self.field.zero
        if generator not in self._rates:
            self._rates[generator] = (
                self.rate_of_sum(generator)
                if isinstance(generator, Total)
                else self._find_rate[generator]()
            )
        return self._rates[generator]

    def _factor_derivative(self, place: int) -> RationalFunction:
        field, inside = self.field, self.degrees(place)
        rates = {inner: rate for inner in inside if (rate := self._rate(self.generators[inner]))}
        if not rates:
            return field.zero
        shared, polynomials = field.split_shared(list(rates.values()))
        pairs = zip(rates, polynomials, strict=True)
        slope = sum(field.factors[place].derivative(inner) * rate for inner, rate in pairs)
        return shared * field.from_polynomial(slope)


def _sparse(exponents: Any) -> Monomial:
    return {place: int(count) for place, count in enumerate(exponents) if count}
