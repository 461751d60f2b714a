"""The rules at a point where a function jumps, for values in any ring.

Claims about distributions and the derivation of peakon ODEs from a PDE both follow them.
"""

import math
from collections.abc import Sequence
from typing import Any


def jump(left: Any, right: Any) -> Any:
    """The weight of the delta in the derivative, from the two one-sided limits."""
    return right - left


def mean(left: Any, right: Any) -> Any:
    """The value that a function takes when it multiplies a delta: the survey's rule (6.9)."""
    return (left + right) / 2


def times_delta(values: Sequence[Any]) -> dict[int, Any]:
    """The weight of each derivative of δ in f δ^(n), from the values of f, f', ..., f^(n).

    >>> times_delta([5, 7])
    {1: 5, 0: -7}
    """
    n = len(values) - 1
    return {n - j: value * ((-1) ** j * math.comb(n, j)) for j, value in enumerate(values)}
