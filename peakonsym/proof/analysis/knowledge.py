"""What is known about signs, where the variables of limits, integrals and derivatives are in play.

Each such variable adds one layer to the `Knowledge` of the claim. A layer answers a question about
its own variable by asking the layer outside it questions that are free of that variable.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

import sympy
from sympy import Expr, S, Symbol

from peakonsym.algebra.exact.rational import RationalFunction
from peakonsym.expressions.deferred import FieldValue, contains, put, worded
from peakonsym.expressions.trees import OutsideError, difference
from peakonsym.proof.analysis.coefficients import Coefficients
from peakonsym.proof.system import Inequality


class OpenSignError(Exception):
    """The assumptions leave open the sign of `value`, or with `is_zero_test`, whether it is 0."""

    def __init__(self, value: Expr, is_zero_test: bool = False) -> None:
        self.value, self.is_zero_test = value, is_zero_test


class BreakpointError(Exception):
    """Something changes its sign where `variable` is `point`, strictly inside its gap."""

    def __init__(self, variable: Symbol, point: Expr) -> None:
        self.variable, self.point = variable, point


class FalseClaimError(Exception):
    """The claim fails wherever the assumptions hold and `constants` has a value."""

    def __init__(self, cause: str, constants: Expr) -> None:
        self.cause, self.constants = cause, constants


class Knowledge(ABC):
    """`variables` are all those in play, and `spread` those among them that run over a gap.

    `resolver` replaces the deferred nodes of a tree by their values, given some knowledge.
    """

    algebra: Coefficients
    resolver: Callable[[Expr, "Knowledge"], Expr]
    variables: frozenset[Symbol] = frozenset()
    spread: frozenset[Symbol] = frozenset()

    def resolved(self, value: Expr) -> Expr:
        return self.resolver(value, self)

    @abstractmethod
    def sign(self, value: Expr) -> int:
        """−1, 0 or 1, which the value has throughout. Otherwise it raises an error."""

    def vanishes(self, value: Expr) -> bool:
        """True if the value is 0 throughout, and False if it is nowhere 0. Otherwise as `sign`."""
        return not self.sign(value)

    @abstractmethod
    def is_zero(self, value: Expr) -> bool:
        """Whether the value was proved to be 0 for all values of the variables."""

    @abstractmethod
    def proved_sign(self, value: Expr, provided: Sequence[Inequality]) -> int | None:
        """1 or −1, if that was proved for all values of the variables that meet the conditions."""

    @abstractmethod
    def singularities(self, field: FieldValue) -> Sequence[Expr]:
        """If one of these is 0, the equations of the fields are not smooth at this one's point."""

    def require_smooth(self, field: FieldValue) -> None:
        """A field is taken to be smooth only where its equations allow that."""
        if any(map(self.vanishes, self.singularities(field))):
            raise OutsideError(
                f"{field.name} may not be smooth at the point, since an equation of the fields is "
                "singular there"
            )


class Layer(Knowledge):
    def __init__(self, outside: Knowledge, variable: Symbol) -> None:
        self.outside, self.variable = outside, variable
        self.algebra, self.resolver = outside.algebra, outside.resolver
        self.variables, self.spread = outside.variables | {variable}, outside.spread

    def is_zero(self, value: Expr) -> bool:
        return self.outside.is_zero(value)

    def proved_sign(self, value: Expr, provided: Sequence[Inequality]) -> int | None:
        return self.outside.proved_sign(value, provided)

    def singularities(self, field: FieldValue) -> Sequence[Expr]:
        return self.outside.singularities(field)


class Infinitesimal(Layer):
    """The variable is as near to 0 as is needed. A value that is 0 at 0 must be so throughout."""

    def sign(self, value: Expr) -> int:
        return self.outside.sign(put(value, self.variable, S.Zero)) or self._stays_zero(value)

    def vanishes(self, value: Expr) -> bool:
        is_zero = self.outside.vanishes(put(value, self.variable, S.Zero))
        return is_zero and not self._stays_zero(value)

    def _stays_zero(self, value: Expr) -> int:
        if contains(value, [self.variable]) and not self.is_zero(value):
            raise OutsideError("a derivative is taken where a formula changes, as when peaks meet")
        return 0


class Gap(Layer):
    """The variable runs over an open interval, whose ends may be infinite."""

    def __init__(self, outside: Knowledge, variable: Symbol, low: Expr, high: Expr) -> None:
        super().__init__(outside, variable)
        self.low, self.high, self.spread = low, high, self.spread | {variable}

    @property
    def bounds(self) -> list[Inequality]:
        pairs = ((self.low, self.variable), (self.variable, self.high))
        return [Inequality(a, "<", b, "") for a, b in pairs if not is_infinite(a, b)]

    def sign(self, value: Expr) -> int:
        sign, rest = self._moving_sign(value)
        return sign and sign * self.outside.sign(rest)

    def vanishes(self, value: Expr) -> bool:
        sign, rest = self._moving_sign(value)
        return not sign or self.outside.vanishes(rest)

    def _moving_sign(self, value: Expr) -> tuple[int, Expr]:
        """The sign of the factors that contain the variable, and the product of the others."""
        algebra, rest, sign = self.algebra, self.algebra(value), 1
        for place, count in list(rest.powers.items()):
            if contains(algebra.tree(factor := algebra.factor(place)), [self.variable]):
                sign *= self._sign_of_factor(factor) ** abs(count)
                rest /= factor**count
        return sign, algebra.tree(rest)

    def _sign_of_factor(self, factor: RationalFunction) -> int:
        tree, outside = self.algebra.tree, self.outside
        if tree(factor).func is sympy.exp:
            return 1
        line = self.algebra.as_polynomial(factor, self.variable)
        if line is None or len(line) != 2:
            if self.is_zero(tree(factor)):
                return 0
            if sign := outside.proved_sign(tree(factor), self.bounds):
                return sign
            raise OutsideError(
                f"{worded(tree(factor))} may be 0 somewhere, and a kink or a pole can be placed "
                "only at the zero of a linear function"
            )
        if not (rising := outside.sign(tree(line[1]))):
            return outside.sign(tree(line[0]))
        root = tree(-line[0] / line[1])
        if order_of(outside, self.low, root) <= 0:
            return rising
        if order_of(outside, root, self.high) <= 0:
            return -rising
        raise BreakpointError(self.variable, root)


def is_infinite(*points: Expr) -> bool:
    return any(point in (S.Infinity, S.NegativeInfinity) for point in points)


def order_of(knowledge: Knowledge, first: Expr, second: Expr) -> int:
    """1 if the first point lies to the left of the second, 0 if they are one, and −1 otherwise."""
    if not is_infinite(first, second):
        return knowledge.sign(difference(second, first))
    ranks = [(point is S.Infinity) - (point is S.NegativeInfinity) for point in (first, second)]
    return (ranks[1] > ranks[0]) - (ranks[1] < ranks[0])
