"""The modified Camassa–Holm PDE and its Lax pair, with the gauge transformation (6.16)."""

from sympy import ImmutableMatrix, S, exp

from peakonsym.equations.jets import dx
from peakonsym.equations.lax import LaxPair, LaxStatement, zeta
from peakonsym.equations.symbols import dt, m, u, u_x, x

Q = u**2 - u_x**2

PAIR = LaxPair(
    source="(6.3)",
    space=ImmutableMatrix([[-1, zeta * m], [-zeta * m, 1]]) / 2,
    time=ImmutableMatrix(
        [
            [4 / zeta**2 + Q, -2 * (u - u_x) / zeta - zeta * m * Q],
            [2 * (u + u_x) / zeta + zeta * m * Q, -Q],
        ]
    )
    / 2,
    gauge=ImmutableMatrix([[exp(x / 2) / zeta, 0], [0, exp(-x / 2)]]),
    eigenvalue=zeta**2,
    left_share=S.One,
)

LAX = LaxStatement(pde={"u": dt(m) + dx(Q * m)}, source="(6.1)", pairs=(PAIR,))
