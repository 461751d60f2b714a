"""Certify that no collision happens for a while after a known state, by a bound from the ODEs.

The unknowns are ln |m| for each site and w = ln(e^gap − 1) for each gap. A collision sends one of
them to infinity. If a box B of displacements has [0, h] F(B) ⊂ B, where F bounds their rates, the
solution stays in B for the time h (Picard and Lindelöf). No state is taken from the bound.

Before a collision two amplitudes are large and nearly cancel, which a box cannot see. So the sum of
each close pair with opposite signs is one more unknown.
"""

from itertools import pairwise

from peakonsym.algebra.numeric.balls import Ball, Imprecise, precision, real
from peakonsym.dynamics.certified.rates import growth, joint_growth, opening
from peakonsym.equations.record import Equation

Box = list[tuple[float, float]]
_BITS, _ROUNDS, _INFLATION = 64, 6, 1.15


class Neighbourhood:
    """The state at one time, from its X and M and the length scale.

    It must be made under the precision at which those were computed.
    """

    def __init__(
        self,
        equation: Equation,
        layout: str,
        positions: list[Ball],
        amplitudes: list[Ball],
        scale: Ball = 1,
    ) -> None:
        self._scale = scale
        self._equation, self._layout, power = equation, layout, equation.closed_form.power
        roots = [position.root(power) for position in positions]
        self._m = [a * root ** (power - 1) for a, root in zip(amplitudes, roots, strict=True)]
        self._w = [(right / left - 1).log() for left, right in pairwise(roots)]
        sharp = all(a.rel_accuracy_bits() > 40 for a in self._m)
        if not (sharp and all(w.rad() < 1e-12 for w in self._w)):
            raise Imprecise
        self._sums = {
            at: first + second
            for at, (first, second) in enumerate(pairwise(self._m))
            if layout[at] == layout[at + 1] and first * second < 0 and self._is_closest(at)
        }

    def _is_closest(self, at: int) -> bool:
        """Whether the gap is narrow, and no wider than the two beside it.

        Only then is the pair's sum a useful unknown: beside a closer pair, it changes very fast.
        """
        return not any(w < self._w[at] for w in [real(-1), *self._w[max(at - 1, 0) : at + 2]])

    def lasts(self, step: float) -> bool:
        """Whether the solution certainly exists, with its sites apart, until this much later."""
        box: Box = [(0.0, 0.0)] * (len(self._m) + len(self._w) + len(self._sums))
        with precision(_BITS):
            for _ in range(_ROUNDS):
                moves = [step * rate / self._scale for rate in self._rates(box)]
                if all(low <= move <= high for (low, high), move in zip(box, moves, strict=True)):
                    return True
                if not all(abs(move) < 1e300 for move in moves):
                    return False
                box = [_widened(*pair) for pair in zip(box, moves, strict=True)]
        return False

    def _rates(self, box: Box) -> list[Ball]:
        equation, layout = self._equation, self._layout
        ends = ((real(low), real(high)) for low, high in box)
        masses = [
            a * low.exp().union(high.exp()) for a, (low, high) in zip(self._m, ends, strict=False)
        ]
        gaps = [_gap(w + low, w + high) for w, (low, high) in zip(self._w, ends, strict=False)]
        sums = {at: total + real.union(*next(ends)) for at, total in self._sums.items()}
        sites: list[list[Ball]] = [[] for _ in masses]
        for component in equation.components:
            own = [a if c == component else real(0) for a, c in zip(masses, layout, strict=True)]
            pairs = {at: total for at, total in sums.items() if layout[at] == component}
            lefts = _tails(own, gaps, pairs)
            mirrored = {len(gaps) - 1 - at: total for at, total in pairs.items()}
            rights = _tails(own[::-1], gaps[::-1], mirrored)[::-1]
            for site, a, (left, with_left), (right, with_right) in zip(
                sites, own, lefts, rights, strict=True
            ):
                site += [left, a, right, min(with_left + right, left + with_right, key=real.rad)]
        across = [
            [*first, *second, *gap]
            for (first, second), gap in zip(pairwise(sites), gaps, strict=True)
        ]
        return [
            *(growth(equation, letter)(site) for letter, site in zip(layout, sites, strict=True)),
            *(opening(equation, *layout[at : at + 2])(values) for at, values in enumerate(across)),
            *(
                joint_growth(equation, layout[at])([*across[at], total])
                for at, total in sums.items()
            ),
        ]


def _gap(low: Ball, high: Ball) -> tuple[Ball, Ball, Ball]:
    """E = e^−gap, 1 − E and 1 / (1 − E), between two values of w."""
    ends = ((1 / (1 + e), e / (1 + e), 1 + 1 / e) for e in (low.exp(), high.exp()))
    return tuple(map(real.union, *ends))


def _tails(
    masses: list[Ball], gaps: list[tuple[Ball, Ball, Ball]], sums: dict[int, Ball]
) -> list[tuple[Ball, Ball]]:
    """What the sites before each site add to the wave there, without and with its own share."""
    tails = [(real(0), masses[0])]
    for at, (decay, rest, _) in enumerate(gaps):
        before, entering = tails[-1]
        options = [entering * decay + masses[at + 1]]
        if at in sums:
            options.append(before * decay + sums[at] - masses[at] * rest)
        tails.append((entering * decay, min(options, key=real.rad)))
    return tails


def _widened(bounds: tuple[float, float], move: Ball) -> tuple[float, float]:
    margin = 1e-6 * float(move.abs_upper()) + 1e-12
    low, high = (_INFLATION * float(end) for end in (move.lower(), move.upper()))
    return min(bounds[0], low - margin, -margin), max(bounds[1], high + margin, margin)
