"""The modified Camassa–Holm equation."""

from sympy import S

from peakonsym.equations.lemmas import Lemmas
from peakonsym.equations.mch.closed_form import CLOSED_FORM
from peakonsym.equations.mch.lax import LAX
from peakonsym.equations.mch.spectral import SPECTRAL
from peakonsym.equations.record import Equation, SiteODE
from peakonsym.equations.symbols import m, u, u_x

EQUATION = Equation(
    name="mch",
    title="modified Camassa–Holm",
    aliases=("forq", "modified-ch", "fokas-olver-rosenau-qiao"),
    lax=LAX,
    # The average of u² − u_x² over the two sides, where the slopes are u_x ± m.
    odes={"u": SiteODE(velocity=u**2 - ((u_x + m) ** 2 + (u_x - m) ** 2) / 2, growth=S.Zero)},
    odes_source="(6.6)–(6.7)",
    spectral=SPECTRAL,
    closed_form=CLOSED_FORM,
    lemmas=Lemmas(),
    continues=False,
)
