"""The string, (2.6)–(2.23), and its two Padé problems, (2.34)–(2.52)."""

from sympy import ImmutableMatrix, KroneckerDelta, S, symbols, tanh

from peakonsym.equations.spectral import (
    Approximation,
    Entry,
    ReducedSystem,
    SpectralProblem,
    WeylFunction,
    Y,
    alpha,
    coefficient,
)
from peakonsym.equations.symbols import N, g, i, j, k, l, m, phi, r, x, z

y = tanh(x / 2)
omega = WeylFunction("omega", phi[1] / (z * phi[0]), pole_at_zero=S.Half)
Q, P, Q_hat, P_hat = symbols("Q P Qhat Phat")

EVEN = Approximation(
    title="the first Padé problem",
    source="(2.34)–(2.40)",
    levels=(1, N, 1),
    factors=2 * r,
    entries=(Entry(Q, (0, 0), r, at_zero=1), Entry(P, (1, 0), r, at_zero=0)),
    orders=((omega(z) * Q - P / z, -r - 1),),
    system=ReducedSystem(alpha(i + j), -alpha(i)),
)
ODD = Approximation(
    title="the second Padé problem",
    source="(2.45)–(2.48)",
    levels=(0, N - 1, 1),
    factors=2 * r + 1,
    entries=(Entry(Q_hat, (0, 1), r), Entry(P_hat, (1, 1), r, at_zero=1)),
    orders=((omega(z) * Q_hat - P_hat / z, -r - 2),),
    system=ReducedSystem(alpha(i + j), KroneckerDelta(i, 0)),
)

SPECTRAL = SpectralProblem(
    coordinate=y,
    masses={g: 2 * m / (1 - y**2)},
    gap=ImmutableMatrix([[1, l], [0, 1]]),
    sites={"u": ImmutableMatrix([[1, 0], [-z * g, 1]])},
    start=(0, 1),
    weyl=(omega,),
    approximations=(EVEN, ODD),
    readings={
        Y: 1 - coefficient(Q_hat, k - 1, 0),
        g: -coefficient(Q, k, k) / coefficient(Q_hat, k - 1, k - 1),
    },
)
