"""The Camassa–Holm equation."""

from peakonsym.equations.ch.closed_form import CLOSED_FORM
from peakonsym.equations.ch.lax import LAX
from peakonsym.equations.ch.spectral import SPECTRAL
from peakonsym.equations.lemmas import Lemmas
from peakonsym.equations.record import Equation, SiteODE
from peakonsym.equations.symbols import m, u, u_x

EQUATION = Equation(
    name="ch",
    title="Camassa–Holm",
    aliases=(),
    lax=LAX,
    odes={"u": SiteODE(velocity=u, growth=-m * u_x)},
    odes_source="(1.12)",
    spectral=SPECTRAL,
    closed_form=CLOSED_FORM,
    lemmas=Lemmas(),
    continues=True,
)
