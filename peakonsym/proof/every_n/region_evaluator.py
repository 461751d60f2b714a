"""Evaluate a stated formula in a region. Whatever is not understood stops the proof."""

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import cache
from typing import Any

import sympy
from sympy import Expr, Symbol
from sympy.core.function import AppliedUndef

from peakonsym.algebra.exact.rational import RationalFunction
from peakonsym.equations.lemmas import bracket
from peakonsym.equations.record import Equation
from peakonsym.equations.symbols import G, N, dt
from peakonsym.proof.every_n import regions
from peakonsym.proof.every_n.generators import Constant, Generators, Total
from peakonsym.proof.every_n.regions import ZERO, Form, Unproved, always, at_most
from peakonsym.proof.every_n.signs import is_evidently_positive, require_nonzero

_MAX_WRITTEN_OUT = 40  # terms of a sum or product; also the largest exponent

Bindings = Mapping[Symbol, Any]  # an index's Form, or a quantity's RationalFunction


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


@cache
def constants_of(equation: Equation) -> frozenset[Any]:
    """The functions and symbols that stand for the closed form's constants."""
    layouts = ((equation.components * size)[:size] for size in (3, 4))
    listed = [equation.closed_form.constants(layout).listed.values() for layout in layouts]
    atoms = sympy.flatten(map(list, listed))
    return frozenset(atom if atom.is_Symbol else atom.func for atom in atoms)


class RegionEvaluator:
    """Maps formulas into the frame of a region, and checks each divisor as it goes.

    `counts` gives N and G where they are known. Without them, nothing is known of the poles.
    `symbols` are further positive constants.
    """

    def __init__(
        self,
        equation: Equation,
        counts: Bindings,
        symbols: frozenset[Symbol],
        *,
        simplifies: bool = True,
    ) -> None:
        form = self.form = equation.closed_form
        self.counts = {name: counts[name] for name in (N, G) if name in counts}
        poles = tuple(integer(count, counts) for count in form.poles) if counts else None
        if poles and not all(always(ZERO, count) for count in poles):
            raise Unproved("the number of poles can be negative")
        self.frame = Generators(form, poles, simplifies)
        self.field = self.frame.field
        self.constants = constants_of(equation) | symbols
        self._definitions = {f.name: one for f, one in {**form.named, **form.shorthands}.items()}
        self._known: dict[Any, RationalFunction] = {}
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
        if isinstance(expression, AppliedUndef):
            return self.applied(expression, scope)
        if isinstance(expression, sympy.Piecewise):
            return self(branch_of(expression, scope), scope)
        if isinstance(expression, sympy.Sum | sympy.Product) and len(expression.limits) == 1:
            return self._series(expression, scope)
        if isinstance(value := scope.get(expression), RationalFunction):
            return value
        if isinstance(value, Form) and not value.slopes:
            return self.field.number(value.constant)
        if value is None and expression in self.constants:
            return self.frame.element(Constant(expression.name))
        return self.unknown(expression, scope)

    def unknown(self, expression: Expr, scope: Bindings) -> RationalFunction:
        raise Unproved(f"{expression} is not a rational function of the sums and constants")

    def power(self, base: RationalFunction, exponent: int) -> RationalFunction:
        if abs(exponent) > _MAX_WRITTEN_OUT:
            raise Unproved(f"an exponent is larger than {_MAX_WRITTEN_OUT}")
        if exponent < 0:
            require_nonzero(self.frame, base, "a denominator")
        return base**exponent

    def applied(self, atom: Expr, scope: Bindings) -> RationalFunction:
        function, derivative = atom.name, self.frame.derivative
        if function == dt.name:
            return derivative(self(atom.args[0], scope))
        if function == bracket.name:
            first, second = (self(part, scope) for part in atom.args)
            return derivative(first) * second - first * derivative(second)
        if function in self._definitions:
            key = function, tuple(index(argument, scope) for argument in atom.args)
            if key not in self._known:
                definition = self._definitions[function]
                inner = dict(zip(definition.variables, key[1], strict=True))
                self._known[key] = self(definition.expr, {**self.counts, **inner})
            return self._known[key]
        family = self.frame.families.get(function)
        if family is None and atom.func not in self.constants:
            return self.unknown(atom, scope)
        arguments = tuple(integer(argument, scope) for argument in atom.args)
        if family is None:
            return self.frame.element(Constant(function, arguments))
        if len(arguments) != 2 * family.kernel.kinds + (family.divisor is not None):
            raise Unproved(f"{atom} has the wrong number of arguments")
        if family.divisor is not None:
            level = arguments[-1]
            if not (at_most(ZERO, level) and at_most(level, self.counts.get(N, level))):
                raise Unproved(f"the level of {atom} is not between 0 and N")
        return self.frame.total(Total(function, arguments))

    def _series(self, series: Expr, scope: Bindings) -> RationalFunction:
        """A sum or product. One of varying length is a generator, and the rest differ from it."""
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
        key = series.func, series.function, bound, inner, low, high.slopes
        if key not in self._anchors:
            self._anchors[key] = high, self._anchor(series, scope, low, high)
        top, anchor = self._anchors[key]
        more = self._written_out(series, scope, top.plus(1), high)
        fewer = self._written_out(series, scope, high.plus(1), top)
        return anchor + more - fewer if isinstance(series, sympy.Sum) else anchor * more / fewer

    def _anchor(self, series: Expr, scope: Bindings, low: Form, high: Form) -> RationalFunction:
        is_sum = isinstance(series, sympy.Sum)
        if not self.is_constant(series.function, strictly_positive=not is_sum):
            raise Unproved(f"{series} has a varying number of terms")
        positive = not is_sum or (
            always(low, high)
            and is_evidently_positive(self.frame, self._written_out(series, scope, high, high))
        )
        name = f"{'sum' if is_sum else 'product'}_{len(self._anchors) + 1}"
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

    def is_constant(self, expression: Expr, *, strictly_positive: bool) -> bool:
        """Whether its syntax shows that an expression is constant in time and not negative."""
        if expression.is_Rational:
            return expression.p >= strictly_positive
        if expression.is_Add or expression.is_Mul:
            parts = expression.args
        elif expression.is_Pow and expression.exp.is_Integer:
            parts, strictly_positive = (expression.base,), True
        elif isinstance(expression, sympy.Piecewise) and expression.args[-1].cond == sympy.true:
            parts = tuple(branch.expr for branch in expression.args)
        elif isinstance(expression, AppliedUndef) and expression.name in self._definitions:
            parts = (self._definitions[expression.name].expr,)
        else:
            return expression in self.constants or expression.func in self.constants
        return all(self.is_constant(part, strictly_positive=strictly_positive) for part in parts)
