"""Differential polynomials, term by term."""

from collections.abc import Iterable

import sympy
from sympy import Expr

from peakonsym.equations.jets import MOMENTA, Jet, jets_in
from peakonsym.proof.rational_checks import coefficients


def terms_of(expression: Expr, shared: bool = False) -> list[Expr]:
    """One term for each product of derivatives.

    Unless the components have `shared` sites, a product of m and n is 0, and is left out.
    """
    jets = list(jets_in(expression))
    terms = [
        sympy.Mul(coefficient, *map(sympy.Pow, jets, exponents))
        for exponents, coefficient in sorted(coefficients(expression, jets).items())
    ]
    return [term for term in terms if shared or len({jet.letter for jet in deltas_in(term)}) < 2]


def deltas_in(term: Expr) -> list[Jet]:
    """The factors that are momenta or their derivatives, each as often as it occurs."""
    powers = term.as_powers_dict()
    return [
        jet
        for symbol, jet in jets_in(term).items()
        if jet.letter in MOMENTA.values()
        for _ in range(powers[symbol])
    ]


def multiplier(terms: Iterable[Expr], delta: Jet) -> Expr:
    """The function of the waves and their slopes that multiplies one derivative of a momentum."""
    return sympy.Add(*(term / delta.symbol for term in terms if deltas_in(term) == [delta]))


def between_sites(expression: Expr) -> Expr:
    """The expression where the momenta vanish."""
    jets = jets_in(expression).items()
    return expression.xreplace({s: sympy.S.Zero for s, jet in jets if jet.letter not in MOMENTA})


def most_singular(terms: Iterable[Expr]) -> Expr:
    def singularity(term: Expr) -> tuple[int, int]:
        powers = term.as_powers_dict()
        degree = sum(powers[symbol] for symbol in jets_in(term))
        return sum(jet.x + 1 for jet in deltas_in(term)), abs(degree - 1)

    return max(terms, key=singularity)


def cannot_cancel(term: Expr, expanded: bool) -> str:
    """The start of a message that names a term; with `expanded`, by derivatives of u and v."""
    jets = jets_in(term)
    coefficient = term.xreplace(dict.fromkeys(jets, sympy.S.One))
    if expanded:
        waves = {momentum: wave for wave, momentum in MOMENTA.items()}
        deltas = deltas_in(term)
        term = term.xreplace({d.symbol: -Jet(waves[d.letter], d.x + 2).symbol for d in deltas})
    weight = sympy.fraction(coefficient)[0].as_coeff_Mul()[1]
    proviso = f" unless {weight} = 0" if weight.free_symbols else ""
    return f"the term {term} cannot cancel{proviso}".replace("**", "^")
