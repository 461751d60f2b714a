"""Rational functions of many variables over the rationals, kept as products of polynomials.

A product of nonzero polynomials is nonzero, so the test for zero is exact however far the factors
happen to be split. Splitting them serves speed alone: a sum expands only what its terms do not
share.
"""

import math
import random
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import flint
import sympy

from peakonsym.algebra.evaluate import Evaluator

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
        rng = random.Random(0)
        self._point = [flint.fmpz(rng.getrandbits(40) + 2) for _ in self.factors]
        self._values = list(self._point)
        self._places = {generator: place for place, generator in enumerate(self.generators)}
        self.zero, self.one = self.number(0), self.number(1)
        self._convert = Evaluator(self.number, self.generator, self.sum)

    def __call__(self, expression: sympy.Expr) -> "RationalFunction":
        return self._convert(expression)

    def number(self, value: int | Fraction) -> "RationalFunction":
        return RationalFunction(self, Fraction(value), {})

    def generator(self, expression: sympy.Expr) -> "RationalFunction":
        if expression not in self._places:
            raise ValueError(f"{expression} is not a rational function of the generators")
        return RationalFunction(self, Fraction(1), {self._places[expression]: 1})

    def sum(self, summands: Iterable["RationalFunction"]) -> "RationalFunction":
        """Add over one common denominator. Add in steps instead if the partial sums telescope."""
        terms = [term for term in summands if term]
        if any(term.field is not self for term in terms):
            raise ValueError("cannot add elements of different fields")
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
        powers = {place: int(degree) for place, degree in enumerate(monomial.degrees()) if degree}
        rest = self._divide_by_known(polynomial / monomial, powers)
        constant = Fraction(int(monomial.leading_coefficient()))
        if not rest.is_one():
            unit, new = rest.factor() if len(rest) <= _FACTOR_UP_TO else (1, [(rest, 1)])
            constant *= int(unit)
            for factor, count in new:
                powers[len(self.factors)] = int(count)
                self.factors.append(factor)
                self._values.append(factor(*self._point))
        return RationalFunction(self, constant, powers)

    def _divide_by_known(self, polynomial: Any, powers: Powers) -> Any:
        value = polynomial(*self._point)
        for place in range(len(self._point), len(self.factors)):
            divisor = self._values[place]
            while divisor and not value % divisor:
                quotient, remainder = divmod(polynomial, self.factors[place])
                if not remainder.is_zero():
                    break
                polynomial, value = quotient, value // divisor
                powers[place] = powers.get(place, 0) + 1
        return polynomial

    def polynomial_as_expr(self, polynomial: Any) -> sympy.Expr:
        return sympy.Add(
            *(
                sympy.Mul(int(constant), *map(sympy.Pow, self.generators, map(int, degrees)))
                for degrees, constant in polynomial.terms()
            )
        )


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


class Derivation:
    """The derivation of a field that sends each listed generator to its rate, and the rest to 0."""

    def __init__(self, field: Field, rates: Mapping[sympy.Expr, RationalFunction]) -> None:
        self._field = field
        self._places = [field.generators.index(generator) for generator in rates]
        self._shared, self._rates = field.split_shared(list(rates.values()))
        self._known: dict[int, RationalFunction] = {}

    def __call__(self, function: RationalFunction) -> RationalFunction:
        return function * self._field.sum(
            count * self._logarithmic(place) for place, count in function.powers.items()
        )

    def _logarithmic(self, place: int) -> RationalFunction:
        if place not in self._known:
            field, factor = self._field, self._field.factors[place]
            pairs = zip(self._places, self._rates, strict=True)
            total = sum((factor.derivative(at) * rate for at, rate in pairs), 0 * factor)
            inverse = RationalFunction(field, Fraction(1), {place: -1})
            self._known[place] = self._shared * field.from_polynomial(total) * inverse
        return self._known[place]
