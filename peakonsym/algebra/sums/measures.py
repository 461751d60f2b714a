"""Finite measures, whose points may be repeated, and their moments, over any field."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from peakonsym.algebra.any_ring.evaluate import power


@dataclass(frozen=True)
class Measure:
    """The functional <f> = Σ_p Σ_r weights[p][r] f^(r)(nodes[p]) / r!.

    A simple node has one weight. `mirrors` describes antiresonant pairs: its entry number p is the
    constant c of one more node, at minus nodes[p]. Such a node has the weight 0, and shows only in
    the skew moments.
    """

    nodes: tuple[Any, ...]
    weights: tuple[tuple[Any, ...], ...]
    mirrors: tuple[Any, ...] = ()

    @property
    def size(self) -> int:
        """The number of nodes, each counted with its multiplicity."""
        return sum(map(len, self.weights)) + len(self.mirrors)

    @property
    def is_simple(self) -> bool:
        return self.size == len(self.nodes)

    def map(self, convert: Callable[[Any], Any]) -> "Measure":
        """The same measure over another field."""
        return Measure(
            tuple(map(convert, self.nodes)),
            tuple(tuple(map(convert, jet)) for jet in self.weights),
            tuple(map(convert, self.mirrors)),
        )

    def times(self, taylor: Callable[[Any, int], Any]) -> "Measure":
        """The functional f -> <g f>, where taylor(z, r) is g^(r)(z) / r!."""

        def shifted(node: Any, jet: Sequence[Any]) -> tuple[Any, ...]:
            series = [taylor(node, order) for order in range(len(jet))]
            return tuple(
                sum(weight * term for weight, term in zip(jet[order:], series, strict=False))
                for order in range(len(jet))
            )

        return replace(self, weights=tuple(map(shifted, self.nodes, self.weights)))

    def times_power(self, n: int) -> "Measure":
        """The functional f -> <z^n f>, for an integer n of either sign."""

        def taylor(node: Any, order: int) -> Any:
            binomial = math.prod(range(n - order + 1, n + 1)) // math.factorial(order)
            return binomial * power(node, n - order)

        return self.times(taylor)

    def moment(self, n: int) -> Any:
        """β_n = <z^n>."""
        return sum(jet[0] for jet in self.times_power(n).weights)

    def bimoment(self, other: "Measure", i: int, j: int) -> Any:
        """I_ij = <<y^i z^j / (y + z)>>, with y from this measure and z from the other."""
        return sum(
            (-1) ** (r + s) * math.comb(r + s, r) * first * second / (y + z) ** (r + s + 1)
            for y, left in zip(self.nodes, self.times_power(i).weights, strict=True)
            for z, right in zip(other.nodes, other.times_power(j).weights, strict=True)
            for r, first in enumerate(left)
            for s, second in enumerate(right)
        )

    def skew_moment(self, i: int, j: int) -> Any:
        """s_ij = <<y^i z^j (y − z) / (y + z)>>, and the share of each antiresonant pair."""
        value = self.bimoment(self, i + 1, j) - self.bimoment(self, i, j + 1)
        return sum(self.mirror_shares(i, j), value)

    def mirror_shares(self, i: int, j: int) -> list[Any]:
        """What each antiresonant pair ±λ adds to s_ij: 2c λ^(i+j+1) ((−1)^j − (−1)^i)."""
        pairs = zip(self.mirrors, self.nodes, strict=False)
        return [4 * (i % 2 - j % 2) * c * power(node, i + j + 1) for c, node in pairs]
