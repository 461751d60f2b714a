"""The Novikov equation."""

from peakonsym.equations.lemmas import Lemmas
from peakonsym.equations.novikov.closed_form import CLOSED_FORM
from peakonsym.equations.novikov.lax import LAX
from peakonsym.equations.novikov.spectral import SPECTRAL
from peakonsym.equations.record import Equation, SiteODE
from peakonsym.equations.symbols import m, u, u_x

EQUATION = Equation(
    name="novikov",
    title="Novikov",
    aliases=(),
    lax=LAX,
    odes={"u": SiteODE(velocity=u**2, growth=-m * u * u_x)},
    odes_source="(1.20)",
    spectral=SPECTRAL,
    closed_form=CLOSED_FORM,
    lemmas=Lemmas(),
    continues=True,
    repeated_eigenvalues=True,
)
