"""Repeat a computation in ball arithmetic at rising precision, until its result is sharp enough."""

from collections.abc import Callable
from typing import TypeVar

from peakonsym._errors import UndecidedError
from peakonsym.algebra.numeric.balls import Imprecise, precision

MIN_BITS, MAX_BITS = 128, 2**19
_PATIENCE = 25  # successes in a row, before half the precision is tried again

T = TypeVar("T")


class Ladder:
    """Call it with a computation, which it repeats with twice the precision until it succeeds.

    It starts from the precision that last sufficed, since nearby times need about the same.
    """

    def __init__(self) -> None:
        self._bits, self._streak = MIN_BITS, 0

    def __call__(self, compute: Callable[[], T], what: str) -> T:
        """`compute` raises Imprecise to ask for more. `what` names its result in the error."""
        self._streak += 1
        bits = self._bits if self._streak % _PATIENCE else max(MIN_BITS, self._bits // 2)
        while bits <= MAX_BITS:
            try:
                with precision(bits):
                    result = compute()
            except Imprecise:
                bits *= 2
            else:
                self._bits = bits
                return result
        raise UndecidedError(f"cannot certify {what} within the cap of {MAX_BITS:,} bits")
