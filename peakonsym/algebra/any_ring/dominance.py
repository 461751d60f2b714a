"""Find the terms of a sum that outgrow all the others."""

from collections.abc import Callable, Sequence
from typing import TypeVar

_Term = TypeVar("_Term")


def dominant(terms: Sequence[_Term], compare: Callable[[_Term, _Term], int | None]) -> list[_Term]:
    """The terms that grow fastest, or none if the comparisons do not single them out.

    `compare` is positive if its first term grows faster, 0 if the two grow alike, negative if the
    second grows faster, and None if that is not known.

    >>> dominant(["ab", "c", "de"], lambda first, second: len(first) - len(second))
    ['ab', 'de']
    """
    top = terms[0]
    for term in terms[1:]:
        if (compare(term, top) or 0) > 0:
            top = term
    orders = [0 if term is top else compare(top, term) for term in terms]
    if any(order is None or order < 0 for order in orders):
        return []
    return [term for term, order in zip(terms, orders, strict=True) if order == 0]
