"""The identities behind the modified Camassa–Holm proof for every N.

At one level the sums are Hankel determinants. The level below has the extra weight 1 + λ m², and
two Christoffel identities tie it to this one. The constant c needs no lemma of its own.
"""

from sympy import Expr

from peakonsym.equations.ch.lemmas import hankel_identities
from peakonsym.equations.lemmas import Lemmas
from peakonsym.equations.mch.closed_form import mass
from peakonsym.equations.symbols import H, k, n, r


def _here(size: int, label: int) -> Expr:
    return H(n + size, r + label, k)


def _below(size: int, label: int) -> Expr:
    return H(n + size, r + label, k - 1)


_w = mass(k) ** 2

LEMMAS = Lemmas(
    (
        _below(1, 0) * _here(0, 1) - _below(0, 1) * _here(1, 0) - _w * _below(0, 0) * _here(1, 1),
        _below(0, 1) * _here(0, 0) - _below(0, 0) * _here(0, 1) - _w * _below(-1, 1) * _here(1, 0),
        *hankel_identities(_here, rate=2),
    )
)
