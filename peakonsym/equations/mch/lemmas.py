"""The identities behind the modified Camassa–Holm proof for every N."""

from peakonsym.equations.lemmas import Lemmas

LEMMAS = Lemmas(())
