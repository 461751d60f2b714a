"""The Liouville transformation between a site's (X, M) and its string data, in both directions.

X = exp(power x) and M = m exp((1 − power) x) are the closed form's coordinates, in which the
transformation is birational.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import sympy
from sympy import Expr, Symbol

from peakonsym.algebra.any_ring.evaluate import Evaluator
from peakonsym.equations.odes import M, X, in_coordinates
from peakonsym.equations.record import Equation
from peakonsym.equations.spectral import Y
from peakonsym.equations.symbols import m
from peakonsym.inverse.method.stages import Stage

Number = Callable[[int], Any]  # converts an int to some field


@dataclass(frozen=True)
class Liouville:
    """The transformation at one site, in both directions.

    `forward` gives the site's place Y on the string and its masses, in terms of X and M. `inverse`
    gives X and M in terms of the quantities that the inverse problem recovers. Where the ODEs
    conserve the amplitudes, m is a parameter, and `inverse` may contain it.
    """

    forward: Mapping[Symbol, Expr]
    inverse: Mapping[Symbol, Expr]
    conserves_amplitudes: bool

    def to_string(self, site: tuple[Any, Any], number: Number) -> dict[Symbol, Any]:
        evaluate = Evaluator(number, {X: site[0], M: site[1]}.__getitem__)
        return {name: evaluate(value) for name, value in self.forward.items()}

    def to_site(self, string: Mapping[Symbol, Any], number: Number) -> tuple[Any, Any]:
        evaluate = Evaluator(number, string.__getitem__)
        return evaluate(self.inverse[X]), evaluate(self.inverse[M])


def transform(equation: Equation) -> Liouville:
    spectral = equation.spectral
    stated = {} if spectral.coordinate is None else {Y: spectral.coordinate}
    stated |= spectral.masses
    forward = {name: in_coordinates(equation, value) for name, value in stated.items()}
    known = {name: forward[name] for name in spectral.readings}
    conserved = all(ode.growth == 0 for ode in equation.odes.values())
    if conserved:
        known[m] = in_coordinates(equation, m)
    inverse = solve_in_turn([value - name for name, value in known.items()], (X, M))
    Stage.TRANSFER.require(inverse, "the Liouville transformation is not birational")
    return Liouville(forward, inverse, conserved)


def solve_in_turn(equations: list[Expr], unknowns: tuple[Symbol, ...]) -> dict[Symbol, Expr]:
    """Solve a few equations by substitution, one unknown at a time.

    At each step some equation must be linear in some unknown, which makes the solution unique. If
    none is, the result is empty.
    """
    for equation in equations:
        numerator = sympy.cancel(equation).as_numer_denom()[0]
        for unknown in unknowns:
            coefficients = sympy.Poly(numerator, unknown).all_coeffs()
            if len(coefficients) != 2:
                continue
            value = -coefficients[1] / coefficients[0]
            others = [each.xreplace({unknown: value}) for each in equations if each is not equation]
            rest = solve_in_turn(others, tuple(each for each in unknowns if each != unknown))
            if len(rest) == len(unknowns) - 1:
                return {**rest, unknown: sympy.factor(value.xreplace(rest))}
    return {}
