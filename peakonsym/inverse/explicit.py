"""A small train's positions and amplitudes with every sum written out, for a reader."""

from collections.abc import Iterator

import sympy
from sympy import Expr, Symbol

from peakonsym.equations.train import Train
from peakonsym.inverse.steps import Item, equal, listed


def written_out(train: Train) -> Iterator[Item]:
    """Each x_k(t) and m_k(t) in the eigenvalues and residues, and how the residues depend on t."""
    power, amplitudes = train.equation.closed_form.power, []
    for at, site in enumerate(train.sites, 1):
        position, amplitude = Symbol(f"x_{at}(t)"), f"{'m' if site.component == 'u' else 'n'}_{at}"
        yield equal(position, sympy.log(_factored(train, site.position)) / power)
        if str(site.amplitude) != amplitude:
            value = _factored(train, site.amplitude) * sympy.exp((power - 1) * position)
            amplitudes.append(equal(f"{amplitude}(t)", value))
    yield from ["and", *amplitudes] if amplitudes else ["and the amplitudes are constant."]
    if growths := [f"{a} = {a}(0) {later / a}" for a, later in train.advanced().items()]:
        yield f"Here {listed(growth.replace('*t', 't') for growth in growths)}."


def _factored(train: Train, formula: Expr) -> Expr:
    """Each irreducible factor is collected by the residues, whose coefficients are factored too."""
    factors = sympy.Mul.make_args(sympy.factor(train.written_out(formula)))
    residues = [*train.flow] or [sympy.Dummy()]

    def collected(base: Expr) -> Expr:
        terms = sympy.Poly(base, *residues).terms()
        return sympy.Add(
            *(sympy.Mul(sympy.factor(c), *map(sympy.Pow, residues, powers)) for powers, c in terms)
        )

    return sympy.Mul(*(collected(f.as_base_exp()[0]) ** f.as_base_exp()[1] for f in factors))
