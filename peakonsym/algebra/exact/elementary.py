"""Rational functions with logarithms, exponentials and roots, as generators added on demand.

Each generator stands for one real function: ln|p| or |p|^(1/d) for a factor p, or exp(f). Every
rule that is applied holds wherever its two sides are defined, so an element that comes out as zero
is zero. The converse can fail, since a relation between generators may go unnoticed.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import flint
import sympy

from peakonsym.algebra.exact.rational import Field, FieldDerivation, RationalFunction, by_powers
from peakonsym.algebra.exact.signs import Signs

_LARGEST_RATIO = 1000  # exponents in a ratio of larger integers are treated as unrelated
_TRIAL_DIVISION = 10_000

Exponents = Mapping[int, Fraction]  # a factor's place -> the exponent of its absolute value


class ElementaryField(Field):
    """`rate` gives the derivatives of the first generators, and `choices` goes to `Signs`.

    >>> from sympy.abc import x
    >>> field = ElementaryField([x], lambda name: field.one)
    >>> field.signs.assume(field(x))
    >>> field.dt(field.exp(field.log(field(4 * x)) / 2)) * field.root(field(x), Fraction(1, 2)) == 1
    True
    """

    def __init__(
        self,
        generators: Iterable[sympy.Expr],
        rate: Callable[[sympy.Expr], RationalFunction],
        choices: Sequence[int] = (),
    ) -> None:
        super().__init__(generators)
        self.signs = Signs(self, choices, self._sign_by_rule)
        self.dt = FieldDerivation(self, lambda name: self._rates.get(name, rate)(name))
        self._rates: dict[sympy.Expr, Callable[[sympy.Expr], RationalFunction]] = {}
        # All by place. A radical is known by its base and order, and a logarithm by its base.
        self._radicals: dict[int, tuple[int, int]] = {}
        self._logarithms: dict[int, int] = {}
        self._exponentials: dict[int, RationalFunction] = {}
        self._integers: dict[int, int] = {}

    def absolute(self, value: RationalFunction) -> RationalFunction:
        return value * self.signs.in_this_case(value)

    def root(self, value: RationalFunction, exponent: Fraction) -> RationalFunction:
        """|value|^exponent."""
        if not value:
            return value**exponent.numerator
        return self._product({place: n * exponent for place, n in self._bases(value).items()})

    def log(self, value: RationalFunction) -> RationalFunction:
        """ln|value|, for a value that is not zero."""
        return self.sum([n * self._log_of(place) for place, n in self._bases(value).items()])

    def exp(self, value: RationalFunction) -> RationalFunction:
        value, exponents = self._reduced(value), {}
        for place, base in list(self._logarithms.items()):
            (name,) = self.generators_in(place)
            slope = FieldDerivation(self, {name: self.one})(value)
            if slope and not slope.powers and _is_modest(slope.constant):
                exponents[base] = slope.constant
                value -= slope * self.factor(place)
        product = self._product(exponents)
        if not value:
            return product
        if (known := self._in_known_exponents(value)) is not None:
            return product * self._product(known)
        place = self._new_positive(lambda name: self.generator(name) * self.dt(value))
        self._exponentials[place] = value
        return product * self.factor(place)

    def positive_constant(self) -> RationalFunction:
        """A new generator, of which nothing more is known."""
        return self.factor(self._new_positive(lambda name: self.zero))

    @property
    def has_radicals(self) -> bool:
        return bool(self._radicals)

    def is_exponential(self, generator: sympy.Expr) -> bool:
        return self._places[generator] in self._exponentials

    def are_logarithms(self, place: int) -> bool:
        """Whether a factor is linear in logarithms, with constant coefficients."""
        inside = {self._places[name] for name in self.generators_in(place)}
        return inside <= self._logarithms.keys() and self.factors[place].total_degree() == 1

    def sum(self, summands: Iterable[RationalFunction]) -> RationalFunction:
        return super().sum([self._reduced(term) for term in summands])

    def from_polynomial(self, polynomial: Any) -> RationalFunction:
        """Replace each r^d by its radicand first, from the newest radical to the oldest."""
        for place, (base, order) in reversed(list(self._radicals.items())):
            variable = self.generators.index(*self.generators_in(place))
            if polynomial.degrees()[variable] < order:
                continue
            radicand = self._reduced(self.absolute(self.factor(base)))
            lower = self.expand(radicand.powers) * int(radicand.constant)
            polynomial = polynomial.project_to_context(self.ring)
            while polynomial.degrees()[variable] >= order:
                quotient, remainder = divmod(polynomial, self.factors[place] ** order)
                polynomial = quotient * lower + remainder
        return super().from_polynomial(polynomial)

    def _reduced(self, value: RationalFunction) -> RationalFunction:
        """The same value, with each radical to a power from 0 to d − 1."""
        while self._radicals or self._integers:
            whole, lowered = {}, value
            for place, count in value.powers.items():
                if place in self._integers:
                    lowered *= (self._integers[place] / self.factor(place)) ** count
                elif place in self._radicals and not 0 <= count < self._radicals[place][1]:
                    base, order = self._radicals[place]
                    whole[base] = Fraction(count // order)
                    lowered /= self.factor(place) ** (count - count % order)
            if lowered is value:
                break
            value = lowered * self._product(whole)
        return value

    def _bases(self, value: RationalFunction) -> dict[int, int]:
        """The exponents of the factors, among which the constant's primes now count."""
        bases = dict(value.powers)
        for number, sign in zip(abs(value.constant).as_integer_ratio(), (1, -1), strict=True):
            for prime, count in flint.fmpz(number).factor(trial_limit=_TRIAL_DIVISION):
                if prime not in self._integers.values():
                    self._integers[self._new_positive(lambda name: self.zero)] = int(prime)
                place = _key_of(self._integers, prime)
                bases[place] = bases.get(place, 0) + sign * int(count)
        return bases

    def _product(self, exponents: Exponents) -> RationalFunction:
        """∏ |factor|^exponent."""
        whole, roots = self.one, self.one
        for place, exponent in exponents.items():
            if exponent.denominator == 1:
                whole *= self.factor(place) ** exponent.numerator
            else:
                radical = self._radical_of(place, exponent.denominator)
                roots *= self._product({radical: exponent * self._radicals[radical][1]})
        return self.absolute(whole) * roots

    def _radical_of(self, base: int, order: int) -> int:
        """The one radical of a factor. If it has another order, a root of it is taken in turn."""
        for place, (known, _) in self._radicals.items():
            if known == base:
                return place
        place = self._new_positive(lambda name: self.generator(name) * self._growth(base) / order)
        self._radicals[place] = (base, order)
        return place

    def _log_of(self, place: int) -> RationalFunction:
        if place in self._exponentials:
            return self._exponentials[place]
        if place in self._radicals:
            base, order = self._radicals[place]
            return self._log_of(base) / order
        if place not in self._logarithms.values():
            self._logarithms[self._new(lambda name: self._growth(place))] = place
        return self.factor(_key_of(self._logarithms, place))

    def _growth(self, place: int) -> RationalFunction:
        return self.dt.logarithmic_terms(self.factor(place))[0]

    def _new(self, rate: Callable[[sympy.Expr], RationalFunction]) -> int:
        name = sympy.Dummy()
        self._rates[name] = rate
        return next(iter(self.adjoin(name).powers))

    def _new_positive(self, rate: Callable[[sympy.Expr], RationalFunction]) -> int:
        place = self._new(rate)
        self.signs.assume(self.factor(place))
        return place

    def _in_known_exponents(self, value: RationalFunction) -> Exponents | None:
        """Write a value as a rational combination of the exponents so far, if it is one."""
        _, polynomials = self.split_shared([*self._exponentials.values(), value])
        columns = [polynomial.to_dict() for polynomial in polynomials]
        rows = [[column.get(key, 0) for column in columns] for key in set().union(*columns)]
        echelon, rank = flint.fmpq_mat(rows).rref()
        places, exponents = list(self._exponentials), {}
        for row in echelon.tolist()[:rank]:
            pivot = next(at for at, entry in enumerate(row) if entry)
            if pivot == len(places):
                return None
            exponents[places[pivot]] = Fraction(int(row[-1].p), int(row[-1].q))
        return exponents if all(map(_is_modest, exponents.values())) else None

    def _sign_by_rule(self, place: int) -> int | None:
        """f has the sign of exp f − 1, and A + B√p that of the term with the larger square."""
        factor, known = self.factor(place), self.signs.known
        inside = [self._places[name] for name in self.generators_in(place)]
        if self.are_logarithms(place):
            return known(self.exp(factor) - 1)
        terms = [
            self.from_polynomial(self.ring.from_dict({degrees: constant}))
            for degrees, constant in (
                self.factors[place].terms() if len(self.factors[place]) == 2 else ()
            )
        ]
        if terms and set(inside) <= self._exponentials.keys():
            return known(self.log(terms[0] / terms[1])) if terms[1].constant < 0 else 1
        if (newest := inside[-1]) in self._radicals and self._radicals[newest][1] == 2:
            variable = self.generators.index(*self.generators_in(newest))
            parts = by_powers(self.factors[place], variable)
            if parts.keys() == {0, 1}:
                plain, rooted = (self.from_polynomial(parts[n]) for n in (0, 1))
                rooted *= self.factor(newest)
                if larger := known(rooted**2 - plain**2):
                    return known(rooted if larger > 0 else plain)
        return None


def _is_modest(ratio: Fraction) -> bool:
    return math.prod(abs(ratio).as_integer_ratio()) <= _LARGEST_RATIO**2


def _key_of(mapping: Mapping[int, int], value: int) -> int:
    return next(key for key, known in mapping.items() if known == value)
