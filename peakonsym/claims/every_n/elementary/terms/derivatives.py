"""Write out derivatives of formulas with symbolic indices.

The result agrees with the derivative wherever that exists. It may have a value at more points: the
derivative of abs(f) is written as sign(f) f', and that of ln(f) as f'/f.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from peakonsym.claims.every_n.elementary.terms import trees
from peakonsym.claims.every_n.elementary.terms.integers import (
    IndexTest,
    OutOfReach,
    between,
    comparing,
)
from peakonsym.claims.every_n.elementary.terms.trees import (
    MINUS_ONE,
    ONE,
    ZERO,
    Tree,
    call,
    choose,
    number,
    plus,
    power,
    times,
)
from peakonsym.language.functions import TABLE

# A term of a derivative, which counts only where its equations between indices hold.
Piece = tuple[tuple[IndexTest, ...], Tree]

# The functions of one real argument. Each has a derivative, or a formula in others that have.
REAL_FUNCTIONS = frozenset(name for name, at in TABLE.items() if at.derivative or at.formula)


class _Operand:
    """A formula with Python's arithmetic, in which the table of functions is written."""

    def __init__(self, value: "_Operand | Tree | int") -> None:
        self.term: Tree = (
            value.term
            if isinstance(value, _Operand)
            else number(value)
            if isinstance(value, int)
            else value
        )

    def __add__(self, other: "_Operand | int") -> "_Operand":
        return _Operand(plus(self.term, _Operand(other).term))

    def __rsub__(self, other: int) -> "_Operand":
        return -self + other

    def __sub__(self, other: "_Operand | int") -> "_Operand":
        return self + -_Operand(other)

    def __neg__(self) -> "_Operand":
        return _Operand(times(MINUS_ONE, self.term))

    def __pow__(self, exponent: int) -> "_Operand":
        return _Operand(power(self.term, number(exponent)))

    def __truediv__(self, other: "_Operand") -> "_Operand":
        return _Operand(times(self.term, (other**-1).term))

    def __rtruediv__(self, other: int) -> "_Operand":
        return _Operand(other) / self

    __radd__ = __add__


def applied(function: str, argument: Tree) -> Tree:
    """A function that has no derivative in the table is written in those that have."""
    if function == "sqrt":
        return power(argument, number(Fraction(1, 2)))
    entry = TABLE[function]
    if entry.derivative is None and entry.formula is not None:
        return _by_formula(entry.formula, argument)
    return call("ln" if function == "log" else function, argument)


def _by_formula(formula: Callable[..., Any], argument: Tree) -> Tree:
    return _Operand(formula(_Operand(argument), lambda f, x: _Operand(applied(f, x.term)))).term


def _slope(function: str, argument: Tree) -> Tree:
    if function in ("abs", "sign"):
        return call("sign", argument) if function == "abs" else ZERO
    derivative = TABLE[function].derivative
    assert derivative is not None
    return _by_formula(derivative, argument)


def in_time(term: Tree, rate: Callable[[Tree], Tree]) -> Tree:
    """The derivative along the motion. `rate` gives that of each atom other than a sum."""
    return _joined(_pieces(term, lambda atom: [((), rate(atom))]))


def partial(term: Tree, variable: Tree) -> Tree:
    """The derivative by a declared name, or by one of its derivatives that has no ODE."""
    member, order = trees.under_rates(variable)

    def slope(atom: Tree) -> list[Piece]:
        other, other_order = trees.under_rates(atom)
        if other.kind != "name":
            raise OutOfReach("it has a partial derivative of a product, a recursion or a formula")
        if (other.label, len(other.indices), other_order) != (
            member.label,
            len(member.indices),
            order,
        ):
            return []
        pairs = zip(other.indices, member.indices, strict=True)
        return [(tuple(comparing(one, "=", two) for one, two in pairs), ONE)]

    return _joined(_pieces(term, slope))


def _joined(pieces: Sequence[Piece]) -> Tree:
    return plus(*(choose(tests, value, ZERO) for tests, value in pieces))


def _pieces(term: Tree, leaf: Callable[[Tree], list[Piece]]) -> list[Piece]:
    """The terms of the derivative, with those under the same equations added up."""
    grouped: dict[tuple[IndexTest, ...], list[Tree]] = {}
    for tests, value in _by_rules(term, leaf):
        if value != ZERO:
            grouped.setdefault(tests, []).append(value)
    return [(tests, plus(*values)) for tests, values in grouped.items()]


def _by_rules(term: Tree, leaf: Callable[[Tree], list[Piece]]) -> list[Piece]:
    def chain(inner: Tree, *factors: Tree) -> list[Piece]:
        return [(tests, times(*factors, value)) for tests, value in _pieces(inner, leaf)]

    parts = term.parts
    match term.kind:
        case "number" | "count" | "undefined":
            return []
        case "keep":
            return _pieces(parts[0], leaf)
        case "+":
            return [piece for part in parts for piece in _pieces(part, leaf)]
        case "*":
            others = (chain(part, *parts[:at], *parts[at + 1 :]) for at, part in enumerate(parts))
            return [piece for pieces in others for piece in pieces]
        case "^":
            base, exponent = parts
            lower = power(base, plus(exponent, MINUS_ONE))
            by_base = [] if exponent == ZERO else chain(base, exponent, lower)
            return by_base + chain(exponent, term, call("ln", base))
        case "call":
            slope = _slope(term.label, parts[0])
            return [] if slope == ZERO else chain(parts[0], slope)
        case "if":
            then, otherwise = (dict(_pieces(part, leaf)) for part in parts)
            return [
                (tests, choose(term.tests, then.get(tests, ZERO), otherwise.get(tests, ZERO)))
                for tests in {**then, **otherwise}
            ]
        case "sum":
            index, (body,) = trees.opened(term)
            return [_summed(term, index, *piece) for piece in _pieces(body, leaf)]
    return leaf(term)


def _summed(series: Tree, index: str, tests: tuple[IndexTest, ...], value: Tree) -> Piece:
    """Where an equation fixes the index, the sum has at most one term."""
    low, high = series.indices
    for test in tests:
        if (only := test.gap.solved_for(index)) is not None:
            rest = tuple(other.at({index: only}) for other in tests if other != test)
            term = trees.substituted(value, {index: only})
            return rest, choose(between(low, only, high), term, ZERO)
    inner = [test for test in tests if test.gap.slope(index)]
    outer = tuple(test for test in tests if test not in inner)
    return outer, trees.total(index, low, high, choose(inner, value, ZERO))
