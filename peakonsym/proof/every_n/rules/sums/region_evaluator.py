"""Evaluate a stated formula in a region. Whatever is not understood stops the proof."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import sympy
from sympy import Expr, Symbol
from sympy.core.function import AppliedUndef

from peakonsym.algebra.exact.rational import RationalFunction
from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.equations.lemmas import bracket
from peakonsym.equations.symbols import G, N, dt
from peakonsym.expressions.trees import substitute
from peakonsym.proof.every_n.rules.sums import regions
from peakonsym.proof.every_n.rules.sums.divisors import is_evidently_positive, require_nonzero
from peakonsym.proof.every_n.rules.sums.generators import (
    Adjoined,
    Constant,
    Generators,
    Total,
    variable_constant,
)
from peakonsym.proof.every_n.rules.sums.regions import ZERO, Form, Unproved, always, at_most
from peakonsym.proof.every_n.rules.sums.sum_system import D2, D, SumSystem

_MAX_WRITTEN_OUT = 40  # terms of a sum or product; also the largest exponent
_ANY_INDEX = Symbol("<index>", integer=True)

Bindings = Mapping[Any, Any]  # an index's Form, or a quantity's RationalFunction


def index(expression: Expr, scope: Bindings) -> Form:
    """An index as an affine form, which may have fractional coefficients."""
    if expression.is_Rational:
        whole = expression.q == 1
        return Form(expression.p if whole else Fraction(expression.p, expression.q))
    if expression.is_Symbol and isinstance(scope.get(expression), Form):
        return scope[expression]
    if expression.is_Add:
        total = ZERO
        for term in expression.args:
            total = total.plus(index(term, scope))
        return total
    if expression.is_Pow and all(part.is_Integer for part in expression.args) and expression.base:
        return index(expression.doit(), scope)
    if expression.is_Mul:
        *factors, rest = sorted((index(part, scope) for part in expression.args), key=_varies)
        if not any(map(_varies, factors)):
            return rest.scaled(math.prod(factor.constant for factor in factors))
    if isinstance(expression, sympy.floor):
        return regions.floor(index(expression.args[0], scope))
    if isinstance(expression, sympy.ceiling):
        return regions.floor(index(expression.args[0], scope).scaled(-1)).scaled(-1)
    if isinstance(expression, sympy.Mod) and expression.args[1].is_Integer:
        number, period = index(expression.args[0], scope), expression.args[1].p
        return number.plus(regions.floor(number.scaled(Fraction(1, period))), -period)
    if isinstance(expression, sympy.Min | sympy.Max):
        best, *others = (index(part, scope) for part in expression.args)
        for other in others:
            pair = (best, other) if isinstance(expression, sympy.Min) else (other, best)
            best = best if at_most(*pair) else other
        return best
    if isinstance(expression, sympy.Piecewise):
        return index(branch_of(expression, scope), scope)
    raise Unproved(f"the index {expression} is not linear in the indices at hand")


def _varies(form: Form) -> bool:
    return bool(form.slopes)


def integer(expression: Expr, scope: Bindings) -> Form:
    if not (form := index(expression, scope)).is_integer:
        raise Unproved(f"the index {expression} is not always an integer")
    return form


def holds(condition: Any, scope: Bindings) -> bool:
    """The truth of a condition on the indices, if it is the same throughout the region."""
    if condition in (sympy.true, sympy.false):
        return bool(condition)
    if isinstance(condition, sympy.And | sympy.Or):
        quantifier = all if isinstance(condition, sympy.And) else any
        return quantifier(holds(part, scope) for part in condition.args)
    if isinstance(condition, sympy.Not):
        return not holds(condition.args[0], scope)
    if not condition.is_Relational:
        raise Unproved(f"the condition {condition} is not understood")
    left, right = (index(side, scope) for side in condition.args)
    if condition.rel_op in ("==", "!="):
        return (at_most(left, right) and at_most(right, left)) == (condition.rel_op == "==")
    if condition.rel_op in ("<=", ">"):
        return at_most(left, right) == (condition.rel_op == "<=")
    return at_most(right, left) == (condition.rel_op == ">=")


def branch_of(choice: sympy.Piecewise, scope: Bindings) -> Expr:
    for branch in choice.args:
        if holds(branch.cond, scope):
            return branch.expr
    raise Unproved("a case distinction leaves out a case")


def mirrored(kernel: Kernel, arguments: tuple[Form, ...]) -> tuple[Form, ...]:
    """The arguments of the same sum when 1/λ is taken as the node in place of each λ."""
    sizes, labels = arguments[: kernel.kinds], arguments[kernel.kinds :]
    per_pair = 1 if kernel is Kernel.PFAFFIAN else 2
    across = sizes[::-1] if kernel is Kernel.CAUCHY else (ZERO,)
    rows = zip(sizes, labels, across, strict=True)
    return *sizes, *(
        other.minus(label).plus(size.minus(1), -per_pair) for size, label, other in rows
    )


class RegionEvaluator:
    """Evaluates formulas as rational functions of the sums and constants in one region.

    An object of this class is called a *reader*. It checks each divisor as it goes. `counts` gives
    N and G where they are known. Without them, nothing is known of the number of nodes.
    """

    def __init__(self, system: SumSystem, counts: Bindings, *, simplifies: bool = True) -> None:
        system.require_covered()
        self.system = system
        self.counts = {name: counts[name] for name in (N, G) if name in counts}
        poles = tuple(integer(count, counts) for count in system.poles) if counts else None
        if poles and not all(always(ZERO, count) for count in poles):
            raise Unproved("the number of poles can be negative")
        self.frame = Generators(system, poles, simplifies)
        self.frame.rate_of_sum = self._rate_of_sum
        self.field = self.frame.field
        self.sequences: list[tuple[Any, Form, RationalFunction]] = []  # definitions of one index
        self._known: dict[Any, RationalFunction] = {}
        self._depth = 0
        self._anchors: dict[Any, tuple[Form, RationalFunction]] = {}

    def __call__(self, expression: Expr, scope: Bindings) -> RationalFunction:
        if expression.is_Rational:
            return self.field.number(Fraction(expression.p, expression.q))
        if expression.is_Add:
            return self.field.sum([self(term, scope) for term in expression.args])
        if expression.is_Mul:
            return math.prod((self(part, scope) for part in expression.args), start=self.field.one)
        if expression.is_Pow and expression.exp.is_Integer:
            return self.power(self(expression.base, scope), expression.exp.p)
        if isinstance(value := scope.get(expression), RationalFunction):
            return value
        if isinstance(expression, AppliedUndef):
            return self.applied(expression, scope)
        if isinstance(expression, sympy.Piecewise):
            return self(branch_of(expression, scope), scope)
        if isinstance(expression, sympy.Sum | sympy.Product) and len(expression.limits) == 1:
            return self.series(expression, scope)
        if value is None and (expression in self.system.positive or expression in self.system.real):
            return self._constant(expression, ())
        if isinstance(form := value or self.counts.get(expression), Form):
            return self.number(form)
        if isinstance(expression, sympy.floor | sympy.ceiling | sympy.Mod | sympy.Min | sympy.Max):
            return self.number(index(expression, scope))
        return self.unknown(expression, scope)

    def unknown(self, expression: Expr, scope: Bindings) -> RationalFunction:
        raise Unproved(
            f"it contains {expression}, which is not a function of the sums and constants"
        )

    def number(self, form: Form) -> RationalFunction:
        """An index, used as a number. Each variable of the region is a constant that is ≥ 0."""
        terms = (
            slope * self.frame.element(variable_constant(place))
            for place, slope in enumerate(form.slopes)
            if slope
        )
        return self.field.sum([self.field.number(form.constant), *terms])

    def power(self, base: RationalFunction, exponent: int) -> RationalFunction:
        if abs(exponent) > _MAX_WRITTEN_OUT:
            raise Unproved(f"an exponent is larger than {_MAX_WRITTEN_OUT}")
        if exponent <= 0:
            require_nonzero(self.frame, base, "a denominator" if exponent else "the base of 0^0")
        return base**exponent

    def applied(self, atom: Expr, scope: Bindings) -> RationalFunction:
        system, derivative = self.system, self.frame.derivative
        if atom.func == dt:
            return derivative(self(atom.args[0], scope))
        if atom.func == bracket:
            first, second = (self(part, scope) for part in atom.args)
            return derivative(first) * second - first * derivative(second)
        if atom.func in system.sums or atom.func in (D, D2):
            return self.frame.total(self.total_of(atom, scope))
        if atom.func in system.domains:
            at = integer(atom.args[0], scope)
            first, last = system.domains[atom.func]
            low, high = (integer(end, self.counts) for end in (first, last))
            if not (at_most(low, at) and at_most(at, high)):
                raise Unproved(f"the index of {atom} is not between {first} and {last}")
        if atom.func in system.definitions:
            return self._defined(atom, tuple(index(part, scope) for part in atom.args))
        if atom.func in system.positive or atom.func in system.real:
            return self._constant(atom.func, tuple(integer(part, scope) for part in atom.args))
        return self.unknown(atom, scope)

    def _constant(self, head: Any, arguments: tuple[Form, ...]) -> RationalFunction:
        return self.frame.element(
            Constant(head.name, arguments, True, head in self.system.positive)
        )

    def _defined(self, atom: Expr, arguments: tuple[Form, ...]) -> RationalFunction:
        if (key := (atom.func, arguments)) not in self._known:
            if self._depth > _MAX_WRITTEN_OUT:
                raise Unproved(f"the recursion in the definition of {atom.func} does not end")
            definition = self.system.definitions[atom.func]
            inner = dict(zip(definition.variables, arguments, strict=True))
            self._depth += 1
            try:
                self._known[key] = self(definition.expr, {**self.counts, **inner})
            finally:
                self._depth -= 1
            if len(arguments) == 1:
                self.sequences.append((atom.func, arguments[0], self._known[key]))
        return self._known[key]

    def total_of(self, atom: Expr, scope: Bindings) -> Total:
        """A sum, or a derivative of one by D and D2, with its labels as the lemmas count them."""
        if atom.func in (D, D2):
            inner = self.total_of(atom.args[0], scope)
            return inner._replace(order=inner.order + 1, second=inner.second + (atom.func == D2))
        if (family := self.system.sums.get(atom.func)) is None:
            raise Unproved(f"{atom} is not one of the sums")
        arguments = tuple(integer(argument, scope) for argument in atom.args)
        if len(arguments) != 2 * family.kernel.kinds + (family.divisor is not None):
            raise Unproved(f"{atom} has the wrong number of arguments")
        if family.divisor is not None:
            level = arguments[-1]
            if not (at_most(ZERO, level) and at_most(level, self.counts.get(N, level))):
                raise Unproved(f"the level of {atom} is not between 0 and N")
        is_inverted = self.system.flow.inverted
        return Total(atom.name, mirrored(family.kernel, arguments) if is_inverted else arguments)

    def _rate_of_sum(self, total: Total) -> RationalFunction:
        """The time derivative of a sum, by D and D2. For a drift, this is Theorem 7."""
        flow, frame = self.system.flow, self.frame
        rate, higher = self(flow.rate, {}), total._replace(order=total.order + 1)
        if flow.drift == 0:
            return rate * frame.total(higher) if rate else rate
        if total.second:
            raise Unproved("with drifting nodes, this derivative is of too high an order")
        drift = self(flow.drift, {})
        value = (rate + drift * self.number(total.arguments[1])) * frame.total(higher)
        if total.order:
            value -= total.order * drift * frame.total(total._replace(second=1))
        return value

    def series(self, series: Expr, scope: Bindings) -> RationalFunction:
        """A sum or product. It is written out if its length is fixed.

        Otherwise its terms must be constants. The first such series that is met becomes a
        generator, and any that has a few terms more or fewer is expressed by that generator.
        """
        ((bound, first, last),) = series.limits
        low, high = integer(first, scope), integer(last, scope)
        if not high.minus(low).slopes:
            return self._written_out(series, scope, low, high)
        if not at_most(low, high.plus(1)):
            return self._written_out(series, scope, ZERO, Form(-1))
        free = series.function.free_symbols - {bound}
        if any(isinstance(scope.get(name), RationalFunction) for name in free):
            raise Unproved(f"{series} has a varying number of terms")
        inner = frozenset((name, scope[name]) for name in free if name in scope)
        key = series.func, substitute(series.function, {bound: _ANY_INDEX}), inner, low, high.slopes
        if key not in self._anchors:
            self._anchors[key] = high, self._anchor(series, scope, low, high)
        top, anchor = self._anchors[key]
        more = self._written_out(series, scope, top.plus(1), high)
        fewer = self._written_out(series, scope, high.plus(1), top)
        return anchor + more - fewer if isinstance(series, sympy.Sum) else anchor * more / fewer

    def _anchor(self, series: Expr, scope: Bindings, low: Form, high: Form) -> RationalFunction:
        is_sum = isinstance(series, sympy.Sum)
        name = f"{'sum' if is_sum else 'product'}_{len(self._anchors) + 1}"
        if not self.system.is_positive(series.function, strictly=not is_sum):
            if not (is_sum and self.system.is_constant(series.function)):
                raise Unproved(f"{series} has a varying number of terms")
            return self.frame.adjoined(Adjoined(name, False), lambda: self.field.zero)
        positive = not is_sum or (
            always(low, high)
            and is_evidently_positive(self.frame, self._written_out(series, scope, high, high))
        )
        return self.frame.element(Constant(name, (), False, positive))

    def _written_out(
        self, series: Expr, scope: Bindings, low: Form, high: Form
    ) -> RationalFunction:
        count, bound = int(high.minus(low).constant) + 1, series.limits[0][0]
        if count > _MAX_WRITTEN_OUT:
            raise Unproved(f"{series} has more than {_MAX_WRITTEN_OUT} terms")
        terms = [self(series.function, {**scope, bound: low.plus(at)}) for at in range(count)]
        if isinstance(series, sympy.Sum):
            return self.field.sum(terms)
        return math.prod(terms, start=self.field.one)
