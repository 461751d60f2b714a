"""The ODEs of a train of peakons, derived from a PDE."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import sympy
from sympy import Expr, S, Symbol

from peakonsym._errors import InputError, RefutedError
from peakonsym.algebra.any_ring import peaks
from peakonsym.equations.jets import MOMENTA, Jet, momentum
from peakonsym.equations.record import Equation
from peakonsym.equations.selection import positive_integer
from peakonsym.equations.symbols import m
from peakonsym.pde.momenta import MEAN, Momentum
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
    """`layout` names the components at each site, and `rates` has the ODEs for each such name.

    They are x', then the amplitudes' derivatives and, with shocks, s'. They are written in the
    site's own amplitudes and s, and in u, u_x, v and v_x, the averages of the one-sided limits
    there. Like the PDE's residuals, they take x and t in units of the length scale. `stated` says
    that they were proved equal to the ODEs of a known equation.
    """

    pde: PDE
    layout: Sequence[str]
    regularization: str
    forms: Mapping[str, Transport]
    rates: Mapping[str, tuple[Expr, ...]]
    shocks: bool = False
    stated: bool = False
    period: Expr | None = None

    @property
    def parameters(self) -> tuple[Symbol, ...]:
        lengths = () if self.period is None else self.period.free_symbols
        return tuple(sorted({*self.pde.parameters, *lengths}, key=str))

    @property
    def scale(self) -> Expr:
        return self.pde.literal(self.pde.scale)

    @property
    def own(self) -> tuple[Symbol, ...]:
        """The symbols by which `rates` call a site's own unknowns, other than its position."""
        return (m, *[momentum("v")] * self.pde.shared, *[strength] * self.shocks)

    @property
    def unknowns(self) -> list[tuple[Symbol, ...]]:
        """For each site: its position, its amplitudes and, with shocks, its shock strength."""
        stems = (
            ["x", *map(MOMENTA.get, names), *[STRENGTHS[names[0]]] * self.shocks]
            for names in self.layout
        )
        return [
            tuple(Symbol(f"{stem}_{at + 1}", real=True) for stem in site)
            for at, site in enumerate(stems)
        ]

    def written_out(self) -> dict[Symbol, Expr]:
        """Each unknown's derivative, for x_1 < ... < x_N: the positions, then the amplitudes."""
        unknowns = self.unknowns
        on_line = self.period is None and self.pde.momentum is Momentum.HELMHOLTZ
        local = [*self._in_tails()] if on_line else [self.rates[names] for names in self.layout]
        uses = sum(rate.count(lambda part: part.is_Symbol) for site in local for rate in site)
        if uses * len(self.layout) > 3 * MAX_WRITTEN_TERMS:
            raise InputError(
                f"written out for N = {len(self.layout)}, these ODEs may pass the limit of "
                f"{MAX_WRITTEN_TERMS:,} terms; --format python has no such limit"
            )
        sites = []
        for at, rates in enumerate(local):
            values = dict(zip(self.own, unknowns[at][1:], strict=True)) | {**self.pde.irrationals}
            values |= (self._tails if on_line else self._waves)(at, unknowns)
            velocity, *others = (rate.xreplace(values) for rate in rates)
            sites.append([velocity, *(rate / self.scale for rate in others)])
        return {
            site[kind]: rates[kind]
            for kind in range(len(unknowns[0]))
            for site, rates in zip(unknowns, sites, strict=True)
        }

    def rate_of(self, quantity: Expr) -> Expr:
        """The time derivative of a function of the unknowns."""
        rates = self.written_out().items()
        return sympy.Add(*(quantity.diff(unknown) * rate for unknown, rate in rates))

    def _in_tails(self) -> Iterator[tuple[Expr, ...]]:
        """Each site's rates in its own unknowns and in the tails that reach it, factored."""
        known: dict[tuple[object, ...], tuple[Expr, ...]] = {}
        for at, names in enumerate(self.layout):
            sides = [frozenset("".join(part)) for part in (self.layout[:at], self.layout[at + 1 :])]
            if (key := (names, *sides)) not in known:
                waves, own = {}, dict(zip(names, self.own, strict=False))
                for name, tails in _TAILS.items():
                    left, right = (t * int(name in s) for t, s in zip(tails, sides, strict=True))
                    shock = strength * int(self.shocks and name in own)
                    waves[Jet(name).symbol] = left + right + own.get(name, 0)
                    waves[Jet(name, x=1).symbol] = right - left + shock
                known[key] = tuple(factored(rate.xreplace(waves)) for rate in self.rates[names])
            yield known[key]

    def _peakons(
        self, at: int, unknowns: list[tuple[Symbol, ...]]
    ) -> Iterator[tuple[str, int, Expr, Expr, Expr]]:
        """Each peakon's component, side of the given site, distance from it over α, m and s."""
        for other, (position, *own) in enumerate(unknowns):
            side, shock = (other > at) - (other < at), own[-1] if self.shocks else 0
            distance = side * (position - unknowns[at][0]) / self.scale
            for name, amplitude in zip(self.layout[other], own, strict=False):
                yield name, side, distance, amplitude, shock

    def _tails(self, at: int, unknowns: list[tuple[Symbol, ...]]) -> dict[Symbol, Expr]:
        """The parts of each wave at one site that come from the sites to its left and right."""
        terms: dict[Symbol, list[Expr]] = {tail: [] for pair in _TAILS.values() for tail in pair}
        for name, side, distance, amplitude, shock in self._peakons(at, unknowns):
            if side:
                decay = sympy.exp(-distance, evaluate=False)
                terms[_TAILS[name][side > 0]].append((amplitude + side * shock) * decay)
        return {tail: sympy.Add(*parts) for tail, parts in terms.items()}

    def _waves(self, at: int, unknowns: list[tuple[Symbol, ...]]) -> dict[Symbol, Expr]:
        """Each wave and slope at one site, and the mean of u."""
        momentum = self.pde.momentum
        period = None if self.period is None else self.period / self.scale
        terms: dict[Jet, list[Expr]] = {Jet(name, x): [] for name in MOMENTA for x in (0, 1)}
        for name, side, distance, amplitude, shock in self._peakons(at, unknowns):
            even, slope = momentum.profile(distance, period)
            terms[Jet(name)].append(amplitude * even + shock * side * slope)
            terms[Jet(name, x=1)].append(amplitude * (side * slope) + shock * even)
        divisor = momentum.divisor(period)
        waves = {jet.symbol: sympy.Add(*parts) / divisor for jet, parts in terms.items()}
        return waves | {MEAN: 2 * sympy.Add(*(site[1] for site in unknowns)) / (period or 1)}


def derive_odes(
    pde: PDE,
    n: int | None = None,
    *,
    layout: str | None = None,
    regularization: str = "lax",
    shocks: bool = False,
    period: Expr | None = None,
    shared: bool = False,
) -> PeakonODEs:
    """The peakon ansatz (1.7) solves m_t + f m + (g m)_x = 0 exactly if x' = g and m' = −f m.

    These are the coefficients of δ' and of δ at each site. There f and g are given the average of
    their one-sided values ("lax", (6.9)), or their mean over the jump of u_x ("weak", (6.10)).
    With `shared`, each site carries a peakon of both components.

    >>> from peakonsym.pde.parse import read_pde
    >>> derive_odes(read_pde("m_t + u*m_x + b*u_x*m"), 2).rates
    {'u': (u, -m*u_x*(b - 1))}
    """
    if regularization not in REGULARIZATIONS:
        raise InputError(f"the regularization is lax or weak, not {regularization[:40]!r}")
    if shared and len(pde.residuals) < 2:
        raise InputError("--shared needs a PDE with two components")
    if shared and (shocks or layout is not None):
        raise InputError(f"--shared cannot be combined with --{'shocks' if shocks else 'layout'}")
    if pde.momentum is Momentum.MEAN and period is None:
        period = sympy.S.One
    if shocks and pde.momentum is not Momentum.HELMHOLTZ:
        raise InputError(f"--shocks cannot be combined with m = {pde.momentum.value}")
    if period is not None and pde.momentum.is_linear:
        raise InputError(f"with m = {pde.momentum.value} the wave cannot be periodic")
    word, pde = choose_layout("".join(pde.residuals), n, layout), replace(pde, shared=shared)
    has_bare_ends = not (shocks or shared) and period is None
    forms = {
        name: transport_form(pde, name, word if has_bare_ends else None) for name in pde.residuals
    }
    rates: dict[str, tuple[Expr, ...]]
    if shocks:
        letters = [STRENGTHS[name] for name in pde.residuals]
        names = replace(pde, scale=sympy.Tuple(pde.scale, period or 1)).parameters
        if taken := [p for p in names if p.name.rstrip("0123456789") in letters]:
            raise InputError(f"{taken[0]} is a shock strength here, so rename that parameter")
        rates = {name: shock_rates(form, name, pde.expanded) for name, form in forms.items()}
    elif shared:
        rates = {"uv": _shared_rates(forms, regularization)}
    else:
        rates = {name: site_rates(form, name, regularization) for name, form in forms.items()}
    stated = pde.equation is not None and regularization == "lax" and not (shocks or shared)
    if stated and pde.equation and not (verdict := prove_stated_odes(pde.equation)):
        raise RefutedError(str(verdict))
    sites = ("uv",) * len(word) if shared else word
    return PeakonODEs(pde, sites, regularization, forms, rates, shocks, stated, period)


def site_rates(form: Transport, component: str, regularization: str) -> tuple[Expr, Expr]:
    """x' and m' at a site of one component."""
    f, g = (_at_site(part, form, {component: m}, regularization) for part in (form.f, form.g))
    return factored(g), factored(-f * m)


def _shared_rates(forms: Mapping[str, Transport], regularization: str) -> tuple[Expr, ...]:
    """x', m' and n' at a site of both components, which must give it the same velocity."""
    amplitudes = {name: momentum(name) for name in forms}
    velocities, growths = [], []
    for (name, form), other in zip(forms.items(), reversed(amplitudes.values()), strict=True):
        parts = (form.f, form.g, form.h)
        f, g, h = (_at_site(part, form, amplitudes, regularization) for part in parts)
        velocities.append(factored(g))
        growths.append(factored(-f * amplitudes[name] - h * other))
    first, second = velocities
    if factored(first - second) != 0:
        raise RefutedError(
            "the components cannot share their sites: the peaks of u would move with the velocity "
            f"{first}, and those of v with {second}".replace("**", "^")
        )
    return first, *growths


def _at_site(
    function: Expr, form: Transport, amplitudes: Mapping[str, Symbol], regularization: str
) -> Expr:
    """A function's value at a site, across which each slope falls from u_x + m to u_x − m.

    An equation for u_t itself is solved only by the mean over the jump, whatever is asked for.
    """
    side = sympy.Dummy()  # runs from 1 on the left to −1 on the right
    slopes = {Jet(name, x=1).symbol: amplitude for name, amplitude in amplitudes.items()}
    across = function.xreplace({slope: slope + side * own for slope, own in slopes.items()})
    parts = coefficients(across, [side]).items()
    if regularization == "lax" and not form.pointwise:
        return sympy.Add(*(part * peaks.mean(S.One, S.NegativeOne**k) for (k,), part in parts))
    return sympy.Add(*(part / (k + 1) for (k,), part in parts if k % 2 == 0))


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
        verdict="undecided",
        rests_on=("the coefficients of δ and δ' at one site, in the Lax regularization",),
        conditions=("the sites are distinct", "no amplitude is 0"),
    )
    return conclude(proof, claim)


def choose_layout(components: str, n: int | None, layout: str | None) -> str:
    """Each site's component: as the layout says, or else in turn."""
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
