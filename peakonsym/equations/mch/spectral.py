"""The difference equation (6.18)–(6.30), which needs no change of variable, and (6.39).

B, C, D and E are the survey's b, c, d and e: the entries of the adjugate of a partial product.
"""

from sympy import ImmutableMatrix, Symbol, exp, floor, symbols

from peakonsym.equations.spectral import (
    Approximation,
    Entry,
    SpectralProblem,
    WeylFunction,
    coefficient,
)
from peakonsym.equations.symbols import N, by_parity, g, h, k, m, phi, r, x, z

W = WeylFunction("W", phi[0] / phi[1], sign=-1)
B, C, D, E = symbols("B C D E")
_singular = -1 / (g * h)  # where a site's matrix has determinant 0

FIRST_ROW = Approximation(
    title="the first multi-point Padé problem",
    source="(6.39a)–(6.39b)",
    levels=(1, N - 1, 1),
    factors=r,
    entries=(
        Entry(B, (1, 1), floor(r / 2), at_zero=1),
        Entry(C, (0, 1), floor((r - 1) / 2), sign=-1),
    ),
    vanishing=((B * W(z) + C, _singular),),
)
SECOND_ROW = Approximation(
    title="the second multi-point Padé problem",
    source="(6.39c)–(6.39d)",
    levels=(1, N, 1),
    factors=r,
    entries=(
        Entry(D, (1, 0), floor((r + 1) / 2), at_zero=0, sign=-1),
        Entry(E, (0, 0), floor(r / 2), at_zero=1),
    ),
    vanishing=((D * W(z) + E, _singular),),
)

SPECTRAL = SpectralProblem(
    coordinate=None,
    masses={g: m * exp(-x), h: m * exp(x)},
    gap=None,
    sites={"u": ImmutableMatrix([[1, h], [-z * g, 1]])},
    start=(0, 1),
    weyl=(W,),
    at_infinity=Symbol("c", positive=True),
    approximations=(FIRST_ROW, SECOND_ROW),
    readings={
        g: by_parity(
            k,
            even=coefficient(E, k, k / 2) / coefficient(C, k - 1, k / 2 - 1),
            odd=coefficient(D, k, (k + 1) / 2) / coefficient(B, k - 1, (k - 1) / 2),
        )
    },
)
