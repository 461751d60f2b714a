"""The Camassa–Holm PDE and its Lax pair, with the Liouville transformation (2.6)."""

from sympy import ImmutableMatrix, S, cosh, sinh

from peakonsym.equations.jets import dx
from peakonsym.equations.lax import LaxPair, LaxStatement
from peakonsym.equations.symbols import dt, m, u, u_x, x, z

PAIR = LaxPair(
    source="(1.5)",
    space=ImmutableMatrix([[0, 1], [S.One / 4 - z * m / 2, 0]]),
    time=ImmutableMatrix([[(1 / z + u_x) / 2, -(1 / z + u)]]),
    gauge=ImmutableMatrix([[1 / cosh(x / 2), 0], [-sinh(x / 2), 2 * cosh(x / 2)]]),
)

LAX = LaxStatement(pde={"u": dt(m) + dx(u * m) + u_x * m}, source="(1.3)", pairs=(PAIR,))
