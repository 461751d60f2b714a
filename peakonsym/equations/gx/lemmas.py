"""The identities and tails behind the Geng–Xue proof for every N and every layout.

A group meets three consecutive levels, so its sums form vectors of length 3. The vector behind the
position's numerator is a cross product of those behind O and the left tail, and so on. The mirror
images, with the two kinds of node exchanged, serve the denominator and the other component.
"""

from collections.abc import Callable

from sympy import Expr, Mod, floor

from peakonsym.equations.gx.closed_form import O, S, T, sigma
from peakonsym.equations.lemmas import Lemmas, bracket
from peakonsym.equations.symbols import G, J, by_parity, i, j, p, r, s

_LEVELS = ((0, 0), (0, -1), (-1, -1))  # the sizes at the levels p, p − 1 and p − 2


def _identities(f: Callable[[int, int, int, int], Expr]) -> list[Expr]:
    """f takes the shifts of sizes and labels. The last two results are their own mirror images."""
    own = [f(a, b, 1, 0) for a, b in _LEVELS]
    left = [f(a + 1, b, -1, 1) for a, b in _LEVELS]
    right = [f(a, b - 1, 0, 2) for a, b in _LEVELS]
    numerator = [f(1, 0, 0, 0), f(0, 0, 0, 0), f(0, -1, 0, 0)]
    wave = [f(1, -1, -1, 2), f(0, -1, -1, 2), f(0, -2, -1, 2)]
    other, other_left, other_right = f(0, -1, 0, 1), f(0, 0, 1, -1), f(-1, -1, 2, 0)

    def cross(first: list[Expr], second: list[Expr], at: int) -> Expr:
        a, b = ((0, 1), (0, 2), (1, 2))[at]
        return first[a] * second[b] - first[b] * second[a]

    identities = [numerator[at] * other - cross(own, left, at) for at in range(3)]
    identities += [bracket(numerator[at], other) - other_left * wave[at] for at in range(3)]
    for at in range(2):
        identities += [
            wave[at] * other - cross(right, left, at),
            bracket(own[at], other) + left[at] * other_right - right[at] * other_left,
        ]
    return identities


def _sizes(level: Expr) -> tuple[Expr, Expr]:
    return floor((level + 1 - Mod(G, 2)) / 2), floor((level + Mod(G, 2)) / 2)


def _like_o(more_first: int, more_second: int, *labels: int) -> Expr:
    """The combination O(p, i), of sums with other labels and with this many more nodes."""
    top, middle, bottom = (J(a + more_first, b + more_second, *labels) for a, b in _SIZES)
    return top + sigma(p, i) * middle + (sigma(p, i) * T(p, i) - S(p, i)) * bottom


_SIZES = [_sizes(p - down) for down in range(3)]

LEMMAS = Lemmas(
    identities=(
        *_identities(lambda a, b, c, d: J(i + a, j + b, r + c, s + d)),
        *_identities(lambda a, b, c, d: J(i + b, j + a, r + d, s + c))[:-2],
    ),
    group_tails=(
        by_parity(G - p, even=_like_o(1, 0, -1, 1), odd=_like_o(0, 1, 1, -1)) / O(p, i),
        by_parity(G - p, even=_like_o(0, -1, 0, 2), odd=_like_o(-1, 0, 2, 0)) / (2 * O(p, i)),
    ),
    centre=J(*_SIZES[1], Mod(G - p, 2), 1 - Mod(G - p, 2)),  # other(p, p − 1)
)
