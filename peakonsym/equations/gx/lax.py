"""The Geng–Xue PDE and its twin Lax pairs. The Liouville transformation (5.6) is Novikov's."""

from dataclasses import replace

from sympy import ImmutableMatrix

from peakonsym.equations.jets import dx, momentum
from peakonsym.equations.lax import LaxStatement, zeta
from peakonsym.equations.novikov import lax as novikov
from peakonsym.equations.symbols import dt, m, u, u_x, v, v_x

n = momentum("v")
_SWAP = {u: v, v: u, u_x: v_x, v_x: u_x, m: n, n: m}

PAIR = replace(
    novikov.PAIR,
    source="(5.2)",
    space=ImmutableMatrix([[0, zeta * n, 1], [0, 0, zeta * m], [1, 0, 0]]),
    time=ImmutableMatrix(
        [
            [-v_x * u, v_x / zeta - v * u * n * zeta, v_x * u_x],
            [u / zeta, v_x * u - v * u_x - 1 / zeta**2, -u_x / zeta - v * u * m * zeta],
            [-v * u, v / zeta, v * u_x],
        ]
    ),
)
TWIN = replace(
    PAIR,
    source="(5.3)",
    space=PAIR.space.xreplace(_SWAP),
    time=PAIR.time.xreplace(_SWAP),
    twin=True,
)

_first = dt(m) + (dx(u * m) + 2 * u_x * m) * v

LAX = LaxStatement(
    pde={"u": _first, "v": _first.xreplace(_SWAP)}, source="(5.1)", pairs=(PAIR, TWIN)
)
