"""Shockpeakons, u = Σ (m_k − s_k sgn(x − x_k)) exp(−|x − x_k|), as in (3.49).

Here u itself jumps, so u_x holds a Dirac delta and cannot be multiplied by anything rough. The PDE
has a meaning only in a form such as (7.2) with b = 3, where just powers of u are differentiated.
"""

import sympy
from sympy import Expr, Symbol

from peakonsym._errors import RefutedError
from peakonsym.algebra.any_ring import peaks
from peakonsym.equations.jets import MOMENTA, Jet, differentiated, dx, jets_in, momentum
from peakonsym.equations.symbols import m
from peakonsym.pde.terms import between_sites, cannot_cancel, most_singular, terms_of
from peakonsym.pde.transport import Transport
from peakonsym.proof.rational_checks import coefficients, factored

strength = Symbol("s", real=True)


def shock_rates(form: Transport, component: str, expanded: bool) -> tuple[Expr, Expr, Expr]:
    """x', m' and s' at a site, where u and u_x are the averages of their one-sided limits.

    There u jumps by −2 s and u_x by −2 m, so the momentum is 2 m δ + 2 s δ', and its derivative in
    t is 2 m' δ + 2 (s' − m x') δ' − 2 s x' δ''. In ∂^j F, the coefficient of the i-th derivative of
    δ is the jump of ∂^(j−1−i) F. The ODEs say that each coefficient adds up to 0.
    """
    fluxes = _fluxes(form, component, expanded)
    c_0, c_1, c_2 = (
        sympy.Add(
            *(
                _jump(_derivative(flux, order - 1 - i, component), component)
                for order, flux in fluxes.items()
                if order > i
            )
        )
        for i in range(3)
    )
    velocity = factored(c_2 / (2 * strength))
    return velocity, factored(-c_0 / 2), factored(m * velocity - c_1 / 2)


def _fluxes(form: Transport, component: str, expanded: bool) -> dict[int, Expr]:
    """The F_j, free of derivatives of u, with f m + (g m)_x = F_0 + ∂F_1 + ∂²F_2 + ∂³F_3."""
    height, slope = Jet(component).symbol, Jet(component, x=1).symbol
    density, gradient = momentum(component), Jet(MOMENTA[component], x=1).symbol
    rough = (slope, density, gradient)
    rest = form.f * density + _derivative(form.g * density, 1, component)
    fluxes = {}
    for order, (highest, sign) in {3: (gradient, -1), 2: (density, -1), 1: (slope, 1)}.items():
        linear = rest.diff(highest).xreplace(dict.fromkeys(rough, sympy.S.Zero))
        parts = coefficients(sign * linear, [height]).items()
        fluxes[order] = sympy.Add(*(c * height ** (k + 1) / (k + 1) for (k,), c in parts))
        rest -= _derivative(fluxes[order], order, component)
    if strays := [term for term in terms_of(rest) if term.has(*rough)]:
        raise RefutedError(
            "the shockpeakon ansatz does not solve this PDE: "
            f"{cannot_cancel(most_singular(strays), expanded)}; at a shock it multiplies a Dirac "
            f"delta by a jump or another delta, and is no derivative of a power of {component}"
        )
    return fluxes


def _derivative(expression: Expr, order: int, component: str) -> Expr:
    """A derivative in x near a site of the component, where the other component is smooth."""
    for _ in range(order):
        expression = differentiated(dx(expression))
        letters = set(MOMENTA.values()) - {MOMENTA[component]}
        absent = [symbol for symbol, jet in jets_in(expression).items() if jet.letter in letters]
        expression = factored(expression.xreplace(dict.fromkeys(absent, sympy.S.Zero)))
    return expression


def _jump(expression: Expr, component: str) -> Expr:
    height, slope = Jet(component).symbol, Jet(component, x=1).symbol
    left, right = (
        between_sites(expression).xreplace(
            {height: height + side * strength, slope: slope + side * m}
        )
        for side in (1, -1)
    )
    return peaks.jump(left, right)
