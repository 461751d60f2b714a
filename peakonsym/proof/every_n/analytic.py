"""Read a claim's positions, amplitudes, logarithms and square roots as rational identities."""

import math
from collections.abc import Iterator
from fractions import Fraction

import sympy
from sympy import Expr, Symbol

from peakonsym.algebra.exact.rational import RationalFunction, by_powers
from peakonsym.equations.lemmas import amplitude, position
from peakonsym.equations.record import Equation
from peakonsym.equations.symbols import N
from peakonsym.proof.every_n.bimoments import bimoment_labels
from peakonsym.proof.every_n.generators import Adjoined
from peakonsym.proof.every_n.obligations import ONE, site_indices
from peakonsym.proof.every_n.region_evaluator import Bindings, RegionEvaluator, index, integer
from peakonsym.proof.every_n.regions import ZERO, Form, Unproved, always, at_most
from peakonsym.proof.every_n.signs import is_evidently_positive, require_nonzero

Values = dict[int, RationalFunction]  # a generator's place -> what it is the logarithm or root of


class ClaimReader(RegionEvaluator):
    """Adjoins logarithms and square roots of positive quantities as further generators.

    A quantity's sign is known if that of each factor is: from its terms, or as a bimoment sum.
    """

    def __init__(
        self,
        equation: Equation,
        counts: Bindings,
        symbols: frozenset[Symbol],
        *,
        simplifies: bool = True,
    ) -> None:
        super().__init__(equation, counts, symbols, simplifies=simplifies)
        self._equation = equation
        self._named: list[tuple[str, Form, RationalFunction]] = []
        self._logs: Values = {}
        self._roots: Values = {}

    def applied(self, atom: Expr, scope: Bindings) -> RationalFunction:
        value = super().applied(atom, scope)
        if atom.func in self.form.named:
            self._named.append((atom.name, index(atom.args[0], scope), value))
        return value

    def unknown(self, expression: Expr, scope: Bindings) -> RationalFunction:
        function = expression.func
        if function in (position, amplitude):
            return self._at_site(expression, scope)
        if function in (sympy.exp, sympy.cosh, sympy.sinh, sympy.tanh):
            up = self._exp(self(expression.args[0], scope))
            if function is sympy.exp:
                return up
            cosh, sinh = (up + 1 / up) / 2, (up - 1 / up) / 2
            if function is sympy.tanh:
                return sinh * self.power(cosh, -1)
            return cosh if function is sympy.cosh else sinh
        if function is sympy.log and len(expression.args) == 1:
            return self._log(self._positive(self(expression.args[0], scope)))
        if function is sympy.Abs:
            value = self(expression.args[0], scope)
            return self._sign(value) * value
        if expression.is_Pow and expression.exp.is_Rational:
            base = self._positive(self(expression.base, scope))
            return self._power(base, Fraction(expression.exp.p, expression.exp.q))
        return super().unknown(expression, scope)

    def _at_site(self, atom: Expr, scope: Bindings) -> RationalFunction:
        site, size = integer(atom.args[0], scope), self.counts[N]
        if not (at_most(ONE, site) and at_most(site, size)):
            raise Unproved(f"the site {atom.args[0]} is not between 1 and N")
        indices = site_indices(self._equation, size, size.minus(site).plus(1))
        coordinate, power = self._positive(self(self.form.position, indices)), self.form.power
        if atom.func == position:
            return self._log(coordinate) / power
        return self(self.form.amplitude, indices) * self._power(coordinate, 1 - Fraction(1, power))

    def _positive(self, value: RationalFunction) -> RationalFunction:
        if self._sign(value) < 0:
            raise Unproved("a quantity under ln or sqrt is negative")
        return value

    def _sign(self, value: RationalFunction) -> int:
        require_nonzero(self.frame, value, "a quantity under ln, sqrt or abs")
        signs = (self._factor_sign(place) for place, count in value.powers.items() if count % 2)
        return math.prod(signs, start=1 if value.constant > 0 else -1)

    def _factor_sign(self, place: int) -> int:
        if is_evidently_positive(self.frame, self.frame.factor(place)):
            return 1
        for name, level, value in self._named:
            if value.powers.get(place) == 1 and name in bimoment_labels(self._equation):
                cofactor = value / self.frame.factor(place)
                for sign in (
                    (1, -1) if always(ZERO, level) and always(level, self.counts[N]) else ()
                ):
                    if is_evidently_positive(self.frame, sign * cofactor):
                        return sign
        raise Unproved("the sign of a quantity under ln, sqrt or abs is not known")

    def _adjoin(self, known: Values, name: str, value: RationalFunction) -> RationalFunction:
        frame, is_root = self.frame, known is self._roots
        for place, other in known.items():
            if other == value:
                return frame.factor(place)
        generator = Adjoined(f"{name}_{len(known) + 1}", is_positive=is_root)
        known[frame.place(generator)] = value
        element, rate = frame.element(generator), frame.derivative(value) / value
        frame.rates[generator] = rate * element / 2 if is_root else rate
        return element

    def _log(self, value: RationalFunction) -> RationalFunction:
        return self._adjoin(self._logs, "log", value)

    def _power(self, value: RationalFunction, exponent: Fraction) -> RationalFunction:
        """A power of a positive value. Each factor has one root, wherever it occurs."""
        if exponent.denominator == 1:
            return self.power(value, int(exponent))
        if exponent.denominator > 2:
            raise Unproved("a root is not a square root")
        root, number = self.field.one, self.field.number(abs(value.constant))
        for place, count in value.powers.items():
            size = self._factor_sign(place) * self.frame.factor(place)
            root *= size ** (count // 2)
            if count % 2:
                root *= self._adjoin(self._roots, "root", size)
        if number != self.field.one:
            root *= self._adjoin(self._roots, "root", number)
        return self.power(root, exponent.numerator)

    def _exponents(self, value: RationalFunction) -> dict[int, Fraction] | None:
        """The coefficients, if the value is a rational combination of the logarithms."""
        if any(count < 0 for count in value.powers.values()):
            return None
        exponents = {}
        for monomial, number in self.frame.terms(self.field.expand(value.powers)) if value else ():
            if list(monomial.values()) != [1] or (place := min(monomial)) not in self._logs:
                return None
            exponents[place] = value.constant * number
        return exponents

    def _exp(self, value: RationalFunction) -> RationalFunction:
        if (exponents := self._exponents(value)) is None:
            raise Unproved("an exponent is not a combination of positions and logarithms")
        powers = (self._power(self._logs[place], count) for place, count in exponents.items())
        return math.prod(powers, start=self.field.one)

    def rational_parts(self, value: RationalFunction) -> Iterator[RationalFunction]:
        """Expressions with no root in them. If all of them vanish, then so does the value."""
        if value and (exponents := self._exponents(value)):
            scale = math.lcm(*(count.denominator for count in exponents.values()))
            value = self._exp(scale * value) - 1
        powers = {place: count for place, count in value.powers.items() if count > 0}
        inside = {inner for place in powers for inner in self.frame.degrees(place)}
        root = max(inside & self._roots.keys(), default=None)
        if root is None or not value:
            yield value
            return
        field, halves = self.field, ([self.field.zero], [self.field.zero])
        for exponent, coefficient in by_powers(field.expand(powers), root).items():
            square = self._roots[root] ** (exponent // 2)
            halves[exponent % 2].append(field.from_polynomial(coefficient) * square)
        for half in halves:
            yield from self.rational_parts(field.sum(half))
