"""The momenta that a PDE may have, and the wave that goes with each.

The momentum is always 2 Σ m_k δ(x − x_k), so each wave is twice the Green's function.
"""

from enum import Enum

import sympy
from sympy import Expr, S, Symbol

from peakonsym.equations.symbols import u

MEAN = Symbol("mu", real=True)  # μ(u), the mean of u over a period


class Momentum(Enum):
    """The value is the definition of m."""

    HELMHOLTZ = "u - u_xx"
    CONCAVE = "-u_xx"
    CONVEX = "u_xx"
    MEAN = "mu(u) - u_xx"

    @property
    def offset(self) -> Expr:
        """With the `sign`, it gives u_xx = offset − sign·m."""
        return {Momentum.HELMHOLTZ: u, Momentum.MEAN: MEAN}.get(self, S.Zero)

    @property
    def sign(self) -> int:
        return -1 if self is Momentum.CONVEX else 1

    @property
    def is_linear(self) -> bool:
        """Whether the wave is piecewise linear."""
        return self in (Momentum.CONCAVE, Momentum.CONVEX)

    def profile(self, distance: Expr, period: Expr | None) -> tuple[Expr, Expr]:
        """The height of a wave of amplitude 1 at a distance from its peak, and its inward slope.

        With a period, the distance is at most that. The periodic peakon is still to be divided by
        `divisor`.
        """
        if self is Momentum.MEAN and period is not None:
            level = period / 6 + 2 / period
            return distance**2 / period - distance + level, 1 - 2 * distance / period
        if self is not Momentum.HELMHOLTZ:
            return -self.sign * distance, S(self.sign)
        if period is None:
            return sympy.exp(-distance), sympy.exp(-distance)
        angle = period / 2 - distance
        return sympy.cosh(angle, evaluate=False), sympy.sinh(angle, evaluate=False)

    def divisor(self, period: Expr | None) -> Expr:
        return S.One if period is None or self is Momentum.MEAN else sympy.sinh(period / 2)
