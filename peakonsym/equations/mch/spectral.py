"""The difference equation (6.18)–(6.30), which needs no change of variable."""

from sympy import ImmutableMatrix, exp

from peakonsym.equations.spectral import SpectralProblem, WeylFunction
from peakonsym.equations.symbols import g, h, m, phi, x, z

SPECTRAL = SpectralProblem(
    coordinate=None,
    masses={g: m * exp(-x), h: m * exp(x)},
    gap=None,
    sites={"u": ImmutableMatrix([[1, h], [-z * g, 1]])},
    start=(0, 1),
    weyl=(WeylFunction("W", phi[0] / phi[1], sign=-1),),
)
