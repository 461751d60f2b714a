"""The identities behind the Camassa–Holm proof for every N."""

from collections.abc import Callable

from sympy import Expr

from peakonsym.equations.lemmas import Lemmas, bracket
from peakonsym.equations.symbols import delta, k, r


def hankel_identities(h: Callable[[int, int], Expr], rate: int) -> tuple[Expr, ...]:
    """The Desnanot–Jacobi identity and two Wronskians. h takes the shifts of size and label."""
    return (
        h(1, 0) * h(-1, 2) - h(0, 0) * h(0, 2) + h(0, 1) ** 2,
        bracket(h(0, 0), h(0, 1)) - rate * h(1, -1) * h(-1, 2),
        bracket(h(1, 0), h(0, 1)) - rate * h(1, -1) * h(0, 2),
    )


LEMMAS = Lemmas(hankel_identities(lambda size, label: delta(k + size, r + label), rate=1))
