"""Peakons as a mechanical system: Hamiltonians, the canonical bracket, and Lax matrices.

`x` and `m` are the positions and amplitudes, with x_1 < ... < x_N.
"""

from collections.abc import Callable, Sequence
from itertools import product

import sympy
from sympy import Expr, ImmutableMatrix, Symbol


def poisson_bracket(first: Expr, second: Expr, x: Sequence[Symbol], m: Sequence[Symbol]) -> Expr:
    """The canonical bracket, in which {x_k, m_k} = 1, so that (1.8) says f' = {f, H}."""
    pairs = zip(x, m, strict=True)
    return sympy.Add(
        *(first.diff(q) * second.diff(p) - first.diff(p) * second.diff(q) for q, p in pairs)
    )


def peakon_hamiltonian(x: Sequence[Expr], m: Sequence[Expr]) -> Expr:
    """The Hamiltonian (1.9) of Camassa–Holm peakons."""
    return _quadratic_form(x, m, lambda distance: sympy.exp(-distance))


def calogero_francoise(
    x: Sequence[Expr], m: Sequence[Expr], mu: Expr, mu_prime: Expr, nu: Expr
) -> Expr:
    """The Hamiltonian (7.1). With (μ, μ', ν) = (1, i, i) it is (1.9)."""
    return _quadratic_form(x, m, lambda d: mu * sympy.cos(nu * d) + mu_prime * sympy.sin(nu * d))


def camassa_holm_lax_matrix(x: Sequence[Expr], m: Sequence[Expr]) -> ImmutableMatrix:
    """L_ij = m_j exp(−|x_i − x_j| / 2), whose eigenvalues are the constants 1/λ_k."""
    return _distances(x).applyfunc(lambda d: sympy.exp(-d / 2)) * ImmutableMatrix.diag(*m)


def novikov_lax_matrix(x: Sequence[Expr], m: Sequence[Expr]) -> ImmutableMatrix:
    """L = T P E P, with P = diag(m) and E_ij = exp(−|x_i − x_j|). Its eigenvalues are the 1/λ_k."""
    masses, decay = ImmutableMatrix.diag(*m), (-_distances(x)).applyfunc(sympy.exp)
    return canada_day_matrix(len(x)) * masses * decay * masses


def canada_day_matrix(n: int) -> ImmutableMatrix:
    """T_ij = 1 + sgn(i − j), (7.4).

    For a symmetric X, the principal k × k minors of T X add up to all the k × k minors of X.
    """
    return ImmutableMatrix(n, n, lambda i, j: 1 + sympy.sign(i - j))


def _distances(x: Sequence[Expr]) -> ImmutableMatrix:
    return ImmutableMatrix(len(x), len(x), lambda i, j: x[max(i, j)] - x[min(i, j)])


def _quadratic_form(x: Sequence[Expr], m: Sequence[Expr], kernel: Callable[[Expr], Expr]) -> Expr:
    distances, sites = _distances(x), range(len(x))
    return sympy.Add(*(m[i] * m[j] * kernel(distances[i, j]) for i, j in product(sites, sites))) / 2
