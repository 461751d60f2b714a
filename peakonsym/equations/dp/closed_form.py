"""The Degasperis–Procesi N-peakon solution, (3.39)–(3.41)."""

from sympy import Function, Lambda

from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.equations.record import ClosedForm, SumFamily
from peakonsym.equations.symbols import N, U, j, k, theta

V, W = Function("V"), Function("W")

CLOSED_FORM = ClosedForm(
    power=1,
    position=U(k, 0) / V(k - 1),
    amplitude=U(k, 0) ** 2 * V(k - 1) ** 2 / (W(k) * W(k - 1)),
    poles=(N,),
    sums={U: SumFamily(Kernel.PFAFFIAN)},
    named={V: Lambda(j, U(j, 1)), W: Lambda(j, U(j, 0) * V(j) - U(j + 1, 0) * V(j - 1))},
    tails=(
        (U(k + 1, -1) * V(k) - U(k + 2, -1) * V(k - 1)) / W(k),
        (U(k, 0) * U(k - 1, 2) - U(k + 1, 0) * U(k - 2, 2)) / W(k),
    ),
    characteristic=(U(k + 1, 0) + theta * U(k, 0)) / (V(k) + theta * V(k - 1)),
    source="(3.41)",
    credit="Lundmark and Szmigielski",
)
