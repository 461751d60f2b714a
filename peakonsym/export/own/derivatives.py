"""Differentiate an author's formulas by the chain rule, and keep their names while doing so.

The derivative of ln(τ_2/τ_1) is then τ_2'/τ_2 − τ_1'/τ_1, where τ_2' is one more name with a
formula of its own. With the sums written out first, it would fill a page.
"""

from collections.abc import MutableMapping
from functools import partial

import sympy
from sympy import Expr, FunctionClass, S
from sympy.core.function import AppliedUndef

from peakonsym.claims.binding.names import Use
from peakonsym.claims.binding.unknowns import Unknowns
from peakonsym.equations.symbols import dt, dx
from peakonsym.export.order import derived_name
from peakonsym.expressions import arithmetic
from peakonsym.expressions.calculus import derivative

VARIABLES = {dt: "t", dx: "x"}


class DerivedNames:
    """`bodies` has the formula of each name, and `uses` its letters. Derivatives are added to both.

    `origins` gives, for each such derivative, the name of which it was taken.
    """

    def __init__(
        self,
        unknowns: Unknowns,
        bodies: MutableMapping[Expr, Expr],
        uses: MutableMapping[Expr, Use],
    ) -> None:
        self._unknowns, self._bodies, self._uses = unknowns, bodies, uses
        self.origins: dict[Expr, Expr] = {}
        self._known: dict[tuple[FunctionClass, Expr], Expr] = {}
        self._tidied: dict[Expr, Expr] = {}

    def carried_out(self, value: Expr) -> Expr:
        """The value with dt and dx left only on unknown functions that have no ODE for them."""

        def leaf(part: Expr) -> Expr | None:
            if part.func not in VARIABLES:
                return None
            return self._of(part.func, self.carried_out(part.args[0]))

        return arithmetic.substitute(value, leaf)

    def _of(self, by: FunctionClass, value: Expr) -> Expr:
        if (by, value) not in self._known:
            self._known[by, value] = self._tidy(derivative(value, partial(self._rule, by)))
        return self._known[by, value]

    def _tidy(self, value: Expr) -> Expr:
        """With like terms collected, and without the terms 0·f that mark where f is undefined."""
        if not (value.is_Add or value.is_Mul or value.is_Pow):
            return value
        if value not in self._tidied:
            self._tidied[value] = value.func(*map(self._tidy, value.args))
        return self._tidied[value]

    def _rule(self, by: FunctionClass, part: Expr) -> Expr | None:
        """A derivative in the form that a paper gives it, or None where the usual rules do so."""
        if part in self._bodies:
            return self._of_name(by, part)
        if part.is_Symbol or isinstance(part, AppliedUndef):
            return self._unknowns.carried_out(by(part))
        if isinstance(part, sympy.log):
            return self._logarithmic(by, part.args[0])
        if part.is_Mul:
            growing = [factor for factor in _factors(part) if self._of(by, factor) != 0]
            if growing and all(isinstance(factor, sympy.exp) for factor in growing):
                rate = arithmetic.add([self._of(by, factor.args[0]) for factor in growing])
                return arithmetic.multiply([rate, part])
        return None

    def _logarithmic(self, by: FunctionClass, value: Expr) -> Expr:
        if value.is_Mul:
            return arithmetic.add([self._logarithmic(by, factor) for factor in value.args])
        if value.is_Pow and value.exp.is_Rational:
            return arithmetic.multiply([value.exp, self._logarithmic(by, value.base)])
        if (rate := self._of(by, value)) == 0:
            return S.Zero
        return arithmetic.multiply([rate, arithmetic.power(value, S.NegativeOne)])

    def _of_name(self, by: FunctionClass, atom: Expr) -> Expr:
        use = self._uses[atom]
        name = derived_name(use.name, VARIABLES[by])
        if (result := sympy.Function(f"{name}:")(*use.indices)) not in self._bodies:
            body = self._of(by, self.carried_out(self._bodies[atom]))
            if body.is_Atom:
                return body
            self._bodies[result], self._uses[result] = body, Use(name, use.indices)
            self.origins[result] = self.origins.get(atom, atom)
        return result


def _factors(product: Expr) -> list[Expr]:
    return [each for part in product.args for each in (_factors(part) if part.is_Mul else [part])]
