"""Rewrite a PDE as m_t + f m + (g m)_x = 0, with f and g functions of u, u_x, v and v_x."""

from dataclasses import dataclass, replace

import sympy
from sympy import Expr, Symbol

from peakonsym._errors import RefutedError, UndecidedError
from peakonsym.equations.jets import MOMENTA, Jet, differentiated, dx, jets_in, momentum
from peakonsym.pde.momenta import Momentum
from peakonsym.pde.parse import PDE
from peakonsym.pde.terms import (
    between_sites,
    cannot_cancel,
    deltas_in,
    most_singular,
    multiplier,
    terms_of,
)
from peakonsym.proof.rational_checks import factored

_NO_PEAKONS = "the peakon ansatz does not solve this PDE"
_FORM = "m_t + f(u, u_x)*m + (g(u, u_x)*m)_x = 0"


@dataclass(frozen=True)
class Transport:
    """The PDE was divided by `divisor`, a number or an expression in the parameters.

    `pointwise` says that it gave u_t itself. It then holds at each point between the peaks, which
    leaves no choice of regularization. Where two components share their sites, the equation for m
    may have one more term h n, and that for n a term h m.
    """

    f: Expr
    g: Expr
    divisor: Expr
    pointwise: bool = False
    h: Expr = sympy.S.Zero


def transport_form(pde: PDE, component: str, layout: str | None = None) -> Transport:
    """The f and g of one component's equation. They are unique: g is what multiplies m_x.

    An equation for u_t is first given the operator 1 − ∂², which has no kernel among bounded
    functions. Raises `RefutedError` with a term that cannot cancel, or `UndecidedError` if the
    derivatives in t are not of this form. With a layout, a term that vanishes between its sites
    does no harm.
    """
    residual = sympy.Add(*terms_of(pde.residuals[component], pde.shared))
    if pde.momentum is not Momentum.HELMHOLTZ:
        form = _from_momentum_form(pde, residual, component, None)
        _require_constant_mean(pde, form)
        return form
    if residual.has(Jet(MOMENTA[component], t=1).symbol):
        return _from_momentum_form(pde, residual, component, layout)
    _, rest = _split_rate(pde, residual, Jet(component, t=1).symbol)
    _require_no_rates(rest)
    try:
        form = _from_momentum_form(pde, _helmholtz(pde, residual), component, layout)
    except RefutedError:
        term = most_singular(terms_of(rest, pde.shared))
        reason = f"it is more singular than {component}_t, which has only jumps at the peaks"
        if not deltas_in(term):
            reason = f"between the peaks, {component}_t is a combination of exp(x) and exp(-x)"
        raise _refusal(pde, term, reason) from None
    return replace(form, pointwise=True)


def _from_momentum_form(pde: PDE, residual: Expr, component: str, layout: str | None) -> Transport:
    letter = MOMENTA[component]
    divisor, rest = _split_rate(pde, residual, Jet(letter, t=1).symbol)
    _require_nothing_between(pde, between_sites(rest), layout)
    _require_no_rates(rest)
    g = multiplier(terms_of(rest, pde.shared), Jet(letter, x=1))
    terms = terms_of(
        rest - differentiated(dx(g * momentum(component)), pde.momentum.offset), pde.shared
    )
    other = Jet("mn".replace(letter, ""))
    harmless = [[], [Jet(letter)], *[[other]] * pde.shared]
    if strays := [term for term in terms if deltas_in(term) not in harmless]:
        term = most_singular(strays)
        raise _refusal(pde, term, _why_stray(term, letter, pde.shared))
    f, h = (factored(multiplier(terms, delta) / divisor) for delta in (Jet(letter), other))
    return Transport(f, factored(g / divisor), divisor, h=h)


def _require_constant_mean(pde: PDE, form: Transport) -> None:
    """In u_xxt = μ(u)_t − m_t, the first term was left out. The mean is a multiple of Σ m_k, and
    Σ m_k u_x(x_k) = 0, so that is right if f is a constant times u_x."""
    slope = Jet("u", x=1).symbol
    if pde.momentum is Momentum.MEAN and pde.expanded and jets_in(factored(form.f / slope)):
        raise UndecidedError(
            "undecided: the mean of u is not shown to be constant; write the PDE for m_t, with "
            "m = mu(u) - u_xx"
        )


def _helmholtz(pde: PDE, expression: Expr) -> Expr:
    return sympy.Add(*terms_of(expression - differentiated(dx(dx(expression))), pde.shared))


def _split_rate(pde: PDE, residual: Expr, rate: Symbol) -> tuple[Expr, Expr]:
    """The constant that multiplies a derivative in t, and the other terms."""
    weight = factored(residual.diff(rate))
    if weight == 0 or jets_in(weight):
        raise UndecidedError(f"undecided: the PDE is not a constant multiple of the form {_FORM}")
    return weight, sympy.Add(*terms_of(residual - weight * rate, pde.shared))


def _require_no_rates(rest: Expr) -> None:
    if rates := _rates_in(rest):
        raise UndecidedError(f"undecided: {rates[0]} is left over from the form {_FORM}")


def _rates_in(expression: Expr) -> list[Symbol]:
    return [symbol for symbol, jet in jets_in(expression).items() if jet.t]


def _require_nothing_between(pde: PDE, regular: Expr, layout: str | None) -> None:
    """Between the peaks m = 0, and what is left of the PDE must hold as it stands."""
    # There u_t is a combination of exp(x) and exp(−x), which 1 − ∂² removes.
    removes = _rates_in(regular) and pde.momentum is Momentum.HELMHOLTZ
    necessary = between_sites(_helmholtz(pde, regular)) if removes else regular
    if _rates_in(necessary):
        return
    if any(factored(necessary.xreplace(waves)) != 0 for waves in _intervals(layout)):
        term = most_singular(term for term in terms_of(regular) if not _rates_in(term))
        reason = f"it is left over between the peaks, where u_xx = {pde.momentum.offset}"
        raise _refusal(pde, term, reason)


def _intervals(layout: str | None) -> list[dict[Symbol, Expr]]:
    """The waves and slopes in each kind of interval, in terms of the tails that reach it."""
    if layout is None:
        return [{}]
    intervals = []
    for before, after in {
        (frozenset(layout[:cut]), frozenset(layout[cut:])) for cut in range(len(layout) + 1)
    }:
        waves: dict[Symbol, Expr] = {}
        for name in MOMENTA:
            left, right = (sympy.Dummy() * int(name in side) for side in (before, after))
            waves |= {Jet(name).symbol: left + right, Jet(name, x=1).symbol: right - left}
        intervals.append(waves)
    return intervals


def _why_stray(term: Expr, letter: str, shared: bool) -> str:
    deltas = deltas_in(term)
    if len(deltas) > 1:
        return "it multiplies Dirac deltas together, and is no part of a derivative (g*m)_x"
    if deltas[0].letter != letter and shared:
        return f"it has a derivative of a Dirac delta, and is no part of a term (g*{letter})_x"
    if deltas[0].letter != letter:
        return f"it lives at the other component's sites, where {letter}_t is 0"
    return f"it has a higher derivative of a Dirac delta than {letter}_t has"


def _refusal(pde: PDE, term: Expr, reason: str) -> RefutedError:
    return RefutedError(f"{_NO_PEAKONS}: {cannot_cancel(term, pde.expanded)}; {reason}")
