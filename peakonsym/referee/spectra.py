"""What the five built-in solutions have in common: spectral data, subset sums and the string.

Each method that a class lists in `NAMES` gives one built-in name at one time. A position is kept as
X = exp(p x) and an amplitude as M = m exp((1 − p) x), where p is the class's `power`.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, product
from typing import Any, ClassVar

from peakonsym.algebra.numeric.balls import rational, real
from peakonsym.language.settings import Setting
from peakonsym.referee.functions import HALF, divide, exp, ln, power
from peakonsym.referee.taylor import (
    METER,
    Composition,
    Germ,
    Increment,
    RejectedError,
    Scalar,
    is_exact,
    number_of,
)

Draw = Callable[..., Germ]  # the coordinate with a name and indices; see `Valuation.draw`
Hypothesis = tuple[Scalar, str, Scalar]


def in_range(index: int, low: int, high: int) -> int:
    if not low <= index <= high:
        raise RejectedError(f"the index {index} of a built-in name is not from {low} to {high}")
    return index


class Peakons:
    """One solution after the time `elapsed` has passed since the claim's own time."""

    power: ClassVar[int] = 1
    rate: ClassVar[int] = 1  # a' = rate a / λ
    NAMES: ClassVar[str] = "lambda:1 a:1 x:1 m:1 y:1 g:1 l:1 "

    def __init__(
        self, setting: Setting, n: int, draw: Draw, step: Callable[[], Increment], elapsed: Scalar
    ) -> None:
        self.setting, self.size, self.draw, self.step, self.elapsed = (
            setting,
            n,
            draw,
            step,
            elapsed,
        )
        self.layout, self.counts = "u" * n, [n - setting.antiresonant, 0]
        self._known: dict[Any, Any] = {}

    def has(self, name: str, count: int) -> bool:
        return f" {name}:{count} " in f" {self.NAMES} {self.further_names} "

    @property
    def further_names(self) -> str:
        pairs = self.setting.antiresonant
        return "a:2 " * bool(self.setting.multiplicities) + f"c:{int(pairs > 1)}" * bool(pairs)

    def value(self, name: str, *indices: int) -> Scalar:
        if (key := (name, indices)) not in self._known:
            self._known[key] = getattr(self, "lam" if name == "lambda" else name)(*indices)
        return self._known[key]

    def hypotheses(self) -> Iterator[Hypothesis]:
        """The eigenvalues of each kind are distinct. They are drawn positive."""
        for kind in (0, 1):
            nodes = self.nodes(kind)
            if len({node.value for node in nodes}) < len(nodes):
                yield from ((one, "!=", other) for one, other in combinations(nodes, 2))

    def nodes(self, kind: int) -> list[Germ]:
        if (name := ("lambda", "mu")[kind]) not in self._known:
            count = len(self.setting.multiplicities or ()) if kind == 0 else 0
            self._known[name] = [self.draw(name, i + 1) for i in range(count or self.counts[kind])]
        return self._known[name]

    def lam(self, i: int) -> Scalar:
        return self.nodes(0)[in_range(i, 1, len(self.nodes(0))) - 1]

    def a(self, i: int) -> Scalar:
        return self.grown(self.draw("a", in_range(i, 1, self.counts[0])), self.lam(i))

    def grown(self, residue: Scalar, node: Scalar) -> Scalar:
        return residue * exp(divide(self.rate * self.elapsed, node))

    def X(self, site: int) -> Scalar:
        return self.value("site", in_range(site, 1, self.size))[0]

    def M(self, site: int) -> Scalar:
        return self.value("site", in_range(site, 1, self.size))[1]

    def x(self, site: int) -> Scalar:
        return ln(self.X(site)) * rational(1, self.power)

    def m(self, site: int) -> Scalar:
        return self.M(site) * (power(self.X(site), HALF) if self.power == 2 else 1)

    def y(self, site: int) -> Scalar:
        """tanh(p x / 2), and the two ends of the string."""
        if site in (0, self.size + 1):
            return 1 if site else -1
        return divide(self.X(site) - 1, self.X(site) + 1)

    def l(self, k: int) -> Scalar:  # noqa: E743
        return self.value("y", in_range(k, 0, self.size) + 1) - self.value("y", k)

    def g(self, site: int) -> Scalar:
        """2 m cosh x, for Novikov and Geng–Xue."""
        return self.M(site) * (self.X(site) + 1)

    def theta(self) -> Scalar:
        return self.draw("theta")

    def characteristic(self, k: int, top: Callable[[int], Any], low: Callable[[int], Any]) -> Any:
        theta = self.draw("theta")
        in_range(k, 0, self.size)
        ratio = divide(top(k + 1) + theta * top(k), low(k) + theta * low(k - 1))
        return ln(ratio) * rational(1, self.power)

    def subset_sum(
        self,
        sizes: Sequence[int],
        weight: Callable[[int, Any], Any],
        pair: Callable[[Any, Any], Any] = lambda y, z: (y - z) ** 2,
        mask: int = 0,
    ) -> Scalar:
        """The sum over `sizes[κ]` eigenvalues of each kind κ.

        An eigenvalue z gives its residue times `weight(κ, z)`. Two of one kind give `pair`, and two
        of different kinds give 1/(y + z).
        """
        if not all(0 <= size <= count for size, count in zip(sizes, self.counts, strict=False)):
            return 0
        if not any(sizes):
            return 1
        choices = []
        for kind, size in enumerate(sizes):
            members = []
            for i, node in enumerate(self.nodes(kind)):
                residue = self.draw("ab"[kind], i + 1)
                members.append((kind, node.value, residue.value * weight(kind, node.value)))
                mask |= node.mask | residue.mask
            METER.spend(math.comb(len(members), size))
            choices.append([*combinations(members, size)])
        METER.spend(math.prod(map(len, choices)) * (1 + sum(sizes) ** 2 // 3))
        terms, elapsed = [], number_of(self.elapsed)
        for choice in product(*choices):
            chosen = [member for subset in choice for member in subset]
            term = math.prod(factor for _, _, factor in chosen)
            for (one, y, _), (other, z, _) in combinations(chosen, 2):
                term *= pair(y, z) if one == other else 1 / (y + z)
            rate = sum(self.rate / z for _, z, _ in chosen)
            is_now = is_exact(elapsed) and elapsed == 0
            terms.append((term if is_now else term * real(rate * elapsed).exp(), rate))
        return self._exponentials(terms, mask)

    def _exponentials(self, terms: list[tuple[Any, Any]], mask: int) -> Scalar:
        """A sum of terms, each of which grows at its own rate."""
        METER.spend(len(terms))
        return Composition(
            sum(term for term, _ in terms),
            [self.elapsed],
            lambda _: self._exponentials([(term * rate, rate) for term, rate in terms], mask),
            mask,
        )

    @staticmethod
    def motion(m: Scalar, own: Any, other: Any) -> tuple[Scalar, Scalar]:
        """x' and m' at a site, from the height and mean slope of its own wave and of the other."""
        raise NotImplementedError
