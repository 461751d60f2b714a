"""The identities behind the Degasperis–Procesi proof for every N."""

from sympy import Expr

from peakonsym.equations.lemmas import Lemmas, bracket
from peakonsym.equations.symbols import U, k, r


def _u(size: int, label: int) -> Expr:
    return U(k + size, r + label)


LEMMAS = Lemmas(
    (
        bracket(_u(1, 0), _u(0, 0)) - _u(0, 1) * _u(1, -1) + _u(-1, 1) * _u(2, -1),
        bracket(_u(1, 0), _u(-1, 0)) - _u(0, -1) * _u(0, 1) + _u(0, 0) ** 2 + _u(-2, 1) * _u(2, -1),
        bracket(_u(1, 0), _u(-1, 1)) - bracket(_u(0, 0), _u(0, 1)),
    )
)
