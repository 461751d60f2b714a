"""The Novikov PDE and its Lax pair, with the Liouville transformation (4.2)."""

from sympy import ImmutableMatrix, cosh, sinh

from peakonsym.equations.jets import dx
from peakonsym.equations.lax import LaxPair, LaxStatement, zeta
from peakonsym.equations.symbols import dt, m, u, u_x, x

PAIR = LaxPair(
    source="(4.1)",
    space=ImmutableMatrix([[0, zeta * m, 1], [0, 0, zeta * m], [1, 0, 0]]),
    time=ImmutableMatrix(
        [
            [-u * u_x, u_x / zeta - u**2 * m * zeta, u_x**2],
            [u / zeta, -1 / zeta**2, -u_x / zeta - u**2 * m * zeta],
            [-(u**2), u / zeta, u * u_x],
        ]
    ),
    gauge=ImmutableMatrix([[cosh(x), 0, -sinh(x)], [0, zeta, 0], [0, 0, zeta**2 / cosh(x)]]),
    eigenvalue=-(zeta**2),
)

LAX = LaxStatement(pde={"u": dt(m) + (dx(u * m) + 2 * u_x * m) * u}, source="(1.19)", pairs=(PAIR,))
