"""The sums for simple eigenvalues, term by term."""

from __future__ import annotations

import functools
import itertools
import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arithmetic import Floats, Number, _fast, _ldexp, _loss, _precise, _rounded, _Wide
from .parameters import Parameters, Values, _Statement


class _SubsetSums:
    """The sums and constants at the times t, in the arithmetic of `number`."""

    def __init__(self, form: _Statement, p: Parameters, t: Floats, number: Any) -> None:
        self.form, self.p, self.number = form, p, number
        self.known: dict[tuple[Any, ...], Number] = {}
        self.nodes = [p[nodes] for nodes, _ in form.kinds]
        growth = [form.growth(number, nodes, t) for nodes in self.nodes]
        initial = [number(p[residues]) for _, residues in form.kinds]
        self.residues = list(map(operator.mul, initial, growth))

    def __getattr__(self, name: str) -> Any:
        """A constant, or the function that gives the sum of this name."""
        if name in self.p:
            values = self.number(self.p[name])
            return values[0] if self.form.lengths[name] is None else values

        def named(*indices: int) -> Number:
            if (name, indices) not in self.known:
                self.known[name, indices] = self.form.sums[name](self, *indices)
            return self.known[name, indices]

        return named

    def over_subsets(self, size: int, label: int, divisors: Sequence[Any] = ()) -> Any:
        """The sum over each choice of so many eigenvalues."""
        if not 0 < size <= len(self.nodes[0]):
            return self.number(int(size == 0))
        terms = _one_kind(self.number, self.form, self.nodes[0], size, label)
        if divisors:
            terms = terms / _products(math.prod(divisors), size)
        return (terms * self.monomials(0, size)).sum(axis=0)

    def over_two_kinds(self, i: int, j: int, r: int, s: int) -> Number:
        """The sum over each choice of i eigenvalues of one kind and j of the other."""
        terms = _two_kinds(self.number, self.form, *self.nodes, (i, j), (r, s))
        terms = terms * self.monomials(0, i) * self.monomials(1, j)[:, None]
        return terms.sum(axis=0).sum(axis=0)

    def over_two_subsets(self, k: int, r: int) -> Number:
        """2**k times the sum over each two choices of k of the same eigenvalues."""
        if not 0 < k <= len(lam := self.nodes[0]):
            return self.number(int(k == 0))
        matrix = _two_kinds(self.number, self.form, lam, lam, (k, k), (r, r))
        return 2**k * _quadratic_form(matrix, self.monomials(0, k))

    def monomials(self, kind: int, k: int) -> Number:
        """The product of each choice of k residues of one kind."""
        a = self.residues[kind]
        if k < 2:
            return a if k else _products(a, 0)
        if (kind, k) not in self.known:
            # What follows a first index runs through the last of the shorter choices.
            first = _subsets(len(a), k)[0]
            rest = np.arange(len(first)) - np.searchsorted(first, first, side="right")
            self.known[kind, k] = a[first] * self.monomials(kind, k - 1)[rest]
        return self.known[kind, k]


@functools.cache
def _subsets(count: int, size: int) -> NDArray[np.intp]:
    """A column for each way to choose so many indices."""
    return np.array(list(itertools.combinations(range(count), size)), dtype=np.intp).T


def _products(values: Number, size: int) -> Number:
    """The product of each choice of so many values."""
    return values[_subsets(len(values), size)].prod(axis=0)


def _within(pair: Callable[..., Any], nodes: Number, size: int, label: int) -> Number:
    """For each choice of so many nodes, their powers times the factor of each pair."""
    chosen, (first, second) = _subsets(len(nodes), size), np.triu_indices(size, 1)
    pairs = pair(nodes[chosen[first]], nodes[chosen[second]])
    return _products(nodes**label, size) * pairs.prod(axis=0)


def _constant_in_time(terms: Callable[..., Number]) -> Callable[..., Number]:
    """Work the terms out once. Eigenvalues that are built in are subtracted with all
    their digits, and only the terms are rounded to doubles."""

    @functools.lru_cache(maxsize=256)
    def once(number: Any, form: _Statement, *arguments: Any) -> Number:
        if form.data and number is _fast:
            return _rounded(once(_precise, form, *arguments))
        return terms(number, form, *arguments)

    return once


@_constant_in_time
def _one_kind(number: Any, form: _Statement, lam: Values, size: int, n: int) -> Number:
    """The terms of a sum without their residues."""
    return _within(form.pairs["pair"], number(lam), size, n)


@_constant_in_time
def _two_kinds(
    number: Any,
    form: _Statement,
    lam: Values,
    mu: Values,
    sizes: tuple[int, int],
    labels: tuple[int, int],
) -> Number:
    """The terms without their residues: mu's choices down, and lam's across."""
    y, z, pair = number(lam), number(mu), form.pairs["within"]
    first, second = map(_within, (pair, pair), (y, z), sizes, labels)
    across = _products(form.pairs["across"](y[:, None], z), sizes[0]).swapaxes(0, 1)
    return first * second[:, None] * _products(across, sizes[1])


def _quadratic_form(matrix: Number, vector: Number) -> Number:
    """vector . matrix . vector at each time.

    Scaled to a diagonal near 1, this matrix has no large entries. So components far
    below the largest can be dropped, and the rest multiplied as plain doubles.
    """
    if not isinstance(vector, _Wide):
        return (vector * (matrix[..., 0] @ vector)).sum(axis=0)
    half = matrix.exponent[..., 0].diagonal()[:, None] // 2
    scaled = _ldexp(matrix.mantissa[..., 0], matrix.exponent[..., 0] - half - half.T)
    v, top = _Wide(vector.mantissa, vector.exponent + half).aligned()

    def form(matrix: NDArray[Any], v: NDArray[Any]) -> NDArray[Any]:
        # Not matrix @ v: on a busy machine, BLAS threads cost more than the product.
        return np.einsum("it,it->t", v, np.einsum("ij,jt->it", matrix, v))

    total = form(scaled, v)
    positive = np.isrealobj(total) and min(scaled.min(), v.min(initial=0)) >= 0
    size = total if positive else form(abs(scaled), abs(v))
    return _Wide.of(total, 2 * top, _loss(size, total))
