"""The identities behind the Novikov proof for every N, which has the sums of Degasperis–Procesi."""

from peakonsym.equations.dp import lemmas as dp

LEMMAS = dp.LEMMAS
