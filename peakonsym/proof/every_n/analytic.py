"""Read a claim's positions, amplitudes, logarithms and square roots as rational identities."""

import math
from collections.abc import Iterator
from fractions import Fraction

import sympy
from sympy import Expr, Symbol

from peakonsym.algebra.rational import RationalFunction, by_powers
from peakonsym.equations.lemmas import amplitude, position
from peakonsym.equations.record import Equation
from peakonsym.equations.symbols import N
from peakonsym.proof.every_n.frame import Adjoined
from peakonsym.proof.every_n.obligations import ONE, site_indices
from peakonsym.proof.every_n.reading import Reader, Scope, integer
from peakonsym.proof.every_n.regions import Unproved, at_most
from peakonsym.proof.every_n.signs import is_evidently_positive, is_positive, require_nonzero

Values = dict[int, RationalFunction]  # a generator's place -> what it is the logarithm or root of


class ClaimReader(Reader):
    """Adjoins logarithms and square roots of positive quantities as further generators.

    A quantity is positive if its terms show it, or if it is such a multiple of exp(x) at a site.
    """

    def __init__(self, equation: Equation, counts: Scope, symbols: frozenset[Symbol]) -> None:
        super().__init__(equation, counts, symbols)
        self._equation = equation
        self._positive = [self.field.one]
        self._logs: Values = {}
        self._roots: Values = {}

    def read(self, left: Expr, right: Expr, scope: Scope) -> RationalFunction:
        """left − right. The sites come first, because their positions show what is positive."""
        for atom in sorted(left.atoms(position) | right.atoms(position), key=str):
            self(atom, scope)
        return self(left, scope) - self(right, scope)

    def unknown(self, expression: Expr, scope: Scope) -> RationalFunction:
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
            return self._log(self._known_positive(self(expression.args[0], scope)))
        if function is sympy.Abs:
            value = self(expression.args[0], scope)
            return self._known_positive(value if value.constant > 0 else -value)
        if expression.is_Pow and expression.exp.is_Rational:
            base = self._known_positive(self(expression.base, scope))
            return self._power(base, Fraction(expression.exp.p, expression.exp.q))
        return super().unknown(expression, scope)

    def _at_site(self, atom: Expr, scope: Scope) -> RationalFunction:
        site, size = integer(atom.args[0], scope), self.counts[N]
        if not (at_most(ONE, site) and at_most(site, size)):
            raise Unproved(f"the site {atom.args[0]} is not between 1 and N")
        indices = site_indices(self._equation, size, size.minus(site).plus(1))
        coordinate, power = self(self.form.position, indices), self.form.power
        require_nonzero(self.frame, coordinate, "exp(x)")
        self._positive.append(coordinate)
        if atom.func == position:
            return self._log(coordinate) / power
        return self(self.form.amplitude, indices) * self._power(coordinate, 1 - Fraction(1, power))

    def _known_positive(self, value: RationalFunction) -> RationalFunction:
        require_nonzero(self.frame, value, "a quantity under ln, sqrt or abs")
        ratios = (value * known**sign for known in self._positive for sign in (1, -1))
        if not any(is_evidently_positive(self.frame, ratio) for ratio in ratios):
            raise Unproved("the sign of a quantity under ln, sqrt or abs is not known")
        return value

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
        """A power of a positive value. A positive generator has one root, wherever it occurs."""
        if exponent.denominator == 1:
            return self.power(value, int(exponent))
        if exponent.denominator > 2:
            raise Unproved("a root is not a square root")
        root = self.field.one
        for place, count in dict(value.powers).items():
            if place < len(self.frame.generators) and is_positive(self.frame, place):
                factor = self.frame.factor(place)
                root *= self._adjoin(self._roots, "root", factor) ** count
                value /= factor**count
        if value != self.field.one:
            root *= self._adjoin(self._roots, "root", value)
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
