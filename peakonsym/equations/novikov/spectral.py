"""The dual cubic string, (4.2)–(4.10), and its Hermite–Padé problem, which the survey omits."""

from sympy import ImmutableMatrix, S, cosh, symbols, tanh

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

W = WeylFunction("W", -phi[1] / phi[2])
Z = WeylFunction("Z", -phi[0] / phi[2], pole_at_zero=S.Half)
Q, P, R = symbols("Q P R")

HERMITE_PADE = Approximation(
    title="the Hermite–Padé problem",
    source="",
    levels=(1, N, 1),
    factors=2 * r,
    entries=(
        Entry(Q, (2, 1), r, at_zero=0, sign=-1),
        Entry(P, (1, 1), r - 1, at_zero=1),
        Entry(R, (0, 1), r - 1),
    ),
    orders=((W(z) * Q - P, 0), (Z(z) * Q - R, -1), (R + W(-z) * P + Z(-z) * Q, -r - 1)),
    system=ReducedSystem(bimoment(i + 1, j - 1), alpha(i)),
)

# Over the sites of a partial product, R(0) is the sum of g, and Q'(0) that of g (1 − y).
_mass = coefficient(R, k, 0) - coefficient(R, k - 1, 0)

SPECTRAL = SpectralProblem(
    coordinate=tanh(x),
    masses={g: 2 * m * cosh(x)},
    gap=ImmutableMatrix([[1, 0, 0], [0, 1, 0], [-z * l, 0, 1]]),
    sites={"u": ImmutableMatrix([[1, g, g**2 / 2], [0, 1, g], [0, 0, 1]])},
    start=(1, 0, 0),
    weyl=(W,),
    companions=(Z,),
    symmetry=Z(z) + W(-z) * W(z) + Z(-z),
    approximations=(HERMITE_PADE,),
    readings={Y: 1 - (coefficient(Q, k, 1) - coefficient(Q, k - 1, 1)) / _mass, g: _mass},
)
