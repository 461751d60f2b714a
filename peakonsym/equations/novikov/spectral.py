"""The dual cubic string, (4.2)–(4.8)."""

from sympy import ImmutableMatrix, cosh, tanh

from peakonsym.equations.spectral import SpectralProblem, WeylFunction
from peakonsym.equations.symbols import g, l, m, phi, x, z

SPECTRAL = SpectralProblem(
    coordinate=tanh(x),
    masses={g: 2 * m * cosh(x)},
    gap=ImmutableMatrix([[1, 0, 0], [0, 1, 0], [-z * l, 0, 1]]),
    sites={"u": ImmutableMatrix([[1, g, g**2 / 2], [0, 1, g], [0, 0, 1]])},
    start=(1, 0, 0),
    weyl=(WeylFunction("W", -phi[1] / phi[2]),),
)
