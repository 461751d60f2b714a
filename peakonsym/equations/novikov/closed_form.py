"""The Novikov N-peakon solution, (4.15), in the sums of Degasperis–Procesi."""

from sympy import Function, Lambda

from peakonsym.equations.dp import closed_form as dp
from peakonsym.equations.dp.closed_form import V, W
from peakonsym.equations.record import ClosedForm
from peakonsym.equations.symbols import N, U, j, k, theta

Z = Function("Z")

CLOSED_FORM = ClosedForm(
    power=2,
    position=Z(k) / W(k - 1),
    amplitude=W(k - 1) / (U(k, 0) * U(k - 1, 0)),
    poles=(N,),
    sums=dp.CLOSED_FORM.sums,
    named={**dp.CLOSED_FORM.named, Z: Lambda(j, U(j, -1) * U(j, 0) - U(j + 1, -1) * U(j - 1, 0))},
    tails=(U(k + 1, -1) / U(k, 0), V(k - 1) / U(k, 0)),
    characteristic=(Z(k + 1) + theta * Z(k)) / (W(k) + theta * W(k - 1)),
    source="(4.15)",
    credit="Hone, Lundmark and Szmigielski",
)
