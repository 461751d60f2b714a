"""`floor`, `Mod`, `Min` and `Max` for symbolic indices, without SymPy's doubtful simplifications.

SymPy 1.14 takes Max(2k, 2N)/6 for an integer, and turns Mod(2 Mod(k, 3), 3) into 2 Mod(k, 3). These
classes simplify only where the arguments are linear. Anything else is worked out exactly when the
indices are split into regions.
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


class _Extreme:
    """The larger or smaller of two indices. Nothing is concluded about its parity."""

    direction: int

    def __new__(cls, *values: Expr, evaluate: bool = True) -> Any:
        if (
            evaluate
            and len(values) == 2
            and (gap := sympy.expand(values[0] - values[1])).is_Rational
        ):
            return values[0] if cls.direction * gap >= 0 else values[1]
        return super().__new__(cls, *values, evaluate=False)  # type: ignore[call-arg]

    def _eval_is_even(self) -> None:
        return None

    _eval_is_odd = _eval_is_even


class Min(_Extreme, sympy.Min):
    direction = -1


class Max(_Extreme, sympy.Max):
    direction = 1
