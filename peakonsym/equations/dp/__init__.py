"""The Degasperis–Procesi equation."""

from peakonsym.equations.dp.closed_form import CLOSED_FORM
from peakonsym.equations.dp.lax import LAX
from peakonsym.equations.dp.spectral import SPECTRAL
from peakonsym.equations.lemmas import Lemmas
from peakonsym.equations.record import Equation, SiteODE
from peakonsym.equations.symbols import m, u, u_x

EQUATION = Equation(
    name="dp",
    title="Degasperis–Procesi",
    aliases=(),
    lax=LAX,
    odes={"u": SiteODE(velocity=u, growth=-2 * m * u_x)},
    odes_source="(1.17)",
    spectral=SPECTRAL,
    closed_form=CLOSED_FORM,
    lemmas=Lemmas(),
    continues=False,
    repeated_eigenvalues=True,
    antiresonance=True,
)
