"""The exact values of expressions, for one choice of the signs that cannot be established."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

import sympy
from sympy import Expr, Symbol

from peakonsym.algebra.exact.angles import Angles, Turn
from peakonsym.algebra.exact.elementary import ElementaryField
from peakonsym.algebra.exact.rational import RationalFunction
from peakonsym.algebra.exact.sign_rules import SignRules
from peakonsym.algebra.exact.signs import EmptyCaseError
from peakonsym.algebra.sums.subsets import Kernel, SubsetSum
from peakonsym.equations.record import SumFamily
from peakonsym.equations.symbols import dt
from peakonsym.expressions.trees import OutsideError, functions_in, nodes_of, shorten
from peakonsym.proof.fixed_n.rules.assumptions import Assumptions
from peakonsym.proof.fixed_n.rules.derivatives import Direction
from peakonsym.proof.fixed_n.rules.goals import Equality
from peakonsym.proof.fixed_n.rules.interpreter import Interpreter
from peakonsym.proof.fixed_n.rules.models import Model
from peakonsym.proof.fixed_n.rules.sign_facts import lessons
from peakonsym.proof.system import Inequality

_NOT_ZERO = "no argument of sign is zero"
_RADICAL_ANGLES = 120  # SymPy's tables have the cosine of nπ/d, in square roots, if d divides this


class Exact(Interpreter):
    """Values in a field of elementary functions. `choices` and `divisors` say which case this is.

    `premises` and `conditions` gather what a verdict must say about the steps that were taken.
    """

    def __init__(
        self,
        scope: Assumptions,
        model: Model,
        choices: Sequence[int],
        divisors: Mapping[int, int],
    ) -> None:
        super().__init__(scope)
        self.model = model
        self.field = ElementaryField(model.generators, self._rate, SignRules, choices)
        self.premises: list[str] = []
        self.conditions: list[str] = []
        self._angles = Angles(self.field, divisors, self._turn_by_pi)
        self._is_assuming = False
        self._signs = self.field.signs
        self._signs.plain = {scope.time, *scope.symbols - scope.flow.keys()}
        if scope.own_sums:
            self._signs.plain -= {*nodes_of(self._weights())}
        self._signs.generic = set(scope.symbols) if scope.is_continuous else set()
        model.attach(self.field, self)
        for symbol in scope.symbols:
            if symbol in model.generators:
                self._record_sign(symbol)

    def assume(self, hypotheses: Iterable[Inequality], doubting: bool = False) -> None:
        """With `doubting`, first try to show that each is false where the earlier ones hold."""
        self._is_assuming, signs = True, self._signs
        # A sum is positive only if its nodes are distinct, so the assumptions on those come first.
        for one in sorted(hypotheses, key=lambda one: bool(functions_in([one.left, one.right]))):
            gap, is_strict = self.add([self(one.right), -self(one.left)]), one.relation == "<"
            is_opposed = doubting and signs.established(gap) == -1
            if is_opposed and (is_strict or signs.established_nonzero(gap)):
                raise EmptyCaseError
            if doubting and is_strict and signs.established_zero(gap):
                raise EmptyCaseError
            signs.assume(gap, is_strict)
        for nodes in self.scope.distinct:
            if set(nodes) <= set(self.field.generators):
                for one_node, other in itertools.combinations(nodes, 2):
                    signs.record_nonzero(self(one_node) - self(other))
        self._is_assuming, signs.lessons = False, lessons(self)

    def require(self, equality: Equality) -> None:
        """Raise OutsideError unless the two sides are shown to stand in the scope's relation."""
        relation, signs = self.scope.relation, self._signs
        gap = self.add([*equality.right, *(-term for term in equality.left)])
        if relation == "=":
            if not self._is_zero(gap, equality):
                raise OutsideError(f"{equality.label} could not be reduced to 0 = 0")
        elif signs.established(gap) != 1:
            if relation == "<" or not self._is_zero(gap, equality):
                raise OutsideError(f"no certificate was found for the sign in {equality.label}")
        elif relation == "<" and not signs.established_nonzero(gap):
            raise OutsideError(f"{equality.label} holds with <=, but equality was not ruled out")

    def number(self, value: int | Fraction) -> RationalFunction:
        return self.field.number(value)

    def symbol(self, symbol: Symbol) -> RationalFunction:
        if symbol not in self.field.generators:
            self.field.adjoin(symbol)
            self._record_sign(symbol)
        return self.field.generator(symbol)

    def subset_sum(self, atom: Expr, family: SumFamily) -> RationalFunction:
        """It is positive if the eigenvalues are distinct, which the scope has made sure of."""
        value = self.model.atom(atom)
        if self.scope.is_simple:
            self._signs.record(value, strict=True)
        return value

    def own_sum(self, total: SubsetSum) -> RationalFunction:
        """It is positive if each factor of each term is."""
        value, signs = self.model.sum(total), self._signs
        measures = [measure.map(self) for measure in total.measures]
        factors, gaps = [], []
        for measure, size, label in zip(measures, total.sizes, total.labels, strict=True):
            pairs = zip(measure.nodes, measure.weights, strict=True)
            factors += [weight * node**label for node, (weight,) in pairs if size]
            factors += measure.nodes if total.kernel is not Kernel.HANKEL else ()
            gaps += [y - z for y, z in itertools.combinations(measure.nodes, 2) if size > 1]
        if all(signs.known(factor) == 1 for factor in factors):
            signs.record(value, all(map(signs.known_nonzero, [*factors, *gaps])))
        return value

    def with_derivative(
        self, expression: Expr, direction: Direction = dt
    ) -> tuple[RationalFunction, RationalFunction]:
        return self(expression), self.field.derivation(direction)(self(expression))

    def with_growth(self, expression: Expr) -> tuple[RationalFunction, list[RationalFunction]]:
        return self(expression), self.field.derivation(dt).logarithmic_terms(self(expression))

    def add(self, terms: Sequence[RationalFunction]) -> RationalFunction:
        total = self.field.sum(terms)
        self._signs.note_sum(total, terms)
        return total

    def is_zero(self, value: RationalFunction) -> bool:
        return not value

    def apply(self, function: str, value: RationalFunction) -> RationalFunction:
        if function == "log":
            self.field.logged.append(value)
        return getattr(self.field, "absolute" if function == "abs" else function)(value)

    def sign(self, argument: Expr) -> RationalFunction:
        """sign jumps where its argument is zero, so those points are a case apart."""
        value, signs, scope = self(argument), self._signs, self.scope
        if not value:
            return value
        if scope.excludes_jumps and not all(map(self._is_plainly_positive, value.powers)):
            self.conditions.append(_NOT_ZERO)
            signs.record_nonzero(value)
        elif not signs.established_nonzero(value) and self._is_at_kink(value):
            signs.record_nonzero(value)  # the claim is not defined there
        return self.number(0 if signs.is_zero_in_this_case(value) else signs.in_this_case(value))

    def root(self, value: RationalFunction, exponent: Fraction) -> RationalFunction:
        return self.field.root(value, exponent)

    def turn(self, angle: RationalFunction) -> Turn:
        return self._angles(angle)

    def pi(self) -> RationalFunction:
        return self.field.pi()

    def check_positive(self, expression: Expr, or_zero: bool = False) -> None:
        value, signs = self(expression), self._signs
        if not value and or_zero:
            return
        if self._is_assuming:  # where an assumption holds, it is defined
            return signs.assume(value, strict=not or_zero)
        sign = signs.known(value) if self.scope.conditional else signs.established(value)
        if sign == 1:
            return None if or_zero else signs.record_nonzero(value)
        may_be_zero = or_zero and not self.scope.is_continuous and not signs.known_nonzero(value)
        if not self.scope.conditional and (sign is None or signs.chosen or may_be_zero):
            raise OutsideError(
                f"{shorten(expression)} stands under a logarithm or root, "
                "and could not be shown to be positive"
            )
        self.conditions.append(f"{shorten(expression)}, under a logarithm or root, is positive")
        if sign is not None:
            raise EmptyCaseError
        signs.assume(value, strict=True)

    def _compute(self, expression: Expr) -> RationalFunction:
        """Only the points where the claim is defined count, and there no denominator is zero."""
        value = super()._compute(expression)
        if poles := {place: count for place, count in value.powers.items() if count < 0}:
            self._signs.record_nonzero(RationalFunction(self.field, Fraction(1), poles))
        return value

    def _is_zero(self, remainder: RationalFunction, equality: Equality) -> bool:
        field = self.field
        if self.model.vanishes(remainder):
            return True
        # Two identities that reach further: exp is one-to-one, and so is squaring on one sign.
        for place, count in remainder.powers.items():
            if count > 0 and field.are_logarithms(place) and field.exp(field.factor(place)) == 1:
                return True
        factors = (place for place, count in remainder.powers.items() if count > 0)
        if field.arctangents and any(map(self._angles.vanishes, factors)):
            return True
        if field.radicals:
            left, right = field.sum(equality.left), field.sum(equality.right)
            if left**2 == right**2 and self._signs.established(left * right) == 1:
                return True
        return self._signs.established_zero(remainder)

    def _is_at_kink(self, value: RationalFunction) -> bool:
        """Whether the value is zero only where the claim differentiates |f| or sign f at f = 0."""
        kinks = self.scope.kinks
        plain = (f for f in kinks if not any(part.func is sympy.sign for part in nodes_of([f])))
        places = {place for argument in plain for place in self(argument).powers}
        factor, is_nonzero = self.field.factor, self._signs.known_nonzero
        return all(place in places or is_nonzero(factor(place)) for place in value.powers)

    def _is_plainly_positive(self, place: int) -> bool:
        field = self.field
        is_positive = all(
            (name.is_positive and self.scope.sign_of(name) == 1) or at in field.exponentials
            for name, at in zip(field.generators_in(place), field.places_in(place), strict=True)
        )
        return is_positive and all(constant > 0 for constant in field.factors[place].coeffs())

    def _record_sign(self, symbol: Symbol) -> None:
        if sign := self.scope.sign_of(symbol):
            self._signs.record(sign * self.field.generator(symbol), symbol.is_zero is False)

    def _weights(self) -> list[Expr]:
        totals = (self.scope.system.sums[atom] for atom in self.scope.own_sums)
        return [weight for total in totals for m in total.measures for (weight,) in m.weights]

    def _rate(self, generator: Expr, direction: Direction) -> RationalFunction:
        if generator.is_Symbol:
            return self(self.scope.rate(generator, direction))
        return self.model.rate(generator, direction)

    def _turn_by_pi(self, multiple: Fraction) -> Turn | None:
        if _RADICAL_ANGLES % multiple.denominator:
            return None
        angle = sympy.pi * sympy.Rational(*(multiple % 2).as_integer_ratio())
        with sympy.evaluate(True):
            cosine, sine = sympy.cos(angle), sympy.sin(angle)
        if sympy.Tuple(cosine, sine).has(sympy.cos, sympy.sin):
            return None
        return self(cosine), self(sine)
