"""Rational functions with logarithms, exponentials, roots and sines, as generators added on demand.

Each generator stands for one real function: ln|p| or |p|^(1/d) for a factor p, or exp f, cos f,
sin f or atan f. Every rule that is applied holds wherever its two sides are defined, so an element
that comes out as zero is zero. The converse can fail, since a relation may go unnoticed.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import flint
import sympy

from peakonsym.algebra.exact.rational import Field, FieldDerivation, RationalFunction
from peakonsym.algebra.exact.signs import Rules, Signs

_LARGEST_RATIO = 1000  # exponents in a ratio of larger integers are treated as unrelated
_TRIAL_DIVISION = 10_000

Exponents = Mapping[int, Fraction]  # a factor's place -> the exponent of its absolute value
Rate = Callable[[FieldDerivation], RationalFunction]  # a generator's derivative, by the chain rule


class ElementaryField(Field):
    """`rate` gives a first generator's derivative in some direction. `choices` goes to `Signs`.

    `rules` makes the field's rules for signs. For their use, `logged` collects the arguments of ln,
    and `angles` the angles with their cosines and sines.

    >>> from peakonsym.algebra.exact.sign_rules import SignRules
    >>> from sympy.abc import x
    >>> field = ElementaryField([x], lambda name, direction: field.one, SignRules)
    >>> field.signs.assume(field(x), strict=True)
    >>> root = field.exp(field.log(field(4 * x)) / 2)
    >>> field.derivation("x")(root) * field.root(field(x), Fraction(1, 2)) == 1
    True
    """

    def __init__(
        self,
        generators: Iterable[sympy.Expr],
        rate: Callable[[sympy.Expr, Any], RationalFunction],
        rules: Callable[["ElementaryField"], Rules],
        choices: Sequence[int] = (),
    ) -> None:
        super().__init__(generators)
        self.signs = Signs(self, choices, rules(self))
        self.logged: list[RationalFunction] = []
        self.angles: list[tuple[RationalFunction, RationalFunction, RationalFunction]] = []
        self._first_rate = rate
        self._rates: dict[sympy.Expr, Rate] = {}
        self._derivations: dict[Hashable, FieldDerivation] = {}
        # All by place. A radical is known by its base and order, and a logarithm by its base.
        self.radicals: dict[int, tuple[int, int]] = {}
        self.logarithms: dict[int, int] = {}
        self.exponentials: dict[int, RationalFunction] = {}
        self.arctangents: dict[int, RationalFunction] = {}
        self.integers: dict[int, int] = {}
        self.sines: dict[int, tuple[int, RationalFunction]] = {}  # the cosine, and the angle
        self.pi_place: int | None = None

    def derivation(self, direction: Hashable) -> FieldDerivation:
        def rate(name: sympy.Expr) -> RationalFunction:
            if name in self._rates:
                return self._rates[name](self._derivations[direction])
            return self._first_rate(name, direction)

        if direction not in self._derivations:
            self._derivations[direction] = FieldDerivation(self, rate)
        return self._derivations[direction]

    def absolute(self, value: RationalFunction) -> RationalFunction:
        return value * self.signs.in_this_case(value)

    def root(self, value: RationalFunction, exponent: Fraction) -> RationalFunction:
        """|value|^exponent."""
        if not value:
            return value**exponent.numerator
        return self._product({place: n * exponent for place, n in self._bases(value).items()})

    def log(self, value: RationalFunction) -> RationalFunction:
        """ln|value|, for a value that is not zero."""
        self.signs.record_nonzero(value)
        return self.sum([n * self._log_of(place) for place, n in self._bases(value).items()])

    def exp(self, value: RationalFunction) -> RationalFunction:
        value, exponents = self._reduced(value), {}
        for place, base in list(self.logarithms.items()):
            (name,) = self.generators_in(place)
            slope = FieldDerivation(self, {name: self.one})(value)
            if slope and not slope.powers and _is_modest(slope.constant):
                exponents[base] = slope.constant
                value -= slope * self.factor(place)
        product = self._product(exponents)
        if not value:
            return product
        bases = [*self.exponentials, *self.logarithms.values()]
        known = self.combination(value, [*map(self._log_of, bases)])
        if known is not None and all(map(_is_modest, known)):
            return product * self._product({b: n for b, n in zip(bases, known, strict=True) if n})
        place = self._new_positive(lambda derive: self.factor(place) * derive(value))
        self.exponentials[place] = value
        return product * self.factor(place)

    def atan(self, value: RationalFunction) -> RationalFunction:
        if not value:
            return value
        if not value.powers and abs(value.constant) == 1:
            return value * self.pi() / 4
        for place, known in self.arctangents.items():
            for sign in (1, -1):
                if not self.sum([value, -sign * known]):
                    return sign * self.factor(place)
        place = self._new(lambda derive: derive(value) / self.sum([value**2, self.one]))
        self.arctangents[place] = value
        return self.factor(place)

    def pi(self) -> RationalFunction:
        if self.pi_place is None:
            self.pi_place = self._new_positive(lambda derive: self.zero)
            self.signs.assume(self.factor(self.pi_place) - Fraction(333, 106), strict=True)
            self.signs.assume(Fraction(355, 113) - self.factor(self.pi_place), strict=True)
        return self.factor(self.pi_place)

    def new_angle(self, angle: RationalFunction) -> tuple[RationalFunction, RationalFunction]:
        """New generators for the cosine and the sine, which are bound by Pythagoras' theorem."""
        cosine: int = self._new(lambda derive: -self.factor(sine) * derive(angle))
        sine: int = self._new(lambda derive: self.factor(cosine) * derive(angle))
        self.sines[sine] = (cosine, angle)
        return self.factor(cosine), self.factor(sine)

    def places_in(self, place: int) -> list[int]:
        """The places of the generators on which a factor depends, from the oldest on."""
        return [self._places[name] for name in self.generators_in(place)]

    def terms_of(self, place: int) -> list[RationalFunction]:
        """The terms of a factor."""
        monomials = [self.ring.from_dict(dict([term])) for term in self.factors[place].terms()]
        return [*map(self.unreduced, monomials)]

    def unreduced(self, polynomial: Any) -> RationalFunction:
        """A polynomial as it stands, without the relations between the generators."""
        return super().from_polynomial(polynomial)

    def variable(self, place: int) -> int:
        """The number, in the ring, of the generator at a place."""
        return self.generators.index(*self.generators_in(place))

    def are_logarithms(self, place: int) -> bool:
        """Whether a factor is linear in logarithms, with constant coefficients."""
        inside = set(self.places_in(place))
        return inside <= self.logarithms.keys() and self.factors[place].total_degree() == 1

    def sum(self, summands: Iterable[RationalFunction]) -> RationalFunction:
        return super().sum([self._reduced(term) for term in summands])

    def from_polynomial(self, polynomial: Any) -> RationalFunction:
        """First replace each r^d by its radicand, from the newest radical on, and sin² likewise."""
        orders = {place: order for place, (_, order) in reversed(self.radicals.items())}
        for place, order in (orders | dict.fromkeys(self.sines, 2)).items():
            variable = self.variable(place)
            if polynomial.degrees()[variable] < order:
                continue
            if place in self.sines:
                lower = 1 - self.factors[self.sines[place][0]] ** 2
            else:
                radicand = self._reduced(self.absolute(self.factor(self.radicals[place][0])))
                lower = self.expand(radicand.powers) * int(radicand.constant)
                polynomial = polynomial.project_to_context(self.ring)
            while polynomial.degrees()[variable] >= order:
                quotient, remainder = divmod(polynomial, self.factors[place] ** order)
                polynomial = quotient * lower + remainder
        return self.unreduced(polynomial)

    def _reduced(self, value: RationalFunction) -> RationalFunction:
        """The same value, with each radical to a power from 0 to d − 1."""
        while self.radicals or self.integers:
            whole, lowered = {}, value
            for place, count in value.powers.items():
                if place in self.integers:
                    lowered *= (self.integers[place] / self.factor(place)) ** count
                elif place in self.radicals and not 0 <= count < self.radicals[place][1]:
                    base, order = self.radicals[place]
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
                if prime not in self.integers.values():
                    self.integers[self._new_positive(lambda derive: self.zero)] = int(prime)
                place = _key_of(self.integers, prime)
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
                roots *= self._product({radical: exponent * self.radicals[radical][1]})
        return self.absolute(whole) * roots

    def _radical_of(self, base: int, order: int) -> int:
        """The one radical of a factor. If it has another order, a root of it is taken in turn."""
        for place, (known, _) in self.radicals.items():
            if known == base:
                return place
        place = self._new(lambda derive: self.factor(place) * self._growth(base, derive) / order)
        self.radicals[place] = (base, order)
        self.signs.record(self.factor(place), self.signs.known_nonzero(self.factor(base)))
        return place

    def _log_of(self, place: int) -> RationalFunction:
        if place in self.exponentials:
            return self.exponentials[place]
        if place in self.radicals:
            base, order = self.radicals[place]
            return self._log_of(base) / order
        if place not in self.logarithms.values():
            self.logarithms[self._new(lambda derive: self._growth(place, derive))] = place
        return self.factor(_key_of(self.logarithms, place))

    def _growth(self, place: int, derive: FieldDerivation) -> RationalFunction:
        return derive.logarithmic_terms(self.factor(place))[0]

    def _new(self, rate: Rate) -> int:
        name = sympy.Dummy()
        self._rates[name] = rate
        return next(iter(self.adjoin(name).powers))

    def _new_positive(self, rate: Rate) -> int:
        place = self._new(rate)
        self.signs.record(self.factor(place), strict=True)
        return place

    def combination(
        self, value: RationalFunction, basis: Sequence[RationalFunction]
    ) -> list[Fraction] | None:
        """The rational coefficients with which the basis adds up to the value, if there are any."""
        _, polynomials = self.split_shared([*basis, value])
        columns = [polynomial.to_dict() for polynomial in polynomials]
        rows = [[column.get(key, 0) for column in columns] for key in set().union(*columns)]
        echelon, rank = flint.fmpq_mat(rows).rref()
        coefficients = [Fraction(0)] * len(basis)
        for row in echelon.tolist()[:rank]:
            pivot = next(at for at, entry in enumerate(row) if entry)
            if pivot == len(basis):
                return None
            coefficients[pivot] = Fraction(int(row[-1].p), int(row[-1].q))
        return coefficients


def _is_modest(ratio: Fraction) -> bool:
    return math.prod(abs(ratio).as_integer_ratio()) <= _LARGEST_RATIO**2


def _key_of(mapping: Mapping[int, int], value: int) -> int:
    return next(key for key, known in mapping.items() if known == value)
