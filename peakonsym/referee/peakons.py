"""The closed forms and the ODEs of the five equations, stated anew from the survey."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import groupby
from typing import Any

from peakonsym.algebra.numeric.balls import rational
from peakonsym.language.settings import EVERY_LAYOUT, Setting
from peakonsym.referee.functions import HALF, divide, exp, power, reciprocal
from peakonsym.referee.matrices import Grid, pfaffian
from peakonsym.referee.spectra import Hypothesis, Peakons, in_range
from peakonsym.referee.taylor import (
    Germ,
    RejectedError,
    Scalar,
    derivative,
    mask_of,
    total,
)


class CamassaHolm(Peakons):
    """(1.12), (2.70) and (2.71)."""

    NAMES = Peakons.NAMES + "delta:2 Delta:2 alpha:1 xi:1 theta:0"

    def delta(self, k: int, n: int) -> Scalar:
        return self.subset_sum([k], lambda _, z: z**n)

    def Delta(self, k: int, n: int) -> Scalar:
        """A subset that has the node 0, of weight 1/2, counts only if n = 0."""
        if n < 0:
            raise RejectedError("the label of Delta or alpha is negative")
        return self.value("delta", k, n) + (HALF * self.value("delta", k - 1, 2) if n == 0 else 0)

    def alpha(self, n: int) -> Scalar:
        return self.Delta(1, n)

    def site(self, site: int) -> tuple[Scalar, Scalar]:
        k, d = self.size + 1 - site, lambda k, n: self.value("delta", k, n)
        return divide(2 * d(k, 0), d(k - 1, 2)), divide(
            d(k, 0) * d(k - 1, 2), d(k, 1) * d(k - 1, 1)
        )

    def g(self, site: int) -> Scalar:
        return divide(2 * self.M(site), 1 - power(self.value("y", site), 2))

    def xi(self, k: int) -> Scalar:
        return self.characteristic(
            k, lambda j: 2 * self.value("delta", j, 0), lambda j: self.value("delta", j, 2)
        )

    @staticmethod
    def motion(m: Scalar, own: Any, other: Any) -> tuple[Scalar, Scalar]:
        return own[0], -m * own[1]


class DegasperisProcesi(Peakons):
    """(1.17) and (3.39)–(3.41). With repeated or opposite eigenvalues, U is a Pfaffian."""

    NAMES = Peakons.NAMES + "U:1 U:2 V:1 W:1 xi:1 theta:0"

    def U(self, k: int, n: int | None = None) -> Scalar:
        if n is None:
            return self.value("U", k, 0)
        if not (self.setting.multiplicities or self.setting.antiresonant):
            return self.subset_sum([k], lambda _, z: z**n, lambda y, z: (y - z) ** 2 / (y + z))
        if not 0 <= k <= self.size:
            return 0

        def entry(i: int, j: int) -> Scalar:
            if i >= j:
                return 0
            return self.value("moment", n + i) if j == k else self.value("skew", n + i, n + j)

        return pfaffian(Grid(k + k % 2, k + k % 2, entry))

    def V(self, k: int) -> Scalar:
        return self.value("U", k, 1)

    def W(self, k: int, n: int = 0) -> Scalar:
        U = lambda k, n: self.value("U", k, n)  # noqa: E731
        return U(k, n) * U(k, n + 1) - U(k + 1, n) * U(k - 1, n + 1)

    @cached_property
    def poles(self) -> list[tuple[int, int]]:
        """For each residue, the number of its eigenvalue and its order, counted from 1."""
        orders = self.setting.multiplicities or [1] * self.counts[0]
        return [(p + 1, r + 1) for p, order in enumerate(orders) for r in range(order)]

    def mean(self, f: Callable[[Scalar], Scalar], pole: tuple[int, int] | None = None) -> Scalar:
        """The sum of a[p, r] times the Taylor coefficient r − 1 of f(z) exp(t/z) at λ_p.

        With a `pole`, only its own eigenvalue counts, and the orders are counted from its own.
        """
        is_signed = max(self.setting.multiplicities or [1]) > 1
        terms = []
        for at, (p, r) in enumerate(self.poles):
            if pole is None or (p == pole[0] and r >= pole[1]):
                step, order = self.step(), r - (pole[1] if pole else 1)
                z = self.lam(p) + step if order else self.lam(p)
                term = self.grown(f(z), z)
                for done in range(1, order + 1):
                    term = derivative(term, step, last=done == order) * rational(1, done)
                terms.append(self.draw("a", at + 1, signed=is_signed) * term)
        return total(terms)

    def a(self, *at: int) -> Scalar:
        pole = self.poles[in_range(at[0], 1, len(self.poles)) - 1] if len(at) == 1 else at
        if pole not in self.poles:
            raise RejectedError("there is no such residue")
        return self.mean(lambda z: 1, (pole[0], pole[1]))

    def c(self, p: int = 1) -> Scalar:
        at = [in_range(p, 1, self.setting.antiresonant)] if self.setting.antiresonant > 1 else []
        return self.draw("c", *at, signed=True)

    def moment(self, n: int) -> Scalar:
        return self.mean(lambda z: power(z, n))

    def skew(self, i: int, j: int) -> Scalar:
        def inner(z: Scalar) -> Scalar:
            return power(z, j) * self.mean(lambda y: power(y, i) * divide(z - y, y + z))

        pairs = range(1, self.setting.antiresonant + 1)
        shares = total(self.c(p) * power(self.lam(p), i + j + 1) for p in pairs)
        return self.mean(inner) + 4 * (j % 2 - i % 2) * shares

    def site(self, site: int) -> tuple[Scalar, Scalar]:
        k = self.size + 1 - site
        U, V = self.U(k), self.V(k - 1)
        return divide(U, V), divide(U * U * V * V, self.value("W", k) * self.value("W", k - 1))

    def g(self, site: int) -> Scalar:
        return divide(8 * self.M(site), power(1 - power(self.value("y", site), 2), 2))

    def xi(self, k: int) -> Scalar:
        return self.characteristic(k, self.U, self.V)

    @staticmethod
    def motion(m: Scalar, own: Any, other: Any) -> tuple[Scalar, Scalar]:
        return own[0], -2 * m * own[1]


class Novikov(DegasperisProcesi):
    """(1.20) and (4.15)."""

    power = 2
    NAMES = DegasperisProcesi.NAMES + " Z:1"
    g = Peakons.g

    def Z(self, k: int) -> Scalar:
        return self.value("W", k, -1)

    def site(self, site: int) -> tuple[Scalar, Scalar]:
        k = self.size + 1 - site
        W = self.value("W", k - 1)
        return divide(self.Z(k), W), divide(W, self.U(k) * self.U(k - 1))

    def xi(self, k: int) -> Scalar:
        return self.characteristic(k, self.Z, self.W)

    @staticmethod
    def motion(m: Scalar, own: Any, other: Any) -> tuple[Scalar, Scalar]:
        return own[0] * own[0], -m * own[0] * own[1]


class GengXue(Peakons):
    """(5.5), and the solution for any layout. Its groups are numbered p = 1..G from the right."""

    power = 2
    NAMES = Peakons.NAMES + "mu:1 b:1 sigma:1 tau:1 n:1 h:1 J:4"

    def __init__(self, setting: Setting, *rest: Any) -> None:
        super().__init__(setting, *rest)
        word = setting.chosen if setting.layout == EVERY_LAYOUT else setting.layout
        self.layout = word or ("uv" * self.size)[: self.size]
        lengths = [len([*run]) for _, run in groupby(self.layout)]
        self.groups = dict(zip(range(len(lengths), 0, -1), lengths, strict=True))
        self.counts = [len(lengths) // 2, (len(lengths) - 1) // 2]
        self.places = [(p, i + 1) for p, n in self.groups.items() for i in range(n)]
        self.sigmas = [(p, i - 1) for p, i in self.places if i > 1 or p == self.G()]
        self.taus = [(p, i) for p, i in self.places if i < self.groups[p] or p == 1]

    @property
    def further_names(self) -> str:
        return "G:0 N:1 x:2 m:2 sigma:2 tau:2" * (self.setting.layout == EVERY_LAYOUT)

    def hypotheses(self) -> Iterator[Hypothesis]:
        yield from super().hypotheses()
        for p, i in self.sigmas:
            if (p, i + 1) in self.sigmas:
                yield self.sigma(p, i), "<", self.sigma(p, i + 1)
            elif (p - 1, 1) in self.taus:
                yield self.sigma(p, i), "<", self.tau(p - 1, 1)

    def G(self) -> int:
        return len(self.groups)

    def N(self, p: int) -> int:
        return self.groups[in_range(p, 1, self.G())]

    def _number(self, listed: list[tuple[int, int]], at: tuple[int, ...]) -> int:
        """Where something stands in a list, given that number itself or its group and place."""
        if len(at) == 2 and at not in listed:
            raise RejectedError(f"the layout {self.layout} has no such site or constant")
        return in_range(at[0], 1, len(listed)) if len(at) == 1 else listed.index((at[0], at[1])) + 1

    def sigma(self, *at: int) -> Scalar:
        if at[1:] == (0,) and 1 <= at[0] < self.G():
            return 0
        return self.draw("sigma", self._number(self.sigmas, at))

    def tau(self, *at: int) -> Scalar:
        return self.draw("tau", self._number(self.taus, at), scale=4)

    def x(self, *at: int) -> Scalar:
        return self.value("x", self._number(self.places, at)) if at[1:] else super().x(*at)

    def m(self, *at: int) -> Scalar:
        return self.value("m", self._number(self.places, at)) if at[1:] else super().m(*at)

    def n(self, site: int, name: str = "m") -> Scalar:
        if self.layout[in_range(site, 1, self.size) - 1] != "v":
            raise RejectedError(f"the site {site} is not in v")
        return self.value(name, site)

    def h(self, site: int) -> Scalar:
        return self.n(site, "g")

    def mu(self, j: int) -> Scalar:
        return self.draw("mu", in_range(j, 1, self.counts[1]))

    def b(self, j: int) -> Scalar:
        return self.grown(self.draw("b", in_range(j, 1, self.counts[1])), self.mu(j))

    def J(self, i: int, j: int, r: int, s: int) -> Scalar:
        return self.subset_sum([i, j], lambda kind, z: z ** (r, s)[kind])

    def site(self, site: int) -> tuple[Scalar, Scalar]:
        p, i = self.places[site - 1]
        n, own = self.groups[p], (0, 1) if (self.G() - p) % 2 else (1, 0)

        def J(level: int, labels: tuple[int, ...]) -> Scalar:
            sizes = (level + 1) // 2, level // 2
            return self.value("J", *(sizes[::-1] if self.G() % 2 else sizes), *labels)

        def T(i: int) -> Scalar:
            return total(self.tau(p, j + 1) for j in range(i))

        def S(i: int) -> Scalar:
            return total(self.sigma(p, j) * self.tau(p, j + 1) for j in range(i))

        def O(i: int) -> Scalar:  # noqa: E743
            sigma = self.sigma(p, i)
            return J(p, own) + sigma * J(p - 1, own) + (sigma * T(i) - S(i)) * J(p - 2, own)

        def part(q: int, labels: tuple[int, ...]) -> Scalar:
            if i < n or p == 1:
                return J(q + 1, labels) + T(i) * J(q, labels) + S(i) * J(q - 1, labels)
            return J(q, labels) + self.sigma(p, n - 1) * J(q - 1, labels)

        top, low = part(p, (0, 0)), part(p - 2, (1, 1))
        if i < n:
            rise = self.sigma(p, i) - self.sigma(p, i - 1)
            Y = divide(rise * J(p - 1, own[::-1]) * low, O(i) * O(i - 1))
        elif p > 1:
            Y = divide(J(p - 1, own[::-1]) * low, J(p - 2, own) * O(n - 1))
        else:
            Y = reciprocal(O(n - 1))
        return divide(2 * top, low), HALF * Y

    @staticmethod
    def motion(m: Scalar, own: Any, other: Any) -> tuple[Scalar, Scalar]:
        return own[0] * other[0], m * (own[0] * other[1] - 2 * own[1] * other[0])


class ModifiedCamassaHolm(Peakons):
    """(6.6), (6.7), and the solution of (6.39). Heavy peakons are the likeliest to be in order."""

    rate = 2
    NAMES = "lambda:1 a:1 x:1 m:1 g:1 h:1 H:3 c:0"

    def __init__(self, *given: Any) -> None:
        super().__init__(*given)
        self.counts = [self.size // 2, 0]

    def hypotheses(self) -> Iterator[Hypothesis]:
        yield from (tied := [*super().hypotheses()])
        for site in range(1, 0 if tied else self.size):
            yield self.value("x", site), "<", self.value("x", site + 1)

    def c(self) -> Scalar:
        return self.draw("c") if self.size % 2 else 0

    def m(self, site: int) -> Scalar:
        return self.draw("m", in_range(site, 1, self.size), scale=2)

    M = m

    def _rightmost(self, k: int) -> list[Germ]:
        return [self.m(self.size - j) for j in range(in_range(k, 0, self.size))]

    def H(self, n: int, r: int, k: int) -> Scalar:
        masses = self._rightmost(k)
        return self.subset_sum(
            [n],
            lambda _, z: z**r / math.prod(1 + z * m.value**2 for m in masses),
            mask=sum(map(mask_of, masses)),
        )

    def ratio(self, k: int) -> Scalar:
        """F_k / G_k."""
        c = divide(self.c(), math.prod(m * m for m in self._rightmost(k)))
        H, half = lambda n, r: self.value("H", n, r, k), k // 2
        if k % 2:
            return divide(H(half + 1, 0) + c * H(half, 0), H(half, 1))
        return divide(H(half, 0), H(half, 1) + c * H(half - 1, 1))

    def site(self, site: int) -> tuple[Scalar, Scalar]:
        k, m = self.size + 1 - site, self.m(site)
        return power(m, 1 if k % 2 else -1) * self.value("ratio", k) * self.value("ratio", k - 1), m

    def g(self, site: int) -> Scalar:
        return divide(self.m(site), self.X(site))

    def h(self, site: int) -> Scalar:
        return self.m(site) * self.X(site)

    @staticmethod
    def motion(m: Scalar, own: Any, other: Any) -> tuple[Scalar, Scalar]:
        return own[0] * own[0] - own[1] * own[1] - m * m, 0


EQUATIONS: dict[str, type[Peakons]] = {
    "ch": CamassaHolm,
    "dp": DegasperisProcesi,
    "novikov": Novikov,
    "gx": GengXue,
    "mch": ModifiedCamassaHolm,
}


def required_rates(
    peakons: Peakons, x: Sequence[Scalar], m: Sequence[Scalar]
) -> Iterator[tuple[Scalar, Scalar]]:
    """What the ODEs ask of x' and m' at each site, for sites that are in order."""
    for k, component in enumerate(peakons.layout):
        waves = []
        for is_own in (True, False):
            sides = [
                (side, m[j] * exp(side * (x[k] - x[j])))
                for j, letter in enumerate(peakons.layout)
                if (letter == component) == is_own
                for side in [(j > k) - (j < k)]
            ]
            waves.append((total(h for _, h in sides), total(side * h for side, h in sides)))
        yield peakons.motion(m[k], *waves)
