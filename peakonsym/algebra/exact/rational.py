"""Rational functions of many variables over the rationals, kept as products of polynomials.

A product of nonzero polynomials is nonzero, so the test for zero is exact however far the factors
happen to be split. Splitting them serves speed alone: a sum expands only what its terms do not
share.
"""

import contextlib
import math
import operator
import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

import flint
import sympy

from peakonsym.algebra.any_ring.evaluate import Evaluator

_FACTOR_UP_TO = 1000  # terms; longer polynomials are only divided by the factors already known

Powers = dict[int, int]  # a factor's place in its field's list -> its nonzero exponent


class Field:
    """The field of rational functions in the given generators. Call it to convert an expression.

    >>> from sympy.abc import x, y
    >>> field = Field([x, y])
    >>> field((x**2 - y**2) / (x - y)).as_expr()
    x + y
    """

    def __init__(self, generators: Iterable[sympy.Expr]) -> None:
        self.generators = tuple(dict.fromkeys(generators))
        self.ring = flint.fmpz_mpoly_ctx.get(("z", max(1, len(self.generators))), "lex")
        self.factors: list[Any] = list(self.ring.gens())
        # f divides g only if f's value at an integer point divides g's, which is quick to test.
        self._rng = random.Random(0)
        self._point = [flint.fmpz(self._rng.getrandbits(40) + 2) for _ in self.factors]
        self._values = list(self._point)
        self._places = {generator: place for place, generator in enumerate(self.generators)}
        self.zero, self.one = self.number(0), self.number(1)
        self._convert = Evaluator(self.number, self.generator, self.sum)

    def __call__(self, expression: sympy.Expr) -> "RationalFunction":
        return self._convert(expression)

    def adjoin(self, generator: sympy.Expr) -> "RationalFunction":
        """Add a generator. Elements stay valid, but polynomials of the old `ring` do not."""
        if self.generators:
            self.ring = flint.fmpz_mpoly_ctx.get(("z", len(self.generators) + 1), "lex")
            self.factors = [factor.project_to_context(self.ring) for factor in self.factors]
            self.factors.append(self.ring.gens()[-1])
            self._point.append(flint.fmpz(self._rng.getrandbits(40) + 2))
            self._values.append(self._point[-1])
        self._places[generator] = len(self.factors) - 1
        self.generators += (generator,)
        return self.generator(generator)

    def factor(self, place: int) -> "RationalFunction":
        return RationalFunction(self, Fraction(1), {place: 1})

    def generators_in(self, place: int) -> list[sympy.Expr]:
        """The generators on which a factor depends."""
        degrees = self.factors[place].degrees()
        return [name for name, degree in zip(self.generators, degrees, strict=False) if degree]

    def number(self, value: int | Fraction) -> "RationalFunction":
        return RationalFunction(self, Fraction(value), {})

    def generator(self, expression: sympy.Expr) -> "RationalFunction":
        if expression not in self._places:
            raise ValueError(f"{expression} is not a rational function of the generators")
        return RationalFunction(self, Fraction(1), {self._places[expression]: 1})

    def sum(self, summands: Iterable["RationalFunction"]) -> "RationalFunction":
        """Add first the terms that share a pole, so that it can cancel before the rest join in."""
        terms = [term for term in summands if term]
        if any(term.field is not self for term in terms):
            raise ValueError("cannot add elements of different fields")
        while len(terms) > 2 and (group := self._cheapest_pole(terms)):
            part = self._sum_at_once([terms[at] for at in group])
            terms = [term for at, term in enumerate(terms) if at not in group] + [part] * bool(part)
        return self._sum_at_once(terms)

    def _cheapest_pole(self, terms: Sequence["RationalFunction"]) -> list[int]:
        """The places in `terms` of some, but not all, that have a long denominator in common."""
        poles: dict[int, list[int]] = {}
        for at, term in enumerate(terms):
            for place, count in term.powers.items():
                if count < 0 and len(self.factors[place]) > 2:
                    poles.setdefault(place, []).append(at)

        def cost(group: list[int]) -> float:
            places = {place for at in group for place in terms[at].powers}
            counts = {place: [terms[at].powers.get(place, 0) for at in group] for place in places}
            return sum(
                (max(row) - min(row)) * math.log(len(self.factors[place]))
                for place, row in counts.items()
            )

        groups = [group for group in poles.values() if 1 < len(group) < len(terms)]
        return min(groups, key=cost, default=[])

    def _sum_at_once(self, terms: Sequence["RationalFunction"]) -> "RationalFunction":
        if len(terms) < 2:
            return terms[0] if terms else self.zero
        shared, polynomials = self.split_shared(terms)
        while len(polynomials) > 1:
            pairs = zip(polynomials[::2], [*polynomials[1::2], 0], strict=False)
            polynomials = [first + second for first, second in pairs]
        return shared * self.from_polynomial(polynomials[0])

    def split_shared(
        self, terms: Sequence["RationalFunction"]
    ) -> tuple["RationalFunction", list[Any]]:
        """Write the terms as one shared rational function times a polynomial each."""
        places = {place for term in terms for place in term.powers}
        lowest = {place: min(term.powers.get(place, 0) for term in terms) for place in places}
        scale = math.lcm(*(term.constant.denominator for term in terms))
        polynomials = [
            self.expand({place: term.powers.get(place, 0) - low for place, low in lowest.items()})
            * int(term.constant * scale)
            for term in terms
        ]
        powers = {place: low for place, low in lowest.items() if low}
        return RationalFunction(self, Fraction(1, scale), powers), polynomials

    def expand(self, powers: Powers) -> Any:
        """Multiply out the factors that have positive exponents."""
        parts = [self.factors[place] ** count for place, count in powers.items() if count > 0]
        return math.prod(sorted(parts, key=len), start=self.ring.constant(1))

    def from_polynomial(self, polynomial: Any) -> "RationalFunction":
        if polynomial.is_zero():
            return self.zero
        monomial = polynomial.term_content()
        if polynomial.leading_coefficient() < 0:
            monomial = -monomial
        degrees = zip(self._places.values(), monomial.degrees(), strict=False)
        powers = {place: int(degree) for place, degree in degrees if degree}
        rest = self._divide_by_known(polynomial / monomial, powers)
        constant = Fraction(int(monomial.leading_coefficient()))
        if not rest.is_one():
            unit, new = _factored(rest)
            constant *= int(unit)
            for factor, count in new:
                powers[len(self.factors)] = int(count)
                self.factors.append(factor)
                self._values.append(factor(*self._point))
        return RationalFunction(self, constant, powers)

    def _divide_by_known(self, polynomial: Any, powers: Powers) -> Any:
        value = polynomial(*self._point)
        for place, divisor in enumerate(self._values):
            while divisor and not value % divisor:
                quotient, remainder = divmod(polynomial, self.factors[place])
                if not remainder.is_zero():
                    break
                polynomial, value = quotient, value // divisor
                powers[place] = powers.get(place, 0) + 1
        return polynomial

    def compose(
        self, polynomial: Any, values: Sequence["RationalFunction | None"]
    ) -> "RationalFunction":
        """A polynomial of another ring, at one value for each variable that occurs in it."""
        images = [self.ring.constant(0)] * len(values)
        for at, (value, degree) in enumerate(zip(values, polynomial.degrees(), strict=True)):
            if value is None or degree <= 0:
                continue
            if value.constant.denominator > 1 or any(count < 0 for count in value.powers.values()):
                parts = by_powers(polynomial, at).items()
                return self.sum(self.compose(part, values) * value**n for n, part in parts)
            images[at] = self.expand(value.powers) * value.constant.numerator
        return self.from_polynomial(polynomial.compose(*images, ctx=self.ring))

    def polynomial_as_expr(self, polynomial: Any) -> sympy.Expr:
        return sympy.Add(
            *(
                sympy.Mul(int(constant), *map(sympy.Pow, self.generators, map(int, degrees)))
                for degrees, constant in polynomial.terms()
            )
        )


def _factored(polynomial: Any) -> tuple[Any, list[tuple[Any, int]]]:
    """The unit and factors of a primitive polynomial, which is left whole if it is long."""
    degrees = polynomial.degrees()
    if len(polynomial) > _FACTOR_UP_TO or (
        1 in degrees and polynomial.derivative(degrees.index(1)).gcd(polynomial).is_one()
    ):  # one that is linear in a variable, with coprime coefficients, is irreducible
        return 1, [(polynomial, 1)]
    return factors_of(polynomial)


def factors_of(polynomial: Any, squarefree: bool = False) -> tuple[int, list[tuple[Any, int]]]:
    """The unit and the factors with their multiplicities, of a polynomial over the integers.

    python-flint 0.9 overflows when it sorts factors with coefficients from 2^31 on. The work is
    then done over the rationals, where the factors come out the same.
    """
    with contextlib.suppress(OverflowError):
        unit, factors = polynomial.factor_squarefree() if squarefree else polynomial.factor()
        return int(unit), factors
    ring = polynomial.context()
    wider = flint.fmpq_mpoly(polynomial, flint.fmpq_mpoly_ctx.get(ring.names(), ring.ordering()))
    unit, factors = wider.factor_squarefree() if squarefree else wider.factor()
    return _integer(unit), [
        (ring.from_dict({powers: _integer(value) for powers, value in factor.terms()}), int(count))
        for factor, count in factors
    ]


def _integer(value: Any) -> int:
    assert value.q == 1
    return int(value.p)


def by_powers(polynomial: Any, variable: int) -> dict[int, Any]:
    """The nonzero coefficients of the powers of one variable."""
    generator, parts, exponent = polynomial.context().gens()[variable], {}, 0
    while not polynomial.is_zero():
        lowest = int(polynomial.term_content().degrees()[variable])
        polynomial, parts[exponent + lowest] = divmod(polynomial / generator**lowest, generator)
        exponent += lowest + 1
    return parts


class RationalFunction:
    """A rational constant times integer powers of its field's factors. It is false when zero."""

    __slots__ = ("constant", "field", "powers")

    def __init__(self, field: Field, constant: Fraction, powers: Powers) -> None:
        self.field, self.constant, self.powers = field, constant, powers if constant else {}

    def _coerce(self, other: Any) -> "RationalFunction":
        if isinstance(other, int | Fraction):
            return self.field.number(other)
        if isinstance(other, RationalFunction) and other.field is self.field:
            return other
        raise TypeError(f"{other!r} is not in this field")

    def __bool__(self) -> bool:
        return bool(self.constant)

    def __eq__(self, other: object) -> bool:
        return not self - other

    def __neg__(self) -> "RationalFunction":
        return RationalFunction(self.field, -self.constant, self.powers)

    def __add__(self, other: Any) -> "RationalFunction":
        return self.field.sum((self, self._coerce(other)))

    def __sub__(self, other: Any) -> "RationalFunction":
        return self + -self._coerce(other)

    def __rsub__(self, other: Any) -> "RationalFunction":
        return -self + other

    def __mul__(self, other: Any) -> "RationalFunction":
        other = self._coerce(other)
        powers = dict(self.powers)
        for place, count in other.powers.items():
            if total := powers.pop(place, 0) + count:
                powers[place] = total
        return RationalFunction(self.field, self.constant * other.constant, powers)

    def __truediv__(self, other: Any) -> "RationalFunction":
        return self * self._coerce(other) ** -1

    def __rtruediv__(self, other: Any) -> "RationalFunction":
        return self**-1 * other

    def __pow__(self, exponent: int) -> "RationalFunction":
        powers = {place: count * exponent for place, count in self.powers.items() if exponent}
        return RationalFunction(self.field, self.constant**exponent, powers)

    __radd__ = __add__
    __rmul__ = __mul__

    def __repr__(self) -> str:
        return str(self.as_expr())

    def at(self, point: Mapping[sympy.Expr, Fraction]) -> Fraction:
        """The value at a rational point. Generators that do not occur may be left out."""
        field, value = self.field, self.constant
        ring = flint.fmpq_mpoly_ctx.get(field.ring.names(), "lex")
        for place, count in self.powers.items():
            given = {name: point[name].as_integer_ratio() for name in field.generators_in(place)}
            numbers = (flint.fmpq(*given.get(name, (0, 1))) for name in field.generators)
            factor = flint.fmpq_mpoly(field.factors[place], ring)(*numbers)
            value *= Fraction(int(factor.p), int(factor.q)) ** count
        return value

    def as_expr(self) -> sympy.Expr:
        field = self.field
        factors = (
            field.polynomial_as_expr(field.factors[place]) ** count
            for place, count in self.powers.items()
        )
        return sympy.Mul(sympy.Rational(*self.constant.as_integer_ratio()), *factors)

    def coefficients(
        self, variables: Sequence[sympy.Expr]
    ) -> dict[tuple[int, ...], "RationalFunction"]:
        """The nonzero coefficients, by exponents, of a polynomial in some of the generators."""
        field = self.field
        places = [field.generators.index(variable) for variable in variables]
        inside = {
            place: count
            for place, count in self.powers.items()
            if any(field.factors[place].degrees()[variable] for variable in places)
        }
        polynomial = field.expand(inside)
        denominator = field.expand({place: -count for place, count in inside.items()})
        shared = polynomial.gcd(denominator)
        polynomial, denominator = polynomial / shared, denominator / shared
        if any(denominator.degrees()[variable] for variable in places):
            raise ValueError(f"not a polynomial in {variables}")
        groups: dict[tuple[int, ...], dict[tuple[int, ...], Any]] = {}
        for degrees, constant in polynomial.terms() if self else ():
            others = tuple(0 if at in places else degree for at, degree in enumerate(degrees))
            groups.setdefault(tuple(int(degrees[at]) for at in places), {})[others] = constant
        outside = self / RationalFunction(field, Fraction(1), inside)
        outside /= field.from_polynomial(denominator)
        return {
            exponents: outside * field.from_polynomial(field.ring.from_dict(group))
            for exponents, group in groups.items()
        }


class FieldDerivation:
    """The derivation of a field that sends each generator to its rate.

    `rates` is a mapping, whose missing generators are constant, or a function, which is asked only
    for the generators that occur.
    """

    def __init__(
        self,
        field: Field,
        rates: Mapping[sympy.Expr, RationalFunction] | Callable[[sympy.Expr], RationalFunction],
    ) -> None:
        self._field = field
        self._rate = cache(rates if callable(rates) else lambda name: rates.get(name, field.zero))
        self._known: dict[int, RationalFunction] = {}

    def __call__(self, function: RationalFunction) -> RationalFunction:
        return function * self._field.sum(self.logarithmic_terms(function))

    def logarithmic_terms(self, function: RationalFunction) -> list[RationalFunction]:
        """Terms that add up to f'/f, one for each factor of f."""
        return [count * self._logarithmic(place) for place, count in function.powers.items()]

    def _logarithmic(self, place: int) -> RationalFunction:
        if place not in self._known:
            field = self._field
            groups: dict[frozenset[int], list[sympy.Expr]] = {}  # by the poles of their rates
            for name in field.generators_in(place):
                if rate := self._rate(name):
                    poles = (
                        at for at, n in rate.powers.items() if n < 0 < len(field.factors[at]) - 2
                    )
                    groups.setdefault(frozenset(poles), []).append(name)
            slope = field.sum([self._along(place, names) for names in groups.values()])
            self._known[place] = slope / field.factor(place)
        return self._known[place]

    def _along(self, place: int, names: list[sympy.Expr]) -> RationalFunction:
        """What some of the generators contribute to the derivative of a factor."""
        field = self._field
        shared, rates = field.split_shared([self._rate(name) for name in names])
        slopes = (field.factors[place].derivative(field.generators.index(name)) for name in names)
        return shared * field.from_polynomial(sum(map(operator.mul, slopes, rates)))
