"""The tails behind the Geng–Xue proof for every N and every layout.

Within a group the tails depend on the group's constants, which the search for tails does not
cover. So they are stated here, and each run proves them.
"""

from sympy import Expr, Mod, floor

from peakonsym.equations.gx.closed_form import O, S, T, sigma
from peakonsym.equations.lemmas import Lemmas
from peakonsym.equations.symbols import G, J, by_parity, i, p


def _sizes(level: Expr) -> tuple[Expr, Expr]:
    return floor((level + 1 - Mod(G, 2)) / 2), floor((level + Mod(G, 2)) / 2)


def _like_o(more_first: int, more_second: int, *labels: int) -> Expr:
    """The combination O(p, i), of sums with other labels and with this many more nodes."""
    top, middle, bottom = (J(a + more_first, b + more_second, *labels) for a, b in _SIZES)
    return top + sigma(p, i) * middle + (sigma(p, i) * T(p, i) - S(p, i)) * bottom


_SIZES = [_sizes(p - down) for down in range(3)]

LEMMAS = Lemmas(
    group_tails=(
        by_parity(G - p, even=_like_o(1, 0, -1, 1), odd=_like_o(0, 1, 1, -1)) / O(p, i),
        by_parity(G - p, even=_like_o(0, -1, 0, 2), odd=_like_o(-1, 0, 2, 0)) / (2 * O(p, i)),
    ),
)
