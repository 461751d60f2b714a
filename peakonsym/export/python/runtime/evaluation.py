"""From the formulas to arrays of positions, amplitudes and waves."""

from __future__ import annotations

import decimal
import functools
import math
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arithmetic import (
    Floats,
    Number,
    _exponentials,
    _fast,
    _precise,
    _rounded,
    _stack,
    _Wide,
)
from .parameters import Parameters, _all_positive, _finite, _Statement

_MAX_LOSS = 500  # a time at which cancellation magnifies errors more is redone
_TERMS_AT_ONCE = 2**16  # times * terms of one sum: half a megabyte, for the cache


class _Solution:
    """Evaluates one statement. `adder` is the class that works out its sums."""

    def __init__(self, adder: Callable[..., Any], **facts: Any) -> None:
        self.adder, self.form = adder, _Statement(**facts)
        self.n, self.alpha = len(self.form.layout), np.divide(*self.form.alpha)
        self.decimals = decimal.Context(120 + self.form.digits, traps=[])
        self.decimals.Emin, self.decimals.Emax = decimal.MIN_EMIN, decimal.MAX_EMAX

    def positions(self, t: ArrayLike, *given: ArrayLike) -> Floats:
        times = _finite("t", t)
        X, _ = self.solve(self.form.checked(given), lambda sums: [], times)
        return self.sites(X).T.reshape(*times.shape, self.n)

    def amplitudes(self, t: ArrayLike, *given: ArrayLike) -> Floats:
        times = _finite("t", t)
        X, M = self.solve(self.form.checked(given), self.form.M, times)
        m = M if self.form.power == 1 else M * X.sqrt()
        return m.floats().T.reshape(*times.shape, self.n)

    def characteristic(self, t: Any, k: int, theta: Any, *given: ArrayLike) -> Floats:
        if not isinstance(k, (int, np.integer)) or not 0 <= k <= self.n:
            raise ValueError(f"k must be an integer from 0 to {self.n}, not {k!r}")
        times, thetas = np.broadcast_arrays(_finite("t", t), _finite("theta", theta))
        if (thetas <= 0).any():
            raise ValueError(f"theta must be positive, not {thetas.min()}")

        def formula(sums: Any, theta: Floats) -> list[Number]:
            return self.form.curve(sums, sums.number(theta).swapaxes(0, 1)[0], int(k))

        p, left = self.form.checked(given), self.n - k
        X, curve = self.solve(p, formula, times, thetas)
        if not self.form.tails:
            inside = _in_order(X[:left], curve) & _in_order(curve, X[left:])
            if not inside.all():
                thetas = np.where(inside.reshape(times.shape), thetas, -thetas)
                _, curve = self.solve(p, formula, times, thetas)
        return self.sites(curve).reshape(times.shape)[()]

    def wave(self, name: str, x: Any, t: Any, *given: ArrayLike) -> Floats:
        """A wave such as u, or a slope such as u_x, from the two tails around x."""
        p, x, t = self.form.checked(given), _finite("x", x), _finite("t", t)
        times, index = np.unique(t, return_inverse=True)
        x, index = np.broadcast_arrays(x, index.reshape(t.shape))
        all_tails = functools.partial(self.all_tails, name[0])
        X, tails = self.solve(p, all_tails, times)
        slope = name.endswith("_x")
        sites, sign = self.sites(X), -1 if slope else 1
        may_cancel = self.form.can_collide and not _all_positive(p, list(p))
        reach = self.alpha * (1e-10 if slope else 0.1 if self.form.data else 1e-3)

        def chunk(x: Floats, when: NDArray[np.intp]) -> Floats:
            gaps, E = sites[:, when] - x, self.exp(_fast, x)
            rounding = 1e-14 * abs(x)
            if not slope and (unsure := abs(gaps) < rounding).any():
                gaps = np.where(unsure, (X[:, when] / E**self.form.power).log(), gaps)

            def with_sites_to_the_right(k: NDArray[np.intp]) -> _Wide:
                return sign * tails[2 * k, when] / E + tails[2 * k + 1, when] * E

            values = _from_both_sides(with_sites_to_the_right, gaps, 0)
            if may_cancel:
                if (near := (abs(gaps) < reach + rounding).sum(axis=0) > 1).any():
                    t = times[when[near]]
                    values[near] = self.near_collision(p, all_tails, x[near], t, sign)
                if not self.form.tails:
                    problem = "two sites collide: the solution ends"
                    _require(~np.isnan(values), times[when], problem)
            return values / self.alpha if slope else values

        result = np.empty(x.shape)
        with np.errstate(all="ignore"), decimal.localcontext(self.decimals):
            for start in range(0, x.size, 2**14):
                part = slice(start, start + 2**14)
                result.reshape(-1)[part] = chunk(x.flat[part], index.flat[part])
        return result[()]

    def all_tails(self, component: str, sums: Any) -> list[Number]:
        """left and right for k = 0, then for k = 1, and so on up to N.

        With k sites to the right of x, the wave is left exp(-x) + right exp(x). Stated
        tails stay finite at a collision. Without them, the peakons are added up.
        """
        form, levels = self.form, range(self.n + 1)
        if form.tails:
            return [tail for k in levels for tail in form.tails(sums, k)]
        X, M = form.X(sums), form.M(sums)
        M = [M[i] if own == component else 0 for i, own in enumerate(form.layout)]
        left: list[Number] = [0]
        right: list[Number] = [0]
        for i in range(self.n):
            left.insert(0, left[0] + M[i] * X[i])
            share = M[-1 - i] / X[-1 - i] if form.power == 1 else M[-1 - i]
            right.append(right[-1] + share)
        return [tail for k in levels for tail in (left[k], right[k])]

    def near_collision(
        self,
        p: Parameters,
        all_tails: Callable[..., list[Number]],
        x: Floats,
        t: Floats,
        sign: int,
    ) -> Floats:
        """The wave near two close sites, between which the tails are huge and cancel.

        Here x is part of the formula, so that `solve` sees the cancellation.
        """

        def formula(sums: Any, x: Floats) -> list[Number]:
            E, tails = self.exp(sums.number, x), all_tails(sums)
            pairs = zip(tails[::2], tails[1::2], strict=True)
            waves = [sign * left / E + right * E for left, right in pairs]
            return [X / E**self.form.power - 1 for X in self.form.X(sums)] + waves

        _, values = self.solve(p, formula, t, x)
        gaps, column = values[: self.n].floats(), np.arange(x.size)
        return _from_both_sides(lambda k: values[self.n + k, column], gaps, 1e-100)

    def solve(
        self,
        p: Parameters,
        formula: Callable[..., list[Number]],
        t: Floats,
        *arguments: Floats,
    ) -> tuple[_Wide, _Wide]:
        """X at each site, and the formula's values, with a column for each time.

        A first pass uses doubles, and measures the cancellation in each sum, which is
        slight for positive data. Times at which it is not are done again in decimals.
        """
        form, (first, last) = self.form, self.form.times
        span = f"the solution does not exist: it lasts from {first} to {last}"
        _require((first < t) & (t < last), t, span)
        allowed = _MAX_LOSS / 10 if form.data else _MAX_LOSS

        def rows(number: Callable[..., Any], columns: Floats) -> Number:
            sums = self.adder(form, p, columns[0], number)
            time = number(columns[0]).swapaxes(0, 1)[0]
            return _stack([time, *form.X(sums), *formula(sums, *columns[1:])], number)

        def chunk(columns: Floats) -> _Wide:
            fast = rows(_fast, columns)[1:].real()
            again = ~(fast.loss <= allowed) & (abs(columns[0]) <= reach)
            if again.any():
                slow = _rounded(rows(_precise, columns[:, again])[1:]).real()
                fast.mantissa[:, again] = slow.mantissa
                fast.exponent[:, again] = slow.exponent
            return fast

        counts = [form.lengths[name] or 0 for _, name in form.kinds]
        widest = math.prod(math.comb(count, count // 2) for count in counts)
        step = min(8192, max(32, _TERMS_AT_ONCE // widest))
        columns = np.array([t, *arguments]).reshape(1 + len(arguments), t.size)
        with np.errstate(all="ignore"), decimal.localcontext(self.decimals):
            # Past this time, a residue is too large for a decimal as well.
            nodes = [z for name, _ in form.kinds for z in p[name]]
            smallest = min((math.hypot(z.real, z.imag) for z in nodes), default=np.inf)
            reach = 1e15 * smallest / abs(float(form.speed()))
            starts = range(0, max(t.size, 1), step)
            parts = [chunk(columns[:, start : start + step]) for start in starts]
            values = _Wide(
                np.concatenate([part.mantissa for part in parts], axis=1),
                np.concatenate([part.exponent for part in parts], axis=1),
            )
            _check_order(values[: self.n], t)
        return values[: self.n], values[self.n :]

    def exp(self, number: Callable[..., Any], x: Floats) -> Number:
        """exp(x / alpha)."""
        top, bottom = self.form.alpha
        return _exponentials(number, _precise([bottom]) / Decimal(top), x)[0]

    def sites(self, X: _Wide) -> Floats:
        """x at each site. Rounding must not swap two that nearly coincide."""
        return np.maximum.accumulate(X.log() / self.form.power * self.alpha, axis=0)


def _check_order(X: _Wide, t: Floats) -> None:
    for k in range(len(X)):
        problem = f"the sites are out of order or not real: exp(x_{k + 1}) is not > 0"
        _require(X[k].is_positive(), t, problem)
    for k in range(1, len(X)):
        problem = f"the sites are out of order: x_{k} > x_{k + 1}"
        _require(_in_order(X[[k - 1]], X[[k]]), t, problem)


def _in_order(left: _Wide, right: _Wide) -> NDArray[np.bool_]:
    """Whether left < right in all rows, up to rounding: sites can be that close."""
    with np.errstate(all="ignore"):
        return np.asarray(((right / left).floats() > 1 - 1e-12).all(axis=0))


def _require(holds: NDArray[np.bool_], t: Floats, problem: str) -> None:
    if not holds.all():
        raise ValueError(f"at t = {t.ravel()[np.argmin(holds)]} {problem}")


def _from_both_sides(wave: Callable[..., _Wide], gaps: Floats, tie: float) -> Floats:
    """wave(k), where k gaps are positive; at a site, the average of the two sides."""
    fewest, most = (gaps > tie).sum(axis=0), (gaps >= -tie).sum(axis=0)
    if (fewest == most).all():
        return wave(most).floats()
    return ((wave(fewest) + wave(most)) / 2).floats()
