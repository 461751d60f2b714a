"""The ODEs of a train of peakons, derived from a PDE."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import sympy
from sympy import Expr, Symbol

from peakonsym._errors import InputError, RefutedError
from peakonsym.equations.jets import MOMENTA, Jet
from peakonsym.equations.record import Equation
from peakonsym.equations.selection import positive_integer
from peakonsym.equations.symbols import m
from peakonsym.pde.parse import PDE, stated_pde
from peakonsym.pde.shocks import shock_rates, strength
from peakonsym.pde.transport import Transport, transport_form
from peakonsym.proof.rational_checks import coefficients, conclude, factored, require_equal
from peakonsym.proof.verdict import Verdict

MAX_SITES = 1000
MAX_WRITTEN_TERMS = 50_000  # of the ODEs written out site by site
REGULARIZATIONS = ("lax", "weak")

STRENGTHS = {"u": "s", "v": "r"}  # the letters of the shock strengths
_TAILS = {name: (Symbol(f"left_{name}"), Symbol(f"right_{name}")) for name in MOMENTA}


@dataclass(frozen=True)
class PeakonODEs:
    """`rates` has x', m' and, with shocks, s' at a site of each component.

    They are written in the site's m and s, and in u, u_x, v and v_x: the averages of the one-sided
    limits there. `stated` says that they were proved equal to the ODEs of a known equation.
    """

    pde: PDE
    layout: str
    regularization: str
    forms: Mapping[str, Transport]
    rates: Mapping[str, tuple[Expr, ...]]
    shocks: bool = False
    stated: bool = False

    @property
    def parameters(self) -> tuple[Symbol, ...]:
        return self.pde.parameters

    @property
    def unknowns(self) -> list[tuple[Symbol, ...]]:
        """For each site: its position, its amplitude and, with shocks, its shock strength."""
        return [
            tuple(
                Symbol(f"{stem}_{at + 1}", real=True)
                for stem in ("x", MOMENTA[component], STRENGTHS[component])[: 2 + self.shocks]
            )
            for at, component in enumerate(self.layout)
        ]

    def written_out(self) -> dict[Symbol, Expr]:
        """Each unknown's derivative, for x_1 < ... < x_N: the positions, then the amplitudes."""
        unknowns = self.unknowns
        in_tails = [*self._in_tails()]
        uses = sum(rate.count(lambda part: part.is_Symbol) for site in in_tails for rate in site)
        if uses * len(self.layout) > 3 * MAX_WRITTEN_TERMS:
            raise InputError(
                f"written out for N = {len(self.layout)}, these ODEs may pass the limit of "
                f"{MAX_WRITTEN_TERMS:,} terms; --format python has no such limit"
            )
        sites = []
        for at, rates in enumerate(in_tails):
            values = dict(zip((m, strength), unknowns[at][1:], strict=False))
            values |= self._tails(at, unknowns)
            sites.append([rate.xreplace(values) for rate in rates])
        return {
            site[kind]: rates[kind]
            for kind in range(2 + self.shocks)
            for site, rates in zip(unknowns, sites, strict=True)
        }

    def rate_of(self, quantity: Expr) -> Expr:
        """The time derivative of a function of the unknowns."""
        rates = self.written_out().items()
        return sympy.Add(*(quantity.diff(unknown) * rate for unknown, rate in rates))

    def _in_tails(self) -> Iterator[tuple[Expr, ...]]:
        """Each site's rates in its own m and s and in the tails that reach it, factored."""
        known: dict[tuple[object, ...], tuple[Expr, ...]] = {}
        for at, component in enumerate(self.layout):
            sides = frozenset(self.layout[:at]), frozenset(self.layout[at + 1 :])
            if (key := (component, *sides)) not in known:
                waves = {}
                for name, tails in _TAILS.items():
                    left, right = (t * int(name in s) for t, s in zip(tails, sides, strict=True))
                    own = int(name == component)
                    waves[Jet(name).symbol] = left + right + own * m
                    waves[Jet(name, x=1).symbol] = right - left + own * self.shocks * strength
                known[key] = tuple(factored(rate.xreplace(waves)) for rate in self.rates[component])
            yield known[key]

    def _tails(self, at: int, unknowns: list[tuple[Symbol, ...]]) -> dict[Symbol, Expr]:
        """The parts of each wave at one site that come from the sites to its left and right."""
        terms: dict[Symbol, list[Expr]] = {tail: [] for pair in _TAILS.values() for tail in pair}
        for other, (position, amplitude, *shock) in enumerate(unknowns):
            if side := (other > at) - (other < at):
                decay = sympy.exp(side * (unknowns[at][0] - position), evaluate=False)
                tail = _TAILS[self.layout[other]][side > 0]
                terms[tail].append((amplitude + side * sum(shock)) * decay)
        return {tail: sympy.Add(*parts) for tail, parts in terms.items()}


def derive_odes(
    pde: PDE,
    n: int | None = None,
    *,
    layout: str | None = None,
    regularization: str = "lax",
    shocks: bool = False,
) -> PeakonODEs:
    """The peakon ansatz (1.7) solves m_t + f m + (g m)_x = 0 exactly if x' = g and m' = −f m.

    These are the coefficients of δ' and of δ at each site. There f and g are given the average of
    their one-sided values ("lax", (6.9)), or their mean over the jump of u_x ("weak", (6.10)).

    >>> from peakonsym.pde.parse import read_pde
    >>> derive_odes(read_pde("m_t + u*m_x + b*u_x*m"), 2).rates
    {'u': (u, -m*u_x*(b - 1))}
    """
    if regularization not in REGULARIZATIONS:
        raise InputError(f"the regularization is lax or weak, not {regularization[:40]!r}")
    layout = _layout(pde, n, layout)
    forms = {name: transport_form(pde, name, None if shocks else layout) for name in pde.residuals}
    rates: dict[str, tuple[Expr, ...]]
    if shocks:
        letters = [STRENGTHS[name] for name in pde.residuals]
        if taken := [p for p in pde.parameters if p.name.rstrip("0123456789") in letters]:
            raise InputError(f"{taken[0]} is a shock strength here, so rename that parameter")
        rates = {name: shock_rates(form, name, pde.expanded) for name, form in forms.items()}
    else:
        rates = {name: site_rates(form, name, regularization) for name, form in forms.items()}
    stated = pde.equation is not None and regularization == "lax" and not shocks
    if stated and pde.equation and not (verdict := prove_stated_odes(pde.equation)):
        raise RefutedError(str(verdict))
    return PeakonODEs(pde, layout, regularization, forms, rates, shocks, stated)


def site_rates(form: Transport, component: str, regularization: str) -> tuple[Expr, Expr]:
    """x' and m' at a site, across which the slope falls from u_x + m to u_x − m.

    An equation for u_t itself is solved only by the mean over the jump, whatever is asked for.
    """
    slope = Jet(component, x=1).symbol
    high, low = slope + m, slope - m

    def mean_of_power(k: int) -> Expr:
        if regularization == "lax" and not form.pointwise:
            return (high**k + low**k) / 2
        return (high ** (k + 1) - low ** (k + 1)) / ((k + 1) * (high - low))

    f, g = (
        sympy.Add(*(part * mean_of_power(k) for (k,), part in coefficients(h, [slope]).items()))
        for h in (form.f, form.g)
    )
    return factored(g), factored(-f * m)


def prove_stated_odes(equation: Equation) -> Verdict:
    """The verdict on: the ODEs that the closed form solves are those of the PDE, for every N."""

    def proof() -> None:
        for name, ode in equation.odes.items():
            velocity, growth = site_rates(transport_form(stated_pde(equation), name), name, "lax")
            require_equal(ode.velocity, velocity, f"the stated x' at a site in {name}")
            require_equal(ode.growth, growth, f"the stated m' at a site in {name}")

    name = f"the ODEs {equation.odes_source} are those of the PDE {equation.lax.source}"
    claim = Verdict(
        name=f"{equation.name}: {name}",
        equation=equation.name,
        n="all",
        verdict="proved",
        rests_on=("the coefficients of δ and δ' at one site, in the Lax regularization",),
        conditions=("the sites are distinct", "no amplitude is 0"),
    )
    return conclude(proof, claim)


def _layout(pde: PDE, n: int | None, layout: str | None) -> str:
    components = "".join(pde.residuals)
    if layout is not None:
        if len(components) < 2:
            raise InputError("only a PDE with two components can take a layout")
        layout = layout.strip().lower()
        if not layout or set(layout) - set(components):
            raise InputError(f"a layout is a word in the letters u and v, not {layout[:40]!r}")
        if n not in (None, len(layout)):
            raise InputError(f"N is {n}, but the layout has {len(layout)} sites")
        n = len(layout)
    if n is None:
        raise InputError("N is missing: give the number of sites, as in -n 2")
    if positive_integer(n, "N") > MAX_SITES:
        raise InputError(f"N = {n} is past the limit of {MAX_SITES} for this command")
    return layout or (components * n)[:n]
