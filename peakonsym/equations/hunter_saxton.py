"""The Hunter–Saxton equation and its μ-version, (7.19). They share one smooth Lax pair."""

from sympy import ImmutableMatrix, S, Symbol

from peakonsym.equations.jets import dx
from peakonsym.equations.lax import LaxPair, LaxStatement
from peakonsym.equations.symbols import dt, m, u, u_x, z

mu = Symbol("mu", real=True)  # the mean of u over the circle

PAIR = LaxPair(
    source="of (7.19)",
    space=ImmutableMatrix([[0, 1], [z * m, 0]]),
    time=ImmutableMatrix([[u_x / 2, 1 / (2 * z) - u]]),
)

_u_xx = dx(u_x)
_pde = dt(_u_xx) + 2 * u_x * _u_xx + u * dx(_u_xx)

SMOOTH_ONLY = {
    "hs": LaxStatement({"u": _pde}, "after (7.19)", (PAIR,), offset=S.Zero),
    "mu-hs": LaxStatement(
        {"u": _pde - 2 * mu * u_x},
        "(7.19)",
        (PAIR,),
        offset=mu,
        conditions=("mu, the mean of u, is constant in time",),
    ),
}


def find_smooth_only(name: str) -> str | None:
    """The key in SMOOTH_ONLY of a short or full name, whatever its letter case and dashes."""
    letters = "".join(filter(str.isalnum, name.casefold())).replace("μ", "mu")
    return {"hs": "hs", "muhs": "mu-hs"}.get(letters.replace("huntersaxton", "hs"))
