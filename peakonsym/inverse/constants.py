"""The constants of motion that the characteristic polynomials provide."""

import sympy
from sympy import Expr

from peakonsym.equations.symbols import phi, z
from peakonsym.equations.train import Train
from peakonsym.inverse.transfer import multiply_out


def constants_of_motion(train: Train) -> list[Expr]:
    """The coefficients of the polynomials whose roots are the eigenvalues, in the x_k and m_k.

    Each polynomial is a Weyl function's denominator. The Lax pair keeps it constant, as after
    (2.64). It is scaled so that its lowest coefficient is 1, and that one is left out.

    >>> from peakonsym.equations.selection import make_train
    >>> constants_of_motion(make_train("ch", 2))[0]
    -m_1 - m_2
    """
    transfer, constants = multiply_out(train), []
    for weyl in train.equation.spectral.weyl:
        denominator = sympy.fraction(weyl.ratio)[1]
        entries = zip(phi, transfer.vector(weyl.twin), strict=False)
        polynomial = next(entry for symbol, entry in entries if denominator.has(symbol))
        parts = transfer.ring.coefficients(polynomial, z)
        lowest, *others = (transfer.in_sites(part) for part in parts if part)
        constants += [transfer.in_peakons((part / lowest).as_expr()) for part in others]
    return constants
