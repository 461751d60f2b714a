"""Read SymPy trees as they stand, without SymPy's arithmetic or its simplifications."""

import itertools
import operator
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import lru_cache, reduce

import sympy
from sympy import Basic, Expr, Symbol
from sympy.core.function import AppliedUndef

from peakonsym._errors import UndecidedError

_LONGEST_CONSTANT = 1_000_000  # bits


class OutsideError(UndecidedError):
    """The claim is outside what one method can decide."""


def nodes_of(
    expressions: Iterable[Expr], more: Callable[[Basic], Iterable[Expr]] = lambda node: ()
) -> Iterator[Basic]:
    """Each distinct subexpression once. `more` names further expressions that a node depends on."""
    waiting, seen = list(expressions), set()
    while waiting:
        if (node := waiting.pop()) not in seen:
            seen.add(node)
            waiting += (*node.args, *more(node))
            yield node


def symbols_in(expressions: Iterable[Expr]) -> set[Symbol]:
    return {node for node in nodes_of(expressions) if isinstance(node, Symbol)}


def functions_in(expressions: Iterable[Expr]) -> set[Expr]:
    return {node for node in nodes_of(expressions) if isinstance(node, AppliedUndef)}


def difference(first: Expr, second: Expr) -> Expr:
    return sympy.Add(first, sympy.Mul(-1, second, evaluate=False), evaluate=False)


@lru_cache(maxsize=4096, typed=True)
def rational(expression: Expr) -> Fraction | None:
    """The value of a tree of rational numbers, such as an unevaluated exponent, or else None."""
    if expression.is_Float:  # even 1.0 may be what rounding has left of 1 + 1e-30
        raise OutsideError(f"the float {expression} is not exact; write it with sympy.Rational")
    if expression.is_Number:
        return Fraction(expression.p, expression.q)
    if not (expression.is_Add or expression.is_Mul or expression.is_Pow):
        return None
    parts = []
    for argument in expression.args:
        if (part := rational(argument)) is None:
            return None
        parts.append(part)
    if not expression.is_Pow:
        return reduce(operator.add if expression.is_Add else operator.mul, parts)
    base, exponent = parts
    length = max(base.numerator.bit_length(), base.denominator.bit_length()) * abs(exponent)
    if exponent.denominator > 1 or length > _LONGEST_CONSTANT or (not base and exponent <= 0):
        return None
    return base**exponent.numerator


def scaled(expression: Expr) -> tuple[Fraction, list[Expr]]:
    """The product of the rational factors of an expression, and its other factors."""
    factors = [(factor, rational(factor)) for factor in sympy.Mul.make_args(expression)]
    scale = reduce(operator.mul, (n for _, n in factors if n is not None), Fraction(1))
    return scale, [factor for factor, number in factors if number is None]


@lru_cache(maxsize=4096, typed=True)
def linear_form(expression: Expr) -> dict[Expr, Fraction]:
    """The expression as a rational combination of parts that are not sums. Equal parts cancel.

    >>> from sympy.abc import x, y
    >>> linear_form(difference(x + 2 * y, x))
    {y: Fraction(2, 1)}
    """
    form: dict[Expr, Fraction] = {}
    if expression.is_Add:
        for part, count in (item for term in expression.args for item in linear_form(term).items()):
            form[part] = form.get(part, 0) + count
    else:
        scale, rest = scaled(expression)
        if len(rest) == 1 and expression.is_Mul:
            form = {part: scale * count for part, count in linear_form(rest[0]).items()}
        elif len(rest) > 1:
            form = {sympy.Mul(*rest, evaluate=False): scale}
        else:
            form = {rest[0] if rest else sympy.S.One: scale}
    return {part: count for part, count in form.items() if count}


@lru_cache(maxsize=4096, typed=True)
def is_plainly_zero(expression: Expr) -> bool:
    """Whether the expression is zero by its shape, as x_k − x_k is, wherever it is defined."""
    if expression.is_Mul:
        return any(map(is_plainly_zero, expression.args))
    if expression.is_Pow:
        return (rational(expression.exp) or 0) > 0 and is_plainly_zero(expression.base)
    if expression.is_Add:
        return all(map(is_plainly_zero, linear_form(expression)))
    return expression == 0


def shorten(expression: Expr, length: int = 70) -> str:
    """The start of an expression, for a message. A large one is not printed at all."""
    if next(itertools.islice(sympy.preorder_traversal(expression), 200, None), None) is not None:
        return "a long expression" + (f" in {expression.func}" if expression.is_Function else "")
    text = sympy.sstr(expression)
    return text if len(text) <= length else text[: length - 3] + "..."
