"""`floor` and `Mod` for symbolic indices, which SymPy may simplify only for a linear argument.

SymPy 1.14 is wrong for some other arguments. It takes Max(2k, 2N)/6 for an integer, and turns
Mod(2 Mod(k, 3), 3) into 2 Mod(k, 3). Left as they are, such formulas are worked out exactly when
the indices are split into regions.
"""

from typing import Any

import sympy
from sympy import Expr


def _is_linear(value: Expr) -> bool:
    terms = (term.as_coeff_Mul(rational=True)[1] for term in sympy.Add.make_args(value))
    return all(term == 1 or term.is_Symbol for term in terms)


class floor(sympy.floor):
    @classmethod
    def eval(cls, value: Expr) -> Expr | None:
        value = sympy.expand(value)
        return super().eval(value) if _is_linear(value) else None

    def _eval_rewrite_as_ceiling(self, value: Expr, **_: Any) -> Expr:
        """SymPy compares a floor by rewriting it, which would simplify it after all."""
        return sympy.Function("<floor>")(value)

    _eval_rewrite_as_frac = _eval_rewrite_as_ceiling


def ceiling(value: Expr) -> Expr:
    return -floor(-value)


class Mod(sympy.Mod):
    @classmethod
    def eval(cls, value: Expr, period: Expr) -> Expr | None:
        value = sympy.expand(value)
        return super().eval(value, period) if period.is_Integer and _is_linear(value) else None
