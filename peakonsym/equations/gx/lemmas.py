"""The identities behind the Geng–Xue proof for every N."""

from peakonsym.equations.lemmas import Lemmas

LEMMAS = Lemmas(())
