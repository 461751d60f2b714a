"""The string, (2.6)–(2.23)."""

from sympy import ImmutableMatrix, S, tanh

from peakonsym.equations.spectral import SpectralProblem, WeylFunction
from peakonsym.equations.symbols import g, l, m, phi, x, z

y = tanh(x / 2)

SPECTRAL = SpectralProblem(
    coordinate=y,
    masses={g: 2 * m / (1 - y**2)},
    gap=ImmutableMatrix([[1, l], [0, 1]]),
    sites={"u": ImmutableMatrix([[1, 0], [-z * g, 1]])},
    start=(0, 1),
    weyl=(WeylFunction("omega", phi[1] / (z * phi[0]), pole_at_zero=S.Half),),
)
