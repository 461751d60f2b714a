"""Recover a leftmost site that the Weyl functions do not determine, as in Geng–Xue.

The site has two coordinates. The Weyl functions give one equation for them: the site contributes
one term, called its share, to the value W(0). A constant of motion gives the second equation.
"""

from dataclasses import dataclass
from typing import Any

import sympy
from sympy import Expr, S, Symbol

from peakonsym.algebra.any_ring.evaluate import Evaluator
from peakonsym.equations.spectral import PRODUCTS, m_1, x_1, x_2
from peakonsym.equations.symbols import N, z
from peakonsym.inverse.method.liouville import solve_in_turn
from peakonsym.inverse.method.moments import MomentSource
from peakonsym.inverse.method.recovery import Convert, Sites, require
from peakonsym.inverse.method.transfer import Transfer
from peakonsym.inverse.method.weyl import Functions, Weyl, is_conserved

_SHARE, _CONSTANT = Symbol("share"), Symbol("constant")


@dataclass(frozen=True)
class LeftmostSite:
    """The two equations for the leftmost site's X_1 and M_1, and their solution.

    The first is W(0) = own + others, where `own` is this site's term. The second is constant =
    value. `own`, `others` and `constant` are written in the sites' coordinates, and `value` in the
    parameters of the closed form.
    """

    weyl: Weyl
    coordinates: tuple[tuple[Symbol, Symbol], ...]
    own: Expr
    others: Expr
    constant: Expr
    value: Expr
    solution: tuple[Expr, Expr]

    def at_zero(self, moments: MomentSource) -> Any:
        """W(0), from the partial fractions."""
        return moments.number(self.weyl.constant) - self.weyl.stated.sign * moments.moment(0, -1)

    def share(self, at_zero: Any, sites: Sites, convert: Convert) -> Any:
        """The leftmost site's term of W(0): what is left after the other sites' terms."""
        return at_zero - self._evaluator({}, sites, convert)(self.others)

    def site(self, share: Any, sites: Sites, convert: Convert) -> tuple[Any, Any]:
        evaluate = self._evaluator({_SHARE: share, _CONSTANT: convert(self.value)}, sites, convert)
        return evaluate(self.solution[0]), evaluate(self.solution[1])

    def _evaluator(self, values: dict[Symbol, Any], sites: Sites, convert: Convert) -> Evaluator:
        for site, pair in sites.items():
            values |= dict(zip(self.coordinates[site - 1], pair, strict=True))
        return Evaluator(lambda n: convert(S(n)), values.__getitem__)


def solve_leftmost(transfer: Transfer, functions: Functions) -> LeftmostSite | None:
    train, spectral = transfer.train, transfer.train.equation.spectral
    if spectral.leftmost is None:
        return None
    constant, unknowns = _conserved(transfer, spectral.leftmost.constant), transfer.coordinates[0]
    kinds = zip(PRODUCTS, train.measures, strict=False)
    value = spectral.leftmost.value.xreplace({name: sympy.Mul(*of.nodes) for name, of in kinds})

    weyl = functions[spectral.weyl[0].name]
    above, below = (transfer.ring.coefficients(p, z)[0] for p in transfer.quotient(weyl.stated))
    at_zero = sympy.expand((transfer.in_sites(above) / transfer.in_sites(below)).as_expr())
    others, own = at_zero.as_independent(*unknowns, as_Add=True)

    found = solve_in_turn([own - _SHARE, constant - _CONSTANT], unknowns)
    require(found, "the constant of motion does not determine the leftmost site")
    solution = found[unknowns[0]], found[unknowns[1]]
    return LeftmostSite(weyl, transfer.coordinates, own, others, constant, value, solution)


def _conserved(transfer: Transfer, stated: Expr) -> Expr:
    """The stated constant in the sites' coordinates, once the ODEs prove that it is one."""
    (first, amplitude), (second, _) = transfer.coordinates[:2]
    power = S(transfer.train.equation.closed_form.power)
    coordinates = {
        x_1: sympy.log(first) / power,
        x_2: sympy.log(second) / power,
        m_1: amplitude * first ** (1 - 1 / power),
        N: S(transfer.train.n),
    }
    constant = sympy.expand(stated.xreplace(coordinates))
    require(
        is_conserved(transfer, transfer.field(constant)),
        f"{transfer.in_peakons(constant)} is not a constant of motion",
    )
    return constant
