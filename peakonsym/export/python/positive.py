"""Rewrite the differences in a closed form, which cancel in floating point, as positive terms."""

import sympy
from sympy import Expr, FunctionClass, Symbol
from sympy.core.function import AppliedUndef

from peakonsym.equations.record import Equation
from peakonsym.proof.every_n import bimoment_labels


def regrouped(expression: Expr) -> Expr:
    """The same expression, with each difference of constants taken before it is multiplied.

    >>> p, q, s, t = sympy.symbols("p q s t")
    >>> regrouped(q * (s + t) - p * t)
    q*s + t*(-p + q)
    """

    def regroup(total: Expr) -> Expr:
        plain = sympy.Add(*(term for term in total.args if not term.has(AppliedUndef)))
        expanded = sympy.expand(plain)
        added: set[Symbol] = set()
        subtracted: set[Symbol] = set()
        for term in sympy.Add.make_args(expanded):
            (subtracted if term.as_coeff_Mul()[0] < 0 else added).update(term.free_symbols)
        shared = sorted(added & subtracted, key=str)
        return total - plain + sympy.collect(expanded, shared) if shared else total

    return expression.replace(lambda part: part.is_Add, regroup)


def bimoment_label(equation: Equation, name: FunctionClass) -> int | None:
    """The r for which name(k) = 2^k J_{kk}^{rr}, with μ = λ and b = a, proved for every k and N.

    None if that is not proved. The sum is then evaluated as it is stated.
    """
    return bimoment_labels(equation).get(str(name))
