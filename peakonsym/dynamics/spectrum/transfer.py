"""The Weyl functions of given sites, from an equation's stated spectral problem, in any ring."""

from collections.abc import Callable, Sequence
from functools import cache, reduce
from operator import add
from typing import Any

import sympy
from sympy import Expr

from peakonsym.algebra.any_ring.evaluate import Evaluator
from peakonsym.equations.record import Equation
from peakonsym.equations.symbols import l, m, phi, x, z

_SWAP = str.maketrans("uv", "vu")
_E, _BEFORE = sympy.symbols("E E_before", positive=True)  # exp(x) at a site, and at the one before


def weyl_quotients(
    equation: Equation,
    layout: str,
    sites: Sequence[tuple[Any, Any]],
    number: Callable[[Any], Any],
    variable: Any,
    companions: bool = False,
) -> list[tuple[Any, Any]]:
    """The numerator and denominator of each Weyl function, given exp(x) and m at each site.

    They are polynomials in `variable`. The leftmost site's component plays the part of u. With
    `companions`, the functions are those that the Weyl functions determine, such as Z(λ)/λ for DP.
    """
    layout = layout.translate(_SWAP) if layout[0] == "v" else layout
    quotients = []
    for function in equation.spectral.companions if companions else equation.spectral.weyl:
        letters = layout.translate(_SWAP) if function.twin else layout
        vector = _propagate(equation, letters, sites, number, variable)
        evaluate = Evaluator(number, {z: variable, **dict(zip(phi, vector, strict=False))}.get)
        top, bottom = (function.sign * function.ratio).as_numer_denom()
        quotients.append((evaluate(top), evaluate(bottom)))
    return quotients


def _propagate(
    equation: Equation,
    layout: str,
    sites: Sequence[tuple[Any, Any]],
    number: Callable[[Any], Any],
    variable: Any,
) -> list[Any]:
    problem = equation.spectral
    vector = [number(entry) for entry in problem.start]
    masses, lengths = _string(equation)

    def cross(matrix: Any, values: dict[Expr, Any]) -> list[Any]:
        evaluate = Evaluator(number, {z: variable, **values}.get)
        rows = ([*zip(row, vector, strict=True)] for row in matrix.tolist())
        return [reduce(add, (evaluate(a) * b for a, b in row if a != 0)) for row in rows]

    before = None
    for component, (exponential, amplitude) in zip(layout, sites, strict=True):
        here = Evaluator(number, {_E: exponential, _BEFORE: before, m: amplitude}.get)
        if lengths:
            vector = cross(problem.gap, {l: here(lengths[before is not None])})
        vector = cross(problem.sites[component], {name: here(f) for name, f in masses.items()})
        before = exponential
    return cross(problem.gap, {l: here(lengths[2])}) if lengths else vector


@cache
def _string(equation: Equation) -> tuple[dict[Expr, Expr], tuple[Expr, ...]]:
    """The masses, and the lengths of the first, a middle and the last gap, in exp(x).

    Each is factored, so that sites far from 0 cost no digits.
    """

    def rational(expression: Expr) -> Expr:
        root = sympy.Dummy(positive=True)
        in_root = sympy.cancel(expression.rewrite(sympy.exp).subs(x, 2 * sympy.log(root)))
        return sympy.factor(in_root.subs(root, sympy.sqrt(_E)))

    problem = equation.spectral
    masses = {name: rational(mass) for name, mass in problem.masses.items()}
    if problem.coordinate is None:
        return masses, ()
    y = rational(problem.coordinate)
    return masses, tuple(map(sympy.factor, (y + 1, y - y.subs(_E, _BEFORE), 1 - y)))
