"""How an equation states its spectral problem: the string, its matrices and its Weyl functions."""

from collections.abc import Mapping
from dataclasses import dataclass

from sympy import Expr, ImmutableMatrix, S, Symbol


@dataclass(frozen=True)
class WeylFunction:
    """ratio = pole_at_zero / λ + constant + sign Σ a / (λ − λ_a), over one kind of eigenvalue.

    `ratio` is in the entries phi of the propagated vector. The twin problem swaps the components.
    """

    name: str
    ratio: Expr
    pole_at_zero: Expr = S.Zero
    sign: int = 1
    twin: bool = False


@dataclass(frozen=True)
class SpectralProblem:
    """The vector `start` is carried across the gaps and sites, from left to right.

    coordinate  the Liouville variable y in terms of x, from −1 to 1; None if there are no gaps
    masses      the symbols of a site's matrix, in terms of the site's x and m
    gap         the matrix of an interval of length l
    sites       the matrix of a site, by component
    weyl        one Weyl function for each kind of eigenvalue
    """

    coordinate: Expr | None
    masses: Mapping[Symbol, Expr]
    gap: ImmutableMatrix | None
    sites: Mapping[str, ImmutableMatrix]
    start: tuple[int, ...]
    weyl: tuple[WeylFunction, ...]
