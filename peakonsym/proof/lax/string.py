"""From the Lax pair on the line to the stated spectral problem, and to its motion in time."""

from functools import cache

import sympy
from sympy import Expr, ImmutableMatrix, Symbol

from peakonsym._errors import UndecidedError
from peakonsym.equations.jets import MOMENTA, Jet
from peakonsym.equations.lax import LaxPair
from peakonsym.equations.record import Equation
from peakonsym.equations.spectral import WeylFunction
from peakonsym.equations.symbols import l, phi, x, z
from peakonsym.proof.lax.site import between_sites, inverse, jump_matrix
from peakonsym.proof.lax.smooth import time_matrix
from peakonsym.proof.rational_checks import (
    factored,
    factored_matrix,
    half_exponential,
    require_equal,
    without_exponentials,
)

_ROOT = half_exponential(x)  # every function of x here is rational in this


def prove_liouville(equation: Equation, pair: LaxPair) -> None:
    """Φ = T Ψ turns the pair's x-equation into the stated matrices of a gap and of a site.

    Between sites, T_x + T U_0 = y_x K T, and the gap's matrix is exp(l K). At a site, T S = G T.
    """
    problem, gauge, gap = equation.spectral, _gauge(pair), _gap(equation, pair)
    slope = gap.applyfunc(lambda entry: entry.diff(l))
    generator = slope.xreplace({l: sympy.S.Zero})
    require_equal(gap.xreplace({l: sympy.S.Zero}), ImmutableMatrix.eye(gap.rows), "L(0) = 1")
    require_equal(slope, generator * gap, "L'(l) = L'(0) L(l)")
    require_equal(
        gauge.applyfunc(_slope) + gauge * between_sites(pair.space),
        _slope(_coordinate(equation)) * generator * gauge,
        "T_x + T U_0 = y_x L'(0) T",
    )
    masses = {symbol: _rational(mass) for symbol, mass in problem.masses.items()}
    components = equation.components
    for component, role in zip(components, components[:: -1 if pair.twin else 1], strict=True):
        stated = problem.sites[role].xreplace({z: pair.eigenvalue, **masses})
        jump = jump_matrix(pair, component, pair.left_share)
        require_equal(gauge * jump, stated * gauge, f"T S = G T at a site in {component}")


def weyl_rate(equation: Equation, pair: LaxPair, weyl: WeylFunction) -> Expr:
    """The number r with W' = r W / λ + c(λ), where c has no pole but 0 and vanishes at infinity.

    The Weyl function's denominator is shown to be constant, and so the spectrum is. Comparing
    residues then gives a' = r a / λ, as in (2.65), (3.37) and (6.32), and W(∞) is constant.
    """
    vector = ImmutableMatrix(phi[: pair.space.rows])
    rates = dict(zip(vector, factored_matrix(end_flow(equation, pair) * vector), strict=True))
    ratio = weyl.ratio.xreplace({z: pair.eigenvalue})
    numerator, denominator = sympy.fraction(factored(ratio))

    def rate_of(expression: Expr) -> Expr:
        return sympy.Add(*(expression.diff(entry) * rate for entry, rate in rates.items()))

    require_equal(rate_of(denominator), sympy.S.Zero, f"({denominator})' = 0")
    entry = next(entry for entry in vector if numerator.has(entry))
    rate = factored(pair.eigenvalue * rate_of(numerator).diff(entry) / numerator.diff(entry))
    rest = factored(rate_of(numerator) / denominator - rate * ratio / pair.eigenvalue)
    in_reciprocal = factored(rest.xreplace({pair.parameter: 1 / pair.parameter}))
    if not (
        rate.is_Rational
        and not rest.has(*vector)
        and not sympy.fraction(in_reciprocal)[1].has(pair.parameter)
        and factored(in_reciprocal.xreplace({pair.parameter: sympy.S.Zero})) == 0
    ):
        raise UndecidedError(f"the motion of {weyl.name} is not of the form r {weyl.name} / λ + c")
    return rate


@cache
def end_flow(equation: Equation, pair: LaxPair) -> ImmutableMatrix:
    """The K of Φ' = K Φ at the right end of the string, for the solution that begins as `start`.

    Left of every site, that solution is at rest and V multiplies it by a constant κ, so it obeys
    Ψ_t = (V − κ) Ψ. Compatibility carries this across each gap and site, as far as the right end.
    """
    start = ImmutableMatrix(equation.spectral.start)
    left, right = (_flow_beyond(equation, pair, end) for end in (-1, 1))
    shift = factored((start.T * left * start)[0] / start.dot(start))
    require_equal(left * start, shift * start, "V Ψ = κ Ψ to the left of every site")
    flow = factored_matrix(right - shift * ImmutableMatrix.eye(right.rows))
    require_equal(flow, flow.xreplace({_ROOT: 2 * _ROOT}), "the independence of K from x")
    return flow


def _flow_beyond(equation: Equation, pair: LaxPair, end: int) -> ImmutableMatrix:
    """V beyond the outermost site, where each wave is c exp(∓x), as it acts on Φ at y = ±1."""
    tails: dict[Symbol, Expr] = {}
    for component in MOMENTA:
        height = Symbol(f"tail_{component}") * _ROOT ** (-2 * end)
        tails |= {Jet(component).symbol: height, Jet(component, x=1).symbol: -end * height}
    to_end = _gap(equation, pair).xreplace({l: end - _coordinate(equation)}) * _gauge(pair)
    to_end = factored_matrix(to_end)
    time = between_sites(time_matrix(pair)).xreplace(tails)
    return factored_matrix(to_end * time * inverse(to_end))


def _gauge(pair: LaxPair) -> ImmutableMatrix:
    if pair.gauge is None:
        raise UndecidedError("the pair states no Liouville transformation")
    gauge = pair.gauge.applyfunc(_rational)
    try:
        inverse(gauge)
    except ZeroDivisionError:
        raise UndecidedError("the Liouville transformation is singular") from None
    return gauge


def _gap(equation: Equation, pair: LaxPair) -> ImmutableMatrix:
    gap = equation.spectral.gap
    if gap is None:
        return ImmutableMatrix.eye(pair.space.rows)
    return gap.xreplace({z: pair.eigenvalue})


def _coordinate(equation: Equation) -> Expr:
    coordinate = equation.spectral.coordinate
    return sympy.S.Zero if coordinate is None else _rational(coordinate)


@cache
def _rational(expression: Expr) -> Expr:
    """A rational function of exponentials and hyperbolic functions of x, in exp(x/2)."""
    return factored(without_exponentials(expression))


def _slope(expression: Expr) -> Expr:
    return expression.diff(_ROOT) * _ROOT / 2
