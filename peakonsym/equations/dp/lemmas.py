"""The identities behind the Degasperis–Procesi proof for every N."""

from peakonsym.equations.lemmas import Lemmas

LEMMAS = Lemmas(())
