"""Put a binder together from its parts."""

from functools import partial

from peakonsym.claims.binding.binder import Binder
from peakonsym.claims.binding.lookup import DirectLookup
from peakonsym.claims.binding.operators import OPERATORS, SYMBOLIC_OPERATORS, at_time
from peakonsym.claims.binding.written_sums import term_by_term
from peakonsym.language.records import Claim
from peakonsym.language.settings import Size


def plain_binder(claim: Claim, n: Size, *, symbolic: bool = False) -> Binder:
    """A binder that writes out every definition and every sum. Its parts can then be replaced."""
    binder = Binder(claim, n, symbolic=symbolic)
    binder.lookup = DirectLookup(binder)
    binder.series = partial(term_by_term, binder)
    binder.operators = SYMBOLIC_OPERATORS if symbolic else OPERATORS
    binder.at_time = partial(at_time, binder)
    return binder
