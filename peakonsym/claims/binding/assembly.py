"""Put a binder together from its parts."""

from functools import partial
from typing import NoReturn

from peakonsym._errors import InputError
from peakonsym.claims.binding.analysis import ANALYTIC_OPERATORS, bound_form
from peakonsym.claims.binding.binder import Binder
from peakonsym.claims.binding.lookup import DirectLookup
from peakonsym.claims.binding.operators import OPERATORS, SYMBOLIC_OPERATORS, at_time
from peakonsym.claims.binding.unknowns import ONLY_IN_CLAIMS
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
    binder.bound_form = _refuse
    binder.operators = {**dict.fromkeys(ANALYTIC_OPERATORS, _refuse), **binder.operators}
    return binder


def analytic_binder(claim: Claim, n: Size) -> Binder:
    """A binder that also knows the forms of analysis, and defers every derivative."""
    binder = plain_binder(claim, n)
    binder.bound_form = partial(bound_form, binder)
    binder.operators = {**binder.operators, **ANALYTIC_OPERATORS}
    binder.unknowns.is_analytic = True
    return binder


def _refuse(*_: object) -> NoReturn:
    raise InputError(ONLY_IN_CLAIMS)
