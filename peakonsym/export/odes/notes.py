"""What each format says about the ODEs: where they come from, and when they hold."""

import re
import shlex

import sympy
from sympy import Expr

from peakonsym.equations.jets import MOMENTA
from peakonsym.pde.odes import STRENGTHS, PeakonODEs

_REGULARIZATIONS = {
    "lax": "At a site, f and g take the average of their one-sided values (Lax regularization).",
    "weak": "At a site, f and g take their mean over the jump of the slope (weak regularization).",
}
_POINTWISE = "The PDE gives {}_t itself, so its f and g must take their mean over the slope's jump."


def plain(expression: Expr) -> str:
    """An expression in the grammar of `check`, with x[1] for x_1."""
    return re.sub(r"_([0-9]+)", r"[\1]", _SitePrinter().doprint(expression)).replace("**", "^")


def command(odes: PeakonODEs, form: str) -> str:
    """The command that writes the same output again."""
    text = odes.pde.text
    words = ["peakonsym", "odes", f" {text}" if text.startswith("-") else text]
    words += ["--layout", odes.layout] if len(odes.rates) > 1 else ["-n", str(len(odes.layout))]
    words += ["--regularization", "weak"] * (odes.regularization == "weak")
    return shlex.join([*words, *["--shocks"] * odes.shocks, "--format", form])


def notes(odes: PeakonODEs) -> list[str]:
    lines = []
    for name, form in odes.forms.items():
        density = MOMENTA[name]
        lines.append(
            f"The PDE amounts to {density}_t + f*{density} + (g*{density})_x = 0, "
            f"with f = {plain(form.f)} and g = {plain(form.g)}."
        )
        if form.divisor.free_symbols:
            lines.append(f"It was divided by {plain(form.divisor)}, which must not be 0.")
    for name in odes.forms:
        weight = f"{MOMENTA[name]}[k]"
        weight = f"({weight} - {STRENGTHS[name]}[k]*sgn(x - x[k]))" if odes.shocks else weight
        sites = f"its sites in the layout {odes.layout}" if len(odes.forms) > 1 else "the sites"
        lines.append(f"The wave {name} is the sum of {weight}*exp(-abs(x - x[k])) over {sites}.")
    if not odes.shocks:
        lines += dict.fromkeys(
            _POINTWISE.format(name) if form.pointwise else _REGULARIZATIONS[odes.regularization]
            for name, form in odes.forms.items()
        )
    if odes.parameters:
        lines.append(f"Parameters: {', '.join(map(str, odes.parameters))}.")
    if odes.stated and (equation := odes.pde.equation):
        lines.append(
            f"These are proved equal to the ODEs {equation.odes_source} of Lundmark and "
            "Szmigielski (2022)."
        )
    return [line.replace("–", "-") for line in lines]


class _SitePrinter(sympy.StrPrinter):
    """Writes a sum from the leftmost site on, and starts it with a positive term if it has one."""

    def _as_ordered_terms(self, total: Expr, order: object = None) -> list[Expr]:
        terms = sorted(total.args, key=_place)
        leader = next((term for term in terms if not term.could_extract_minus_sign()), terms[0])
        return [leader, *(term for term in terms if term is not leader)]


def _place(term: Expr) -> tuple[object, ...]:
    names = sorted(symbol.name.partition("_") for symbol in term.free_symbols)
    sites = sorted(int(site) for stem, _, site in names if site.isdigit() and stem != "x")
    return sites, term.is_Number, names, sympy.default_sort_key(term)
