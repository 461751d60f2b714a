"""Exact arithmetic on trees, as rational functions of whatever else they contain.

What comes out as zero here is zero. What does not may still be, and only the prover can tell.
"""

from collections.abc import Hashable, Sequence
from fractions import Fraction

import sympy
from sympy import Expr

from peakonsym.algebra.any_ring.evaluate import Evaluator
from peakonsym.algebra.exact.rational import Field, RationalFunction
from peakonsym.expressions import arithmetic
from peakonsym.expressions.deferred import FieldValue
from peakonsym.expressions.trees import entry_of

_MOST_TERMS = 50  # an exponential of a longer sum is not written as a product
_LARGEST_MULTIPLE = 100


def key_of(value: RationalFunction) -> Hashable:
    return value.constant, frozenset(value.powers.items())


class Coefficients(Field):
    """Call it with a tree. Each part that is no sum, product or integer power is a generator.

    >>> from sympy.abc import x, y
    >>> algebra = Coefficients()
    >>> algebra.tree(algebra(sympy.exp(x + y) * sympy.cosh(x) / sympy.exp(y) * 2))
    exp(x)**2 + 1
    """

    def __init__(self) -> None:
        super().__init__([])
        self._convert = Evaluator(self.number, self._leaf, self.sum)
        self._trees: dict[int, Expr] = {}

    def tree(self, value: RationalFunction) -> Expr:
        powers = sorted(value.powers.items())
        factors = (arithmetic.power(self._factor_tree(at), sympy.Integer(n)) for at, n in powers)
        return arithmetic.multiply([sympy.Rational(*value.constant.as_integer_ratio()), *factors])

    def exp(self, value: RationalFunction) -> RationalFunction:
        """A product with one exponential for each term, so that equal ones cancel."""
        numerator = self.expand(value.powers)
        below = {place: count for place, count in value.powers.items() if count < 0}
        scale, product = RationalFunction(self, value.constant, below), self.one
        terms = [value] * bool(value)
        if value and len(numerator) <= _MOST_TERMS:
            monomials = [self.ring.from_dict(dict([term])) for term in numerator.terms()]
            terms = [scale * self.from_polynomial(monomial) for monomial in monomials]
        for term in terms:
            count = term.constant.numerator
            count = count if abs(count) <= _LARGEST_MULTIPLE else count // abs(count)
            product *= self._named(arithmetic.apply("exp", [self.tree(term / count)])) ** count
        return product

    def inside(self, value: RationalFunction) -> list[Expr]:
        """The generators on which a value depends."""
        names = (name for place in sorted(value.powers) for name in self.generators_in(place))
        return list(dict.fromkeys(names))

    def as_polynomial(
        self, value: RationalFunction, variable: Expr
    ) -> Sequence[RationalFunction] | None:
        """The coefficients from the lowest on, if the variable occurs in no other way."""
        names = self.inside(value)
        if any(name != variable and variable in arithmetic.parts([name]) for name in names):
            return None
        if variable not in names:
            return [value]
        try:
            parts = value.coefficients([variable])
        except ValueError:
            return None
        return [parts.get((n,), self.zero) for n in range(max(parts)[0] + 1)]

    def _leaf(self, part: Expr) -> RationalFunction:
        if (entry := entry_of(part)) and entry.of_exp:
            power = self.exp(self(part.args[0]))
            return entry.of_exp(power)
        if isinstance(part, FieldValue):
            arguments = [self.tree(self(argument)) for argument in part.arguments]
            part = FieldValue.of(part.name, part.orders, arguments)
        return self._named(part)

    def _named(self, part: Expr) -> RationalFunction:
        return self.generator(part) if part in self._places else self.adjoin(part)

    def _factor_tree(self, place: int) -> Expr:
        if place not in self._trees:
            self._trees[place] = arithmetic.add(
                self._monomial(Fraction(int(constant)), [*map(int, degrees)])
                for degrees, constant in self.factors[place].terms()
            )
        return self._trees[place]

    def _monomial(self, constant: Fraction, degrees: Sequence[int]) -> Expr:
        pairs = zip(self.generators, degrees, strict=True)
        powers = (arithmetic.power(name, sympy.Integer(n)) for name, n in pairs if n)
        return arithmetic.multiply([sympy.Integer(constant.numerator), *powers])
