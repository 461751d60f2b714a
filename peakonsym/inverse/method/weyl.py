"""Step 2: the Weyl functions of the transfer product, their partial fractions and their motion."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sympy
from sympy import Expr, S
from sympy.core.function import AppliedUndef

from peakonsym._errors import RefutedError
from peakonsym.algebra.exact.rational import FieldDerivation, RationalFunction
from peakonsym.equations.odes import required_rates
from peakonsym.equations.record import Equation
from peakonsym.equations.spectral import WeylFunction
from peakonsym.equations.symbols import z
from peakonsym.equations.train import Train
from peakonsym.inverse.method.stages import Stage
from peakonsym.inverse.method.transfer import Transfer
from peakonsym.proof.lax import residue_rate

require = Stage.WEYL.require


@dataclass(frozen=True)
class Weyl:
    """A function's partial fractions, whose poles are the eigenvalues of one kind.

    `constant` names its value at infinity, which is `at_infinity` in the sites' coordinates. The
    residue at λ is a times `factor`, and for a companion also times `partner` at −λ.
    """

    stated: WeylFunction
    kind: int
    factor: Expr
    constant: Expr = S.Zero
    at_infinity: Expr = S.Zero
    partner: "Weyl | None" = None

    def partial_fractions(self, train: Train, partner: Expr | None = None) -> Expr:
        """`partner` stands for that function of λ, if it is not to be written out."""
        measure, terms = train.measures[self.kind], []
        weight = self.factor
        if self.partner:
            weight *= (partner or self.partner.partial_fractions(train)).xreplace({z: -z})
        for node, (residue,) in zip(measure.nodes, measure.weights, strict=True):
            if weight == -1:
                terms.append(residue / (node - z))
            else:
                terms.append(residue * weight.xreplace({z: node}) / (z - node))
        return sympy.Add(self.constant, self.stated.pole_at_zero / z, *terms)


Functions = Mapping[str, Weyl]  # by name


def find_weyl_functions(transfer: Transfer) -> Functions:
    """Prove that each function has the partial fractions stated, if its poles are simple."""
    spectral = transfer.train.equation.spectral
    main = [_expand(transfer, stated, kind) for kind, stated in enumerate(spectral.weyl)]
    functions = {weyl.stated.name: weyl for weyl in main}
    for weyl, stated in zip(main, spectral.companions, strict=False):
        functions[stated.name] = _companion(transfer, stated, weyl, main[-1 - weyl.kind])
    if spectral.symmetry is not None:
        numerator, _ = as_quotient(transfer, functions, spectral.symmetry, {})
        require(not numerator, f"{spectral.symmetry} is not 0")
    return functions


def find_rate(equation: Equation) -> int:
    """The r in a' = r a / λ. Its proof also ties the transfer matrices to the Lax pair."""
    try:
        return residue_rate(equation)
    except RefutedError as error:
        raise Stage.WEYL.failure(str(error)) from None


def as_quotient(
    transfer: Transfer, functions: Functions, form: Expr, polynomials: Mapping[Expr, Any]
) -> tuple[Any, Any]:
    """The numerator and denominator of an expression in λ, polynomials, and functions at ±λ."""
    ring, values, quotients = transfer.ring, dict(polynomials), {}
    for atom in form.atoms(AppliedUndef):
        parts = transfer.quotient(functions[atom.name].stated)
        symbols = sympy.Dummy(), sympy.Dummy()
        quotients[atom] = symbols[0] / symbols[1]
        for symbol, part in zip(symbols, parts, strict=True):
            values[symbol] = ring.reflected(part, z) if is_reflected(atom) else part
    numerator, denominator = ring.zero, ring.one
    for term in sympy.Add.make_args(form.xreplace(quotients)):
        above, below = (ring.substituted(part, values) for part in term.as_numer_denom())
        old, new = ring.coprime(denominator, below)
        numerator, denominator = numerator * new + above * old, denominator * new
    return numerator, denominator


def is_reflected(atom: Expr) -> bool:
    return {z: False, -z: True}[atom.args[0]]


def is_conserved(transfer: Transfer, quantity: RationalFunction) -> bool:
    """Whether the peakon ODEs leave a function of the sites' coordinates constant."""
    train, field = transfer.train, transfer.field
    sites = [(field(first), field(second)) for first, second in transfer.coordinates]
    required = required_rates(train.equation, train.layout, sites, field.number)
    rates = {
        symbol: field(symbol) * rate
        for symbols, pair in zip(transfer.coordinates, required, strict=True)
        for symbol, rate in zip(symbols, pair, strict=True)
    }
    return not FieldDerivation(field, rates)(quantity)


def _expand(transfer: Transfer, stated: WeylFunction, kind: int) -> Weyl:
    train, (above, below) = transfer.train, _coefficients(transfer, stated, kind)
    if len(above) < len(below):
        return Weyl(stated, kind, S(stated.sign))
    value = transfer.in_sites(above[-1]) / transfer.in_sites(below[-1])
    constant = train.equation.spectral.at_infinity
    named = constant.free_symbols & set(train.symbols)
    require(named, f"{stated.name} does not vanish at infinity")
    require(is_conserved(transfer, value), f"{stated.name} at infinity is not a constant of motion")
    return Weyl(stated, kind, S(stated.sign), constant, value.as_expr())


def _coefficients(transfer: Transfer, stated: WeylFunction, kind: int) -> tuple[list, list]:
    """The coefficients of the function's numerator and denominator.

    It is first checked that the function has the stated number of poles, and the stated residue at
    0.
    """
    above, below = (transfer.ring.coefficients(part, z) for part in transfer.quotient(stated))
    require(above and below, f"{stated.name} is 0 or infinite")
    require(len(above) <= len(below), f"{stated.name} grows at infinity")
    require(any(below[:2]), f"{stated.name} has a multiple pole at 0")
    found, expected = len(below) - 1 - (not below[0]), transfer.train.measures[kind].size
    require(found == expected, f"{stated.name} has {found} poles away from 0, not {expected}")
    residue = 0 if below[0] else transfer.in_sites(above[0]) / transfer.in_sites(below[1])
    require(
        transfer.field(stated.pole_at_zero) == residue,
        f"the residue of {stated.name} at 0 is not {stated.pole_at_zero}",
    )
    return above, below


def _companion(transfer: Transfer, stated: WeylFunction, main: Weyl, partner: Weyl) -> Weyl:
    """Take the residue of the symmetry relation at an eigenvalue, where f(−λ) is regular."""
    ring, (above, below) = transfer.ring, _coefficients(transfer, stated, main.kind)
    require(len(above) < len(below), f"{stated.name} does not vanish at infinity")
    rests = ring.coprime(transfer.quotient(stated)[1], transfer.quotient(main.stated)[1])
    require(
        all(ring.divides(rest, ring(z)) for rest in rests),
        f"{stated.name} and {main.stated.name} have different poles",
    )
    relation = S(transfer.train.equation.spectral.symmetry or 0)
    if not relation.has(stated(z)):
        relation = relation.xreplace({z: -z})
    factor = -relation.diff(main.stated(z)) / relation.diff(stated(z)) / partner.stated(-z)
    require(
        factor.as_coeff_exponent(z)[0] in (1, -1),
        f"the symmetry relation does not give the residues of {stated.name}",
    )
    return Weyl(stated, main.kind, factor * main.factor, partner=partner)
