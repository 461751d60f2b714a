"""Differentiate an unevaluated tree, by the rules of calculus and nothing else.

SymPy's own `diff` would simplify with the signs of the symbols, which a residue at a repeated
eigenvalue does not have, and would cancel what makes an expression undefined.
"""

from collections.abc import Callable

from sympy import Expr, S

from peakonsym.expressions.arithmetic import (
    add,
    apply,
    formula_at,
    keeping,
    multiply,
    power,
)
from peakonsym.expressions.trees import OutsideError, entry_of, shorten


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
        if (entry := entry_of(whole)) is None or entry.derivative is None:
            raise OutsideError(f"{shorten(whole)} has no known derivative")
        return formula_at(entry.derivative, parts[0])
    base, exponent = parts
    if at == 1:
        return multiply([whole, apply("ln", [base])])
    return multiply([exponent, power(base, add([exponent, S.NegativeOne]))])
