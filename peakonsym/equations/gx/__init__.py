"""The Geng–Xue equation."""

from peakonsym.equations.gx.closed_form import CLOSED_FORM
from peakonsym.equations.gx.lax import LAX
from peakonsym.equations.gx.lemmas import LEMMAS
from peakonsym.equations.gx.spectral import SPECTRAL
from peakonsym.equations.record import Equation, SiteODE
from peakonsym.equations.symbols import m, u, u_x, v, v_x

EQUATION = Equation(
    name="gx",
    title="Geng–Xue",
    aliases=(),
    lax=LAX,
    odes={
        "u": SiteODE(velocity=u * v, growth=m * (u * v_x - 2 * u_x * v)),
        "v": SiteODE(velocity=u * v, growth=m * (u_x * v - 2 * u * v_x)),
    },
    odes_source="(5.5)",
    spectral=SPECTRAL,
    closed_form=CLOSED_FORM,
    lemmas=LEMMAS,
    continues=False,
)
