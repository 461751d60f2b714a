"""The nodes that stand in a tree for limits, integrals and distributions, until they are reduced.

Each variable that a node binds is a fresh symbol, so the other symbols can be replaced freely.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

import sympy
from sympy import Expr, S, Symbol
from sympy.core.symbol import Str

from peakonsym._errors import InputError
from peakonsym.expressions import arithmetic
from peakonsym.expressions.calculus import derivative
from peakonsym.expressions.trees import NAMES, nodes_of, shorten

_STEP = "the step"
_SMOOTH = ("exp", "sin", "cos", "sinh", "cosh", "tanh", "atan", "asinh")  # on the whole line


class Deferred(Expr):
    is_commutative = True
    is_number = False


class Bound(Deferred):
    """Its first two arguments are a body and the variable that it binds there."""

    @property
    def body(self) -> Expr:
        return self.args[0]

    @property
    def variable(self) -> Symbol:
        return self.args[1]


class SlopeOf(Bound):
    """The derivative of the body by the variable, at 0. So dx(f(x)) is that of f(x + ε) by ε."""


class LimitOf(Bound):
    """The further arguments are the point, and the side: −1 for left, 1 for right, 0 for both."""


class CoefficientOf(Bound):
    """The further arguments are a point a and n. It is the coefficient of (z − a)^n, or of z^n."""


class DegreeOf(Bound):
    """The exponent of the leading term at infinity."""


class IntegralOf(Bound):
    """The further arguments are the two ends."""


class Dirac(Deferred):
    """The delta of its one argument."""


class OrderOf(Deferred):
    """O(h) has the arguments h and 0, and o(h) has h and 1."""


class ComplexPart(Deferred):
    """The real part of its first argument if the second is 0, and the imaginary part if it is 1."""


class FieldValue(Deferred):
    """A derivative of an arbitrary function, at some arguments. `orders` has one count for each."""

    @staticmethod
    def of(name: str, orders: Sequence[int], arguments: Sequence[Expr]) -> "FieldValue":
        return FieldValue(Str(name), sympy.Tuple(*orders), *arguments)

    @property
    def name(self) -> str:
        return self.args[0].name

    @property
    def orders(self) -> tuple[int, ...]:
        return tuple(map(int, self.args[1]))

    @property
    def arguments(self) -> tuple[Expr, ...]:
        return self.args[2:]

    @property
    def mark(self) -> str:
        """What follows the name: primes, or the order in each argument."""
        orders = self.orders
        return "'" * orders[0] if len(orders) == 1 else f"^{orders}" * any(orders)

    def by(self, place: int) -> "FieldValue":
        """The derivative by the argument at this place."""
        orders = [count + (at == place) for at, count in enumerate(self.orders)]
        return FieldValue.of(self.name, orders, self.arguments)


def deferred_derivative(value: Expr, rate: Callable[[Expr], Expr | None]) -> Expr:
    """As `calculus.derivative`, but left to be taken later, when kinks can be accounted for."""
    step = sympy.Dummy(_STEP, real=True)

    def shifted(part: Expr) -> Expr | None:
        if (speed := rate(part)) is None:
            return None
        return part if speed == 0 else arithmetic.add([part, arithmetic.multiply([step, speed])])

    return SlopeOf(arithmetic.substitute(value, shifted), step)


def worded(value: Expr, length: int = 70) -> str:
    """The start of a tree for a message, with each bound variable under its own name."""

    def leaf(part: Expr) -> Expr | None:
        if isinstance(part, FieldValue):
            arguments = (arithmetic.substitute(each, leaf) for each in part.arguments)
            return sympy.Function(part.name + part.mark)(*arguments)
        if part.is_Dummy:
            return S.Zero if part.name == _STEP else Symbol(part.name)
        return None

    with suppress(InputError):  # without the step, something may be divided by 0
        value = arithmetic.substitute(value, leaf)
    return shorten(value, length).replace("**", "^")


def slope(value: Expr, variable: Symbol) -> Expr:
    """The ordinary derivative of a tree that has no deferred nodes but `FieldValue`."""
    moving = depending_on(value, [variable])

    def rate(part: Expr) -> Expr | None:
        if part not in moving or part == variable:
            return S(int(part == variable))
        if not isinstance(part, FieldValue):
            return None
        return arithmetic.add(
            arithmetic.multiply([part.by(at), slope(argument, variable)])
            for at, argument in enumerate(part.arguments)
            if argument in moving
        )

    return derivative(value, rate)


def put(value: Expr, variable: Symbol, replacement: Expr) -> Expr:
    """The value with a variable replaced, except inside a node that binds the same symbol."""

    def leaf(part: Expr) -> Expr | None:
        if isinstance(part, Bound) and part.variable == variable:
            others = (put(each, variable, replacement) for each in part.args[2:])
            return part.func(*part.args[:2], *others)
        return replacement if part == variable else None

    return arithmetic.substitute(value, leaf)


def depending_on(value: Expr, variables: Iterable[Expr]) -> set[Expr]:
    """The parts of a tree in which one of the variables occurs."""
    wanted, known = set(variables), dict[Expr, bool]()

    def visit(part: Expr) -> bool:
        if part not in known:
            known[part] = any([part in wanted, *map(visit, part.args)])
        return known[part]

    visit(value)
    return {part for part, depends in known.items() if depends}


def contains(value: Expr, variables: Iterable[Expr]) -> bool:
    return not set(variables).isdisjoint(nodes_of([value]))


def constants_in(value: Expr, variable: Symbol) -> Expr:
    """A tree that has a value where all the parts without the variable have one.

    Inside a node that binds a variable of its own, those parts are also without that one.
    """
    moving, variables = depending_on(value, [variable]), {variable}
    while inner := {part.variable for part in moving if isinstance(part, Bound)} - variables:
        variables |= inner
        moving = depending_on(value, variables)
    below = (each for part in nodes_of([value]) if part in moving for each in part.args)
    fixed = dict.fromkeys(each for each in (value, *below) if each not in moving)
    ends = (S.Infinity, S.NegativeInfinity)
    return arithmetic.add(each for each in fixed if isinstance(each, Expr) and each not in ends)


def is_entire(value: Expr, variables: Iterable[Expr]) -> bool:
    """Whether its form shows that it is smooth for all real values of the variables."""

    def is_smooth(part: Expr) -> bool:
        if part.is_Pow:
            return bool(part.exp.is_Integer and part.exp > 0)
        is_plain = part.is_Symbol or part.is_Add or part.is_Mul or isinstance(part, FieldValue)
        return is_plain or NAMES.get(part.func) in _SMOOTH

    return all(map(is_smooth, depending_on(value, variables)))
