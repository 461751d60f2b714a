"""The recurrence that links the bimoments, and the skew moments, along each antidiagonal."""

from collections.abc import Callable
from typing import Any


class Antidiagonals:
    """A table with T(i + 1, j) + T(i, j + 1) = product(i, j), over any ring.

    For the bimoments I_ij = ΣΣ y^i z^j a b / (y + z), the product is α_i β_j, because y + z
    cancels. `anchor(n)` gives one entry with i + j = n, as the pair of j and the value.

    >>> table = Antidiagonals(lambda i, j: 10 * i + j, lambda n: (0, 0))
    >>> table(2, 1), table(1, 2)
    (20, -9)
    """

    def __init__(
        self, product: Callable[[int, int], Any], anchor: Callable[[int], tuple[int, Any]]
    ) -> None:
        self._product, self._anchor = product, anchor
        self._known: dict[int, dict[int, Any]] = {}

    def __call__(self, i: int, j: int) -> Any:
        if (n := i + j) not in self._known:
            self._known[n] = dict([self._anchor(n)])
        if j not in (known := self._known[n]):
            for at in range(max(known), j):
                known[at + 1] = self._product(n - at - 1, at) - known[at]
            for at in range(min(known), j, -1):
                known[at - 1] = self._product(n - at, at - 1) - known[at]
        return known[j]
