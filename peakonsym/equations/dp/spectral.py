"""The cubic string, (3.4)–(3.26), and its Hermite–Padé problem, (3.27)–(3.30).

The functions omega and zeta are the survey's W/λ and Z/λ.
"""

from sympy import Expr, ImmutableMatrix, KroneckerDelta, S, symbols, tanh

from peakonsym.equations.spectral import (
    Approximation,
    Entry,
    ReducedSystem,
    SpectralProblem,
    WeylFunction,
    Y,
    alpha,
    bimoment,
    coefficient,
)
from peakonsym.equations.symbols import N, g, i, j, k, l, m, phi, r, x, z

y = tanh(x / 2)
omega = WeylFunction("omega", phi[1] / (z * phi[0]), pole_at_zero=S.One)
zeta = WeylFunction("zeta", phi[2] / (z * phi[0]), pole_at_zero=S.Half)
Q, P, P_hat = symbols("Q P Phat")

# The survey takes 2r factors, but the last of them leaves the second column as it is. Leaving it
# out allows r = N + 1, the only level that contains g_1. The 1/2 is missing from (3.28).
HERMITE_PADE = Approximation(
    title="the Hermite–Padé problem",
    source="(3.27)–(3.28)",
    levels=(1, N + 1, 1),
    factors=2 * r - 1,
    entries=(
        Entry(Q, (0, 1), r - 1),
        Entry(P, (1, 1), r - 1, at_zero=1),
        Entry(P_hat, (2, 1), r - 1, at_zero=0),
    ),
    orders=(
        (z * omega(z) * Q - P, 0),
        (z * zeta(z) * Q - P_hat, 0),
        (-z * zeta(-z) * Q + z * omega(-z) * P + P_hat, -r),
    ),
    system=ReducedSystem(bimoment(i, j) + KroneckerDelta(i + j, 0) / 2, alpha(i)),
)


def _length(level: Expr) -> Expr:
    """The gap that a level adds: Q(0) is the sum of the gaps so far."""
    return coefficient(Q, level, 0) - coefficient(Q, level - 1, 0)


SPECTRAL = SpectralProblem(
    coordinate=y,
    masses={g: 8 * m / (1 - y**2) ** 2},
    gap=ImmutableMatrix([[1, l, l**2 / 2], [0, 1, l], [0, 0, 1]]),
    sites={"u": ImmutableMatrix([[1, 0, 0], [0, 1, 0], [-z * g, 0, 1]])},
    start=(0, 0, 1),
    weyl=(omega,),
    companions=(zeta,),
    symmetry=zeta(z) + z * omega(-z) * omega(z) - zeta(-z),
    approximations=(HERMITE_PADE,),
    readings={
        Y: 1 - coefficient(Q, k, 0),
        g: -2 * coefficient(Q, k + 1, k) / coefficient(Q, k, k - 1) / _length(k) / _length(k + 1),
    },
    bimoment_shift=1,
)
