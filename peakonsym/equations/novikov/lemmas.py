"""The identities behind the Novikov proof for every N."""

from peakonsym.equations.lemmas import Lemmas

LEMMAS = Lemmas(())
