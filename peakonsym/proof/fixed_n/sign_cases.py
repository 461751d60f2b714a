"""Prove a statement exactly, in each case that the signs under its absolute values allow."""

import contextlib
import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import sympy
from sympy import Expr, Symbol

from peakonsym._errors import InputError
from peakonsym.algebra.exact.elementary import ElementaryField
from peakonsym.algebra.exact.rational import RationalFunction
from peakonsym.algebra.exact.signs import EmptyCaseError
from peakonsym.algebra.numeric.reals import working_precision
from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.equations.record import SumFamily
from peakonsym.proof.fixed_n.assumptions import Assumptions, OutsideError
from peakonsym.proof.fixed_n.goals import Equality, Identity, Statement
from peakonsym.proof.fixed_n.interpreter import Interpreter, shorten
from peakonsym.proof.fixed_n.models import Model
from peakonsym.proof.fixed_n.pointwise import RealPoint
from peakonsym.proof.workers.child import finished

MOST_CASES = 256
_GRAM = "W_k and Z_k have the sign of a Gram determinant, which was expanded at this N"
_NOT_ZERO = "no argument of sign is zero"


@dataclass(frozen=True)
class Proof:
    rests_on: tuple[str, ...]
    conditions: tuple[str, ...]


def prove(statement: Statement, model: Callable[[Assumptions], Model]) -> Proof:
    """Raise OutsideError if that fails, and InputError if the statement is defined nowhere."""
    waiting: list[list[int]] = [[]]
    proved: list[Exact] = []
    conditions: list[str] = []
    for _ in range(MOST_CASES):
        choices = waiting.pop()
        values = Exact(statement.scope, model(statement.scope), choices)
        try:
            values.check(statement)
            proved.append(values)
        except ZeroDivisionError:
            cause = "a denominator is identically zero"
        except EmptyCaseError:
            cause = "the argument of a logarithm or root is never positive, so nothing is defined"
        if not values.model.is_faithful():
            raise OutsideError("the moments do not describe this spectrum")
        conditions += values.conditions  # also those that ruled this case out
        taken = values.field.signs.choices
        waiting += [[*taken[:at], -1] for at in range(len(choices), len(taken))]
        if not waiting:
            if not proved:
                raise InputError(cause)
            return _summary(proved, conditions)
    raise OutsideError(f"the signs split the claim into more than {MOST_CASES} cases")


def _summary(cases: Sequence["Exact"], conditions: Sequence[str]) -> Proof:
    premises = [premise for case in cases for premise in (*case.model.rests_on, *case.premises)]
    if len(cases) > 1:
        premises.append(f"{len(cases)} cases, by the signs that could not be established")
    return Proof(tuple(dict.fromkeys(premises)), tuple(dict.fromkeys(conditions)))


class Exact(Interpreter):
    """Values in a field of elementary functions, for one choice of the unknown signs."""

    def __init__(self, scope: Assumptions, model: Model, choices: Sequence[int]) -> None:
        super().__init__(scope)
        self.model, self.field = model, ElementaryField(model.generators, self._rate, choices)
        self.premises: list[str] = []
        self.conditions: list[str] = []
        self._signs = self.field.signs
        self._signs.lessons = self._lessons()
        self._signs.plain = {scope.time, *scope.symbols - scope.flow.keys()}
        model.attach(self.field, self)
        for symbol in set(scope.symbols).intersection(model.generators):
            if sign := scope.sign_of(symbol):
                self._signs.assume(sign * self.field.generator(symbol))

    def check(self, statement: Statement) -> None:
        for equality in statement.equalities(self):
            if not self._holds(equality):
                raise OutsideError(f"{equality.label} could not be reduced to 0 = 0")
            if not isinstance(statement, Identity):
                finished(equality.label)

    def number(self, value: int | Fraction) -> RationalFunction:
        return self.field.number(value)

    def symbol(self, symbol: Symbol) -> RationalFunction:
        """A constant that must exceed another is that one plus a positive generator."""
        if self.scope.has_signs and symbol in self.scope.lower_bounds:
            return self(self.scope.lower_bounds[symbol]) + self.field.generator(symbol)
        return self.field.generator(symbol)

    def subset_sum(self, atom: Expr, family: SumFamily) -> RationalFunction:
        value = self.model.sum(atom)
        if self.scope.is_simple:
            self._signs.assume(value)
        return value

    def with_derivative(self, expression: Expr) -> tuple[RationalFunction, RationalFunction]:
        return self(expression), self.field.dt(self(expression))

    def with_growth(self, expression: Expr) -> tuple[RationalFunction, list[RationalFunction]]:
        return self(expression), self.field.dt.logarithmic_terms(self(expression))

    def add(self, terms: Sequence[RationalFunction]) -> RationalFunction:
        total = self.field.sum(terms)
        self._signs.note_sum(total, terms)
        return total

    def is_zero(self, value: RationalFunction) -> bool:
        return not value

    def apply(self, function: str, value: RationalFunction) -> RationalFunction:
        if function == "sign":
            return self.number(self._sign(value))
        return {"exp": self.field.exp, "log": self.field.log, "abs": self.field.absolute}[function](
            value
        )

    def root(self, value: RationalFunction, exponent: Fraction) -> RationalFunction:
        return self.field.root(value, exponent)

    def pi(self) -> RationalFunction:
        return self.field.positive_constant()

    def check_positive(self, expression: Expr, or_zero: bool = False) -> None:
        value = self(expression)
        if not value and or_zero:
            return
        sign = (
            self._signs.known(value) if self.scope.conditional else self._signs.established(value)
        )
        if sign == 1:
            return
        if not self.scope.conditional and (sign is None or self._signs.chosen):
            raise OutsideError(
                f"{shorten(expression)} stands under a logarithm or root, "
                "and could not be shown to be positive"
            )
        self.conditions.append(f"{shorten(expression)}, under a logarithm or root, is positive")
        if sign is not None:
            raise EmptyCaseError
        self._signs.assume(value)

    def _compute(self, expression: Expr) -> RationalFunction:
        value = super()._compute(expression)
        if expression.is_Add and value.powers and expression.is_number:
            with working_precision(512), contextlib.suppress(ArithmeticError):
                number = RealPoint(self.scope, {})(expression)
                self._signs.assume(number.sign() * value)
        return value

    def _holds(self, equality: Equality) -> bool:
        field = self.field
        remainder = field.sum([*equality.left, *(-term for term in equality.right)])
        if self.model.vanishes(remainder):
            return True
        # Two identities that reach further: exp is one-to-one, and so is squaring on one sign.
        for place, count in remainder.powers.items():
            if count > 0 and field.are_logarithms(place) and field.exp(field.factor(place)) == 1:
                return True
        if not field.has_radicals:
            return False
        left, right = field.sum(equality.left), field.sum(equality.right)
        return left**2 == right**2 and self._signs.established(left * right) == 1

    def _sign(self, value: RationalFunction) -> int:
        """sign jumps where its argument is zero, and the other rules say nothing about there."""
        if not all(self._is_never_zero(place) for place in value.powers):
            if not (self.scope.conditional or self.scope.atoms):
                raise OutsideError("the argument of a sign could not be shown to be nonzero")
            self.conditions.append(_NOT_ZERO)
        return self._signs.in_this_case(value)

    def _is_never_zero(self, place: int) -> bool:
        names = self.field.generators_in(place)
        is_positive = all(
            (name.is_positive and self.scope.sign_of(name) == 1) or self.field.is_exponential(name)
            for name in names
        )
        return is_positive and all(constant > 0 for constant in self.field.factors[place].coeffs())

    def _rate(self, generator: Expr) -> RationalFunction:
        if generator.is_Symbol:
            return self(self.scope.flow.get(generator, sympy.S.Zero))
        return self.model.rate(generator)

    def _lessons(self) -> Iterator[None]:
        """Facts about the train's signs that cost time, and that few claims need."""
        train = self.scope.train
        if train is None or not (self.scope.atoms or self.scope.written.intersection(train.flow)):
            return
        measure, kernels = (
            train.measures[0],
            [f.kernel for f in train.equation.closed_form.sums.values()],
        )
        if kernels == [Kernel.PFAFFIAN] and measure.mirror is None:
            # 1/(y + z) = ∫ exp(−ys) exp(−zs) ds, so the bimoments are inner products.
            for size, label in itertools.product(range(1, train.n + 1), (1, 0)):
                self._signs.assume(self.model.gram(size, label))
                self.premises.append(_GRAM)
                yield
        if self.scope.is_simple:
            positions = [self(site.position) for site in train.sites]
            gaps = [right - left for left, right in itertools.pairwise(positions)]
            yield
            for length in range(2, len(positions)):
                for start in range(len(positions) - length):
                    gap = positions[start + length] - positions[start]
                    self._signs.note_sum(gap, gaps[start : start + length])
                yield
