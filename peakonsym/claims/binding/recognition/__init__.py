"""Recognise an author's sum as a subset sum with one of the three kernels, times a factor.

The formula is first written out with its indices left as symbols, by `FormalSeries`. Its general
term is then split into factors, and every factor must find a place: in the kernel, in a node's
weight, in the label, or outside the sum. Nothing is sampled and nothing is cancelled, so a match is
an identity for every size and every N. A determinant or a Pfaffian of moments is such a sum by the
formulas of Heine, Cauchy and de Bruijn. Whatever does not match is not recognised.
"""

from contextlib import suppress
from functools import partial

from peakonsym._errors import InputError
from peakonsym.claims.binding.formal import FormalSeries
from peakonsym.claims.binding.indexing import Values
from peakonsym.claims.binding.recognition.factors import (
    MEMBER,
    GeneralMeasure,
    MismatchError,
    Recognised,
)
from peakonsym.claims.binding.recognition.subset_sums import subset_sum
from peakonsym.claims.binding.recognition.tables import BORDERS, bimoment, table
from peakonsym.claims.vocabulary import NeedsNumberError
from peakonsym.language import syntax

__all__ = ["MEMBER", "GeneralMeasure", "Recognised", "recognise"]


def recognise(node: syntax.Indexed, values: Values, formal: FormalSeries) -> Recognised | None:
    """What a sum, a determinant or a Pfaffian is, or None if it is not recognised.

    The values of the enclosing indices may be numbers or expressions in integer symbols. An error
    in the formula also gives None, and is met again when the formula is written out.
    """
    forms = [subset_sum, bimoment] if node.operator == "sum" else []
    if node.operator in BORDERS:
        forms = [partial(table, border=border) for border in (None, *BORDERS[node.operator])]
    for form in forms:
        with suppress(MismatchError, NeedsNumberError, InputError), formal.attempt():
            return form(node, values, formal)
    return None
