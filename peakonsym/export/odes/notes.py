"""What each format says about the ODEs: where they come from, and when they hold."""

import shlex

import sympy
from sympy import Expr

from peakonsym.equations.jets import MOMENTA, Jet
from peakonsym.pde.momenta import Momentum
from peakonsym.pde.odes import STRENGTHS, PeakonODEs
from peakonsym.pde.spelling import PlainPrinter
from peakonsym.proof.rational_checks import factored

_REGULARIZATIONS = {
    "lax": "At a site, {} take the average of their one-sided values (Lax regularization).",
    "weak": "At a site, {} take their mean over the jump of the slope (weak regularization).",
}
_POINTWISE = "The PDE gives {}_t itself, so its {} must take their mean over the slope's jump."


def plain(expression: Expr) -> str:
    """An expression in the grammar of `check`, with x[1] for x_1."""
    return _SitePrinter().spell(expression)


def command(odes: PeakonODEs, form: str, every_n: bool = False) -> str:
    """The command that writes the same output again."""
    text = odes.pde.text
    words = ["peakonsym", "odes", f" {text}" if text.startswith("-") else text]
    has_layout = len(odes.rates) > 1
    size = ["--layout", "".join(odes.layout)] if has_layout else ["-n", str(len(odes.layout))]
    words += ["-n", "all"] if every_n else size
    words += ["--shared"] * odes.pde.shared
    words += ["--alpha", plain(odes.scale)] * (odes.scale != 1 and not odes.pde.sets_scale)
    words += [] if odes.period is None else ["--period", plain(odes.period)]
    words += ["--regularization", "weak"] * (odes.regularization == "weak")
    return shlex.join([*words, *["--shocks"] * odes.shocks, "--format", form])


def notes(odes: PeakonODEs, every_n: bool = False) -> list[str]:
    lines, scale = [], odes.scale
    slopes = {(slope := Jet(name, x=1).symbol): odes.pde.scale * slope for name in odes.forms}
    if scale != 1:
        momenta = (
            f"{MOMENTA[name]} = {name} - {plain(scale**2 * Jet(name, x=2).symbol)}"
            for name in odes.forms
        )
        lines.append(f"The length scale is {plain(scale)} > 0, so {' and '.join(momenta)}.")
    factor, speed, coupling = _letters(odes)
    for name, form in odes.forms.items():
        density, other = MOMENTA[name], "mn".replace(MOMENTA[name], "")
        f, g, h = (
            plain(odes.pde.literal(factored(part.xreplace(slopes))))
            for part in (form.f / odes.pde.scale, form.g, form.h / odes.pde.scale)
        )
        term, value = (f" + {coupling}*{other}", f", {coupling} = {h}") if form.h != 0 else ("", "")
        lines.append(
            f"The PDE amounts to {density}_t + {factor}*{density}{term} + ({speed}*{density})_x "
            f"= 0, with {factor} = {f}{value} and {speed} = {g}."
        )
        if (divisor := odes.pde.literal(form.divisor)).free_symbols:
            lines.append(f"It was divided by {plain(divisor)}, which must not be 0.")
    momentum, distance = odes.pde.momentum, sympy.Symbol("abs(x - x[k])")
    is_parabolic = momentum is Momentum.MEAN
    shape, _ = momentum.profile(distance / scale, odes.period if is_parabolic else None)
    peak = f"({plain(shape)})" if shape.is_Add or shape == -distance else plain(shape)
    if momentum is not Momentum.HELMHOLTZ:
        mean = ", where mu(u) is the mean of u over a period" * is_parabolic
        lines.append(f"The momentum is m = {momentum.value}{mean}.")
    for name in odes.forms:
        weight = f"{MOMENTA[name]}[k]"
        weight = f"({weight} - {STRENGTHS[name]}[k]*sgn(x - x[k]))" if odes.shocks else weight
        layout = "uvuv..." if every_n else odes.layout
        sites = f"its sites in the layout {layout}" if len(odes.rates) > 1 else "the sites"
        if is_parabolic:
            sites += f" within one period {plain(odes.period)} of x, each taken once"
        elif odes.period is not None:
            sites += f", and over their copies at every multiple of the period {plain(odes.period)}"
        lines.append(f"The wave {name} is the sum of {weight}*{peak} over {sites}.")
    if not odes.shocks:
        both = f"{factor} and {speed}"
        lines += dict.fromkeys(
            _POINTWISE.format(name, both)
            if form.pointwise
            else _REGULARIZATIONS[odes.regularization].format(both)
            for name, form in odes.forms.items()
        )
    if odes.parameters:
        lines.append(f"Parameters: {', '.join(map(str, odes.parameters))}.")
    if odes.stated and (equation := odes.pde.equation):
        subject = "These are" if odes.period is None else "In terms of the waves, these are"
        subject += "" if scale == 1 else ", with x and t in units of the length scale,"
        lines.append(
            f"{subject} proved equal to the ODEs {equation.odes_source} of Lundmark and "
            "Szmigielski (2022)."
        )
    return [line.replace("–", "-") for line in lines]


def _letters(odes: PeakonODEs) -> list[str]:
    """Names for the three coefficients: f, g and h, unless a parameter is called so."""
    taken = set(map(str, odes.parameters))
    choices = (["f", "g", "h"], ["F", "G", "H"], ["<f>", "<g>", "<h>"])
    return next(names for names in choices if taken.isdisjoint(names))


class _SitePrinter(PlainPrinter):
    """Writes a sum from the leftmost site on."""

    def ordered(self, total: Expr) -> list[Expr]:
        return sorted(total.args, key=_place)


def _place(term: Expr) -> tuple[object, ...]:
    names = sorted(symbol.name.partition("_") for symbol in term.free_symbols)
    sites = sorted(int(site) for stem, _, site in names if site.isdigit() and stem != "x")
    return sites, term.is_Number, names, sympy.default_sort_key(term)
