"""Differentiate an unevaluated tree, by the rules of calculus and nothing else.

SymPy's own `diff` would simplify with the signs of the symbols, which a residue at a repeated
eigenvalue does not have, and would cancel what makes an expression undefined.
"""

from collections.abc import Callable

import sympy
from sympy import Expr, S

from peakonsym.expressions.arithmetic import add, apply, keeping, multiply, negative, power


def derivative(expression: Expr, rate: Callable[[Expr], Expr | None]) -> Expr:
    """The derivative, given that of each leaf. `rate` is None for a part that is no leaf.

    The result is undefined wherever the expression is, and where the argument of an absolute
    value or of a sign is zero.
    """
    known: dict[Expr, Expr] = {}

    def visit(part: Expr) -> Expr:
        if part not in known:
            slope = rate(part)
            known[part] = _chain_rule(part, [*map(visit, part.args)]) if slope is None else slope
        return known[part]

    return keeping(visit(expression), expression)


def _chain_rule(whole: Expr, slopes: list[Expr]) -> Expr:
    return add(
        multiply([_by_argument(whole, at), slope]) for at, slope in enumerate(slopes) if slope != 0
    )


def _by_argument(whole: Expr, at: int) -> Expr:
    """The derivative of an operation by one of its arguments."""
    parts = whole.args
    if whole.is_Add:
        return S.One
    if whole.is_Mul:
        return multiply(parts[:at] + parts[at + 1 :])
    if not whole.is_Pow:
        return _SLOPES[whole.func](whole, parts[0])
    base, exponent = parts
    if at == 1:
        return multiply([whole, apply("ln", [base])])
    return multiply([exponent, power(base, add([exponent, S.NegativeOne]))])


def _over(value: Expr) -> Expr:
    return power(value, S.NegativeOne)


def _square(value: Expr) -> Expr:
    return power(value, S(2))


# The derivative of each function, from its value f and its argument x.
_SLOPES: dict[type, Callable[[Expr, Expr], Expr]] = {
    sympy.exp: lambda f, x: f,
    sympy.log: lambda f, x: _over(x),
    sympy.Abs: lambda f, x: multiply([f, _over(x)]),
    sympy.sign: lambda f, x: keeping(S.Zero, _over(x)),
    sympy.sinh: lambda f, x: apply("cosh", [x]),
    sympy.cosh: lambda f, x: apply("sinh", [x]),
    sympy.tanh: lambda f, x: add([S.One, negative(_square(f))]),
    sympy.sin: lambda f, x: apply("cos", [x]),
    sympy.cos: lambda f, x: negative(apply("sin", [x])),
    sympy.tan: lambda f, x: add([S.One, _square(f)]),
    sympy.asinh: lambda f, x: power(add([_square(x), S.One]), -S.Half),
    sympy.acosh: lambda f, x: power(add([_square(x), S.NegativeOne]), -S.Half),
    sympy.atanh: lambda f, x: _over(add([S.One, negative(_square(x))])),
}
