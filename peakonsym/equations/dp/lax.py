"""The Degasperis–Procesi PDE and its Lax pair, with the Liouville transformation (3.4)."""

from sympy import ImmutableMatrix, cosh, sinh

from peakonsym.equations.jets import dx
from peakonsym.equations.lax import LaxPair, LaxStatement
from peakonsym.equations.symbols import dt, m, u, u_x, x, z

_stretch = 1 + cosh(x)  # dx/dy

PAIR = LaxPair(
    source="(3.2)",
    space=ImmutableMatrix([[0, 1, 0], [0, 0, 1], [-z * m, 1, 0]]),
    time=ImmutableMatrix([[1 / z + u_x, -u, -1 / z]]),
    gauge=ImmutableMatrix(
        [[1 / _stretch, 0, 0], [-sinh(x) / _stretch, 1, 0], [-1, -sinh(x), _stretch]]
    ),
)

LAX = LaxStatement(pde={"u": dt(m) + dx(u * m) + 2 * u_x * m}, source="(1.13)", pairs=(PAIR,))
