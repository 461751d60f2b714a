"""Read logarithms, exponentials, roots, signs and sums over the nodes as rational functions.

Each logarithm, exponential or square root becomes one more generator of the field. Theorem 3 of
docs/method.md says why that is sound.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

import sympy
from sympy import Expr

from peakonsym.algebra.exact.rational import RationalFunction, by_powers
from peakonsym.equations.symbols import dt, t
from peakonsym.expressions.trees import entry_of
from peakonsym.proof.every_n.rules.inequalities import SignReader, Values, sign_of
from peakonsym.proof.every_n.rules.lemmas.lemma_reduction import Goals, Substitution, eliminate
from peakonsym.proof.every_n.rules.proofs import Aids
from peakonsym.proof.every_n.rules.sums.divisors import is_unit, settle_sizes
from peakonsym.proof.every_n.rules.sums.generators import Adjoined, Constant, variable_constant
from peakonsym.proof.every_n.rules.sums.node_sums import node_series
from peakonsym.proof.every_n.rules.sums.region_evaluator import Bindings
from peakonsym.proof.every_n.rules.sums.regions import Split, Unproved
from peakonsym.proof.every_n.rules.sums.sum_system import SumSystem

_FACTOR_UP_TO = 10**12  # the logarithm of a larger number is not split into those of its primes


class ClaimReader(SignReader):
    """A reader that also knows the functions which may stand in a claim.

    `exponentials` gives the argument of each exponential that was adjoined, and `formulas` says
    which generators are t and the unknown functions.
    """

    def __init__(
        self, system: SumSystem, counts: Bindings, aids: Aids, *, simplifies: bool = True
    ) -> None:
        super().__init__(system, counts, aids, simplifies)
        self.exponentials: Values = {}
        self._factor_signs: dict[int, int] = {}
        self.formulas: dict[int, Expr] = {}
        for number, one in enumerate(system.assumptions):
            with suppress(Unproved):  # an assumption need not be used
                gap = self(one.right, self.counts) - self(one.left, self.counts)
                self.assumed.append((gap, one.relation == "<", number, ()))

    def prove(self, goals: Goals) -> tuple[Substitution, ...]:
        """The uses of lemmas that make the two sides of each goal equal."""
        return eliminate(self, goals)

    def __call__(self, expression: Expr, scope: Bindings) -> RationalFunction:
        value = super().__call__(expression, scope)
        return self._without_squared_roots(value) if self.roots else value

    def power(self, base: RationalFunction, exponent: int) -> RationalFunction:
        """A divisor that Theorem 2 does not cover is accepted if it has a sign."""
        if exponent < 0 and not all(is_unit(self.frame, place) for place in base.powers):
            settle_sizes(self.frame, [at for one in base.powers for at in self.frame.degrees(one)])
            with suppress(Unproved):
                self._sign(base)
        return super().power(base, exponent)

    def _without_squared_roots(self, value: RationalFunction) -> RationalFunction:
        for place in sorted(self.roots.keys() & value.powers.keys(), reverse=True):
            if pairs := value.powers.get(place, 0) // 2:
                value *= (self.roots[place] / self.frame.factor(place) ** 2) ** pairs
        return value

    def series(self, series: Expr, scope: Bindings) -> RationalFunction:
        for kind, node in enumerate(self.system.nodes):
            if series.function.has(node(series.limits[0][0])):
                return node_series(self, series, kind, scope)
        return super().series(series, scope)

    def unknown(self, expression: Expr, scope: Bindings) -> RationalFunction:
        function = expression.func
        if expression == t or expression in self.system.functions:
            return self._function_of_time(expression)
        if expression is sympy.E:
            return self._exp(self.field.one)
        if (entry := entry_of(expression)) and entry.of_exp:
            return entry.of_exp(self._exp(self(expression.args[0], scope)))
        if function is sympy.log and len(expression.args) == 1:
            return self._log(self._positive(self(expression.args[0], scope)))
        if function in (sympy.Abs, sympy.sign):
            value = self(expression.args[0], scope)
            if function is sympy.sign:
                return self.field.number(self._sign(value))
            if value.powers.keys() <= self._factor_signs.keys():
                return self._sign(value) * value
            return sign_of(self, value, strict=False) * value
        if expression.is_Pow:
            return self._any_power(self(expression.base, scope), self(expression.exp, scope))
        if function in self.system.nodes:
            raise Unproved(
                f"it contains the single node {expression}, outside a sum over all nodes"
            )
        return super().unknown(expression, scope)

    def _function_of_time(self, function: Expr) -> RationalFunction:
        """t itself, an unknown function, or a derivative of one that has no ODE."""
        known = sympy.S.One if function == t else self.system.functions.get(function)
        is_positive = function in self.system.functions and bool(function.is_positive)
        generator = Adjoined(f"<{function}>", is_positive)
        self.formulas[self.frame.place(generator)] = function
        return self.frame.adjoined(
            generator,
            lambda: self._function_of_time(dt(function)) if known is None else self(known, {}),
        )

    def _positive(self, value: RationalFunction) -> RationalFunction:
        if self._sign(value) <= 0:
            raise Unproved("a quantity under ln or a root is zero or negative")
        return value

    def _sign(self, value: RationalFunction) -> int:
        """1 or −1 for a quantity that never vanishes, and 0 for one that always does."""
        for place in value.powers:
            if place not in self._factor_signs:
                self._factor_signs[place] = sign_of(self, self.frame.factor(place))
            if self._factor_signs[place]:
                self.frame.units.add(place)
        signs = (self._factor_signs[place] ** abs(n) for place, n in value.powers.items())
        return math.prod(signs, start=(value.constant > 0) - (value.constant < 0))

    def _adjoin(self, known: Values, name: str, value: RationalFunction) -> RationalFunction:
        frame = self.frame
        for place, other in known.items():
            if other == value:
                return frame.factor(place)
        generator = Adjoined(f"{name}_{len(known) + 1}", is_positive=known is not self.logs)
        element = frame.element(generator)
        known[frame.place(generator)] = value

        def rate() -> RationalFunction:
            slope = frame.derivative(value)
            if known is self.exponentials:
                return slope * element
            return slope / value * (element / 2 if known is self.roots else 1)

        return frame.adjoined(generator, rate)

    def _log(self, value: RationalFunction) -> RationalFunction:
        """The logarithm of a positive value. That of a number is written in those of its primes."""
        top, bottom = value.constant.as_integer_ratio()
        if value.powers or max(top, bottom) > _FACTOR_UP_TO:
            return self._adjoin(self.logs, "log", value)
        primes = sympy.factorrat(sympy.Rational(top, bottom)).items()
        logs = (
            int(n) * self._adjoin(self.logs, "log", self.field.number(int(p))) for p, n in primes
        )
        return self.field.sum(logs)

    def _any_power(self, base: RationalFunction, exponent: RationalFunction) -> RationalFunction:
        """Only a positive base, or a negative number to an integer power, has any such power."""
        if not exponent.powers:
            if not base and exponent.constant > 0:
                return base
            is_whole = exponent.constant.denominator == 1
            return self._power(base if is_whole else self._positive(base), exponent.constant)
        sign = self._sign(base)
        if not sign:
            raise Unproved("0 is raised to a varying power")
        logs = [n * self._log(self._magnitude(place)) for place, n in base.powers.items()]
        logs.append(self._log(self.field.number(abs(base.constant))))
        size = self._exp(exponent * self.field.sum(logs))
        return size if sign > 0 or self._is_even(exponent) else -size

    def _is_even(self, exponent: RationalFunction) -> bool:
        """The parity of a polynomial in the indices, if need be after splitting the region."""
        frame, constant = self.frame, Fraction(0)
        if any(count < 0 for count in exponent.powers.values()):
            raise Unproved("a negative number is raised to a power that may not be an integer")
        for monomial, number in frame.terms(self.field.expand(exponent.powers)):
            generators = [frame.generators[place] for place in monomial]
            places = [
                len(one.arguments[0].slopes) - 1
                for one in generators
                if isinstance(one, Constant) and one.name == variable_constant(0).name
            ]
            coefficient = exponent.constant * number
            if len(places) < len(generators) or coefficient.denominator > 8:
                raise Unproved("a negative number is raised to a power that may not be an integer")
            if places and coefficient % 2:
                raise Split("remainder", places[0], 2 * coefficient.denominator)
            constant += 0 if places else coefficient
        if constant.denominator > 1:
            raise Unproved("a negative number is raised to a power that is not an integer")
        return constant % 2 == 0

    def _magnitude(self, place: int) -> RationalFunction:
        """The absolute value of a factor, which must not be able to vanish."""
        factor = self.frame.factor(place)
        return self._positive(self._sign(factor) * factor)

    def _power(self, value: RationalFunction, exponent: Fraction) -> RationalFunction:
        """A power of a positive value. Each factor has one root, wherever it occurs."""
        if exponent.denominator == 1:
            return self.power(value, int(exponent))
        if exponent.denominator > 2:
            raise Unproved("a root is not a square root")
        root, (top, bottom) = self.field.one, abs(value.constant).as_integer_ratio()
        factors = [(self._magnitude(place), count) for place, count in value.powers.items()]
        if max(top, bottom) > _FACTOR_UP_TO:
            factors.append((self.field.number(abs(value.constant)), 1))
        else:
            primes = sympy.factorrat(sympy.Rational(top, bottom)).items()
            factors += [(self.field.number(int(prime)), int(count)) for prime, count in primes]
        for size, count in factors:
            root *= size ** (count // 2)
            if count % 2:
                root *= self._adjoin(self.roots, "root", size)
        return self.power(root, exponent.numerator)

    def _terms(self, value: RationalFunction) -> Iterator[tuple[Fraction, RationalFunction]]:
        """The value as a combination of monomials over its denominator, with their coefficients."""
        field = self.field
        below = {place: count for place, count in value.powers.items() if count < 0}
        for monomial, number in self.frame.terms(field.expand(value.powers)) if value else ():
            term = RationalFunction(field, Fraction(1), monomial)
            yield value.constant * number, term * RationalFunction(field, Fraction(1), below)

    def _as_logarithm(self, term: RationalFunction) -> int | None:
        is_single = list(term.powers.values()) == [1] and min(term.powers) in self.logs
        return min(term.powers) if is_single else None

    def exponents(self, value: RationalFunction) -> dict[int, Fraction] | None:
        """The coefficients, if the value is a rational combination of the logarithms."""
        if not self.logs or list(value.powers.values()) != [1]:
            return None
        exponents = {}
        for number, term in self._terms(value):
            if (place := self._as_logarithm(term)) is None:
                return None
            exponents[place] = number
        return exponents

    def _exp(self, value: RationalFunction) -> RationalFunction:
        result = self.field.one
        for number, term in self._terms(value):
            place = self._as_logarithm(term)
            if place is not None:
                result *= self._power(self.logs[place], number)
            else:
                scale = 1 if number.denominator <= 2 else number.denominator
                base = self._adjoin(self.exponentials, "exp", term / scale)
                result *= self._power(base, number * scale)
        return self._without_squared_roots(result)

    def rational_parts(self, value: RationalFunction) -> Iterator[RationalFunction]:
        """Expressions with no root in them. If all of them vanish, then so does the value."""
        for place, count in list(value.powers.items()):
            # A combination of logarithms is 0 exactly if its exponential is 1.
            if count > 0 and (exponents := self.exponents(self.frame.factor(place))):
                powers = (self.power(self.logs[at], int(n)) for at, n in exponents.items())
                value /= self.frame.factor(place) ** count
                value *= math.prod(powers, start=self.field.one) - 1
        powers_of = {place: count for place, count in value.powers.items() if count > 0}
        inside = {inner for place in powers_of for inner in self.frame.degrees(place)}
        root = max(inside & self.roots.keys(), default=None)
        if root is None or not value:
            yield value
            return
        field, halves = self.field, ([self.field.zero], [self.field.zero])
        for exponent, coefficient in by_powers(field.expand(powers_of), root).items():
            square = self.roots[root] ** (exponent // 2)
            halves[exponent % 2].append(field.from_polynomial(coefficient) * square)
        for half in halves:
            yield from self.rational_parts(field.sum(half))
