"""How an equation states its PDE and its Lax pairs."""

from collections.abc import Mapping
from dataclasses import dataclass

from sympy import Expr, ImmutableMatrix, Rational, S, Symbol

from peakonsym.equations.symbols import u, z

zeta = Symbol("z")  # the survey's z, for the pairs whose eigenvalue λ is ±z²


@dataclass(frozen=True)
class LaxPair:
    """Ψ_x = space Ψ and Ψ_t = time Ψ.

    For a scalar pair Ψ is (ψ, ψ_x, ...), and `time` is the one row that gives ψ_t.

    gauge       the Liouville transformation Φ = gauge Ψ, which leads to `Equation.spectral`
    eigenvalue  the λ of that spectral problem, in the pair's own parameter
    left_share  the α in Ψ δ = (α Ψ⁻ + (1 − α) Ψ⁺) δ, the value that Ψ is given at a site
    twin        whether the pair leads to the twin problem, in which the components are swapped
    """

    source: str
    space: ImmutableMatrix
    time: ImmutableMatrix
    gauge: ImmutableMatrix | None = None
    eigenvalue: Expr = z
    left_share: Rational = S.Half
    twin: bool = False

    @property
    def parameter(self) -> Symbol:
        (parameter,) = self.eigenvalue.free_symbols
        return parameter


@dataclass(frozen=True)
class LaxStatement:
    """`pde` maps each component to what the PDE sets to zero, written with `dx` and `dt`.

    The momentum is m = offset − u_xx. `conditions` are what a proof about the pairs assumes.
    """

    pde: Mapping[str, Expr]
    source: str
    pairs: tuple[LaxPair, ...]
    offset: Expr = u
    conditions: tuple[str, ...] = ()
