"""The Camassa–Holm N-peakon solution, (2.70)–(2.71)."""

from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.equations.record import ClosedForm, SumFamily
from peakonsym.equations.symbols import N, delta, k, theta

CLOSED_FORM = ClosedForm(
    power=1,
    position=2 * delta(k, 0) / delta(k - 1, 2),
    amplitude=delta(k, 0) * delta(k - 1, 2) / (delta(k, 1) * delta(k - 1, 1)),
    poles=(N,),
    sums={delta: SumFamily(Kernel.HANKEL)},
    tails=(2 * delta(k + 1, -1) / delta(k, 1), delta(k - 1, 3) / (2 * delta(k, 1))),
    characteristic=(delta(k + 1, 0) + theta * delta(k, 0))
    / (delta(k, 2) + theta * delta(k - 1, 2))
    * 2,
    source="(2.70)",
    credit="Beals, Sattinger and Szmigielski",
)
