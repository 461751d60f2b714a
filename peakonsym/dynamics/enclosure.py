"""Certify that no collision happens for a while after a known state, by a bound from the ODEs.

The unknowns are ln |m| for each site and w = ln(e^gap − 1) for each gap. A collision sends one of
them to infinity. If a box B of displacements has [0, h] F(B) ⊂ B, where F bounds their rates, the
solution stays in B for the time h (Picard and Lindelöf). No state is taken from the bound.
"""

import operator
from collections.abc import Callable, Sequence
from functools import cache, reduce
from itertools import pairwise
from typing import Any

import sympy
from sympy import Expr, Symbol

from peakonsym.algebra.balls import Ball, Imprecise, precision, real
from peakonsym.equations.record import Equation
from peakonsym.equations.symbols import m, u, u_x, v, v_x

Box = list[tuple[float, float]]
Rate = Callable[[Sequence[Ball]], Ball]
_BITS, _ROUNDS, _INFLATION = 64, 6, 1.15


class Neighbourhood:
    """Made from X and M at one time, under the precision that gave them."""

    def __init__(
        self, equation: Equation, layout: str, positions: list[Ball], amplitudes: list[Ball]
    ) -> None:
        self._equation, self._layout, power = equation, layout, equation.closed_form.power
        roots = [position.root(power) for position in positions]
        self._m = [a * root ** (power - 1) for a, root in zip(amplitudes, roots, strict=True)]
        self._w = [(right / left - 1).log() for left, right in pairwise(roots)]
        sharp = all(a.rel_accuracy_bits() > 40 for a in self._m)
        if not (sharp and all(w.rad() < 1e-12 for w in self._w)):
            raise Imprecise
        # The equations that continue conserve Σ m u, which is half of ∫ u² + u_x² and bounds u².
        self._energy = None
        if equation.continues:
            lefts, rights = self._tails(self._m, [1 / (1 + w.exp()) for w in self._w], layout[0])
            sites = zip(self._m, lefts, rights, strict=True)
            self._energy = sum(a * (a + left + right) for a, left, right in sites)
            if not self._energy.rel_accuracy_bits() > 10:
                raise Imprecise

    def lasts(self, step: float) -> bool:
        """Whether the solution certainly exists, with its sites apart, until this much later."""
        box: Box = [(0.0, 0.0)] * (len(self._m) + len(self._w))
        with precision(_BITS):
            for _ in range(_ROUNDS):
                moves = [step * rate for rate in self._rates(box)]
                if all(low <= move <= high for (low, high), move in zip(box, moves, strict=True)):
                    return True
                if not all(abs(move) < 1e300 for move in moves):
                    return False
                box = [_widened(*pair) for pair in zip(box, moves, strict=True)]
        return False

    def _rates(self, box: Box) -> list[Ball]:
        equation, layout, n = self._equation, self._layout, len(self._m)
        masses = [
            a * real(low).exp().union(real(high).exp())
            for a, (low, high) in zip(self._m, box, strict=False)
        ]
        ends = [
            ((w + low).exp(), (w + high).exp())
            for w, (low, high) in zip(self._w, box[n:], strict=True)
        ]
        decays = [(1 / (1 + low)).union(1 / (1 + high)) for low, high in ends]  # e^−gap
        nearness = [(1 + 1 / low).union(1 + 1 / high) for low, high in ends]  # 1 / (1 − e^−gap)
        # At each site, for u and then v: the left tail, own amplitude, right tail and wave.
        sites: list[list[Ball]] = [[] for _ in masses]
        for component in equation.components:
            lefts, rights = self._tails(masses, decays, component, nearness)
            for at, (left, right) in enumerate(zip(lefts, rights, strict=True)):
                own = masses[at] if layout[at] == component else real(0)
                sites[at] += [left, own, right, self._clipped(left + own + right, 1)]
        rates = [
            _growth(equation, letter)(site) for letter, site in zip(layout, sites, strict=True)
        ]
        for at, (decay, near) in enumerate(zip(decays, nearness, strict=True)):
            opening = _opening(equation, layout[at], layout[at + 1])
            rates.append(opening([*sites[at], *sites[at + 1], decay, near]))
        return rates

    def _tails(
        self, masses: list[Ball], decays: list[Ball], component: str, nearness: Sequence[Ball] = ()
    ) -> tuple[list[Ball], list[Ball]]:
        """What the sites to the left of each site add to the wave there, and those to the right.

        A gap holds the energy (A² + B²)(1 − e^(−2 gap)) / 2, where A and B are the tails that enter
        it. That bounds them beside a colliding pair, whose amplitudes cancel.
        """
        own = [
            a if letter == component else 0 for a, letter in zip(masses, self._layout, strict=True)
        ]
        gaps, tails = range(len(decays)), []
        for order, source in ((gaps, 0), (gaps[::-1], 1)):
            tail = [real(0)]
            for at in order:
                entering = tail[-1] + own[at + source]
                if nearness:
                    entering = self._clipped(entering, 2 * nearness[at])
                tail.append(entering * decays[at])
            tails.append(tail)
        return tails[0], tails[1][::-1]

    def _clipped(self, value: Ball, share: Ball) -> Ball:
        """The part of a ball whose square is at most share times the energy."""
        if self._energy is None or not value.is_finite():
            return value
        bound = real(0, (share * self._energy).abs_upper().sqrt().upper())
        return value if bound.contains(value) else value.intersection(bound)


def _widened(bounds: tuple[float, float], move: Ball) -> tuple[float, float]:
    margin = 1e-6 * float(move.abs_upper()) + 1e-9
    low, high = (_INFLATION * float(end) for end in (move.lower(), move.upper()))
    return min(bounds[0], low - margin, -margin), max(bounds[1], high + margin, margin)


def _site(equation: Equation, tag: str) -> tuple[list[Symbol], dict[Symbol, Expr]]:
    """The symbols of a site's values, and its waves, slopes and amplitude in terms of them."""
    symbols: list[Symbol] = []
    waves = {}
    for component, (height, slope) in zip(equation.components, ((u, u_x), (v, v_x)), strict=False):
        left, own, right, wave = (Symbol(f"{name}{component}{tag}") for name in "LmRh")
        symbols += [left, own, right, wave]
        waves |= {height: wave, slope: right - left}
    return symbols, waves


@cache
def _growth(equation: Equation, component: str) -> Rate:
    """m'/m at a site."""
    symbols, waves = _site(equation, "")
    waves[m] = symbols[4 * equation.components.index(component) + 1]
    return _compiled(sympy.cancel(equation.odes[component].growth / m).xreplace(waves), symbols)


@cache
def _opening(equation: Equation, first: str, second: str) -> Rate:
    """w' = gap' / (1 − e^−gap) between sites of two components, with what cancels cancelled."""
    (one, before), (two, after) = _site(equation, "1"), _site(equation, "2")
    decay, near = sympy.symbols("decay near")
    velocities = equation.odes[first].velocity, equation.odes[second].velocity
    inner, rises = {}, []
    for at in range(0, len(one), 4):
        left, own, inner_right, height, inner_left, next_own, right, next_height = (
            *one[at : at + 4],
            *two[at : at + 4],
        )
        # The wave rises across the gap by (1 − e^−gap) times this.
        rises.append((height, next_height, right + next_own - left - own))
        inner |= {inner_right: decay * (next_own + right), inner_left: decay * (left + own)}
        inner |= {
            height: left + own + inner[inner_right],
            next_height: inner[inner_left] + next_own + right,
        }
    if velocities[0] == velocities[1] and velocities[0].free_symbols <= {u, v}:
        current, rate = velocities[0].xreplace(before), 0
        for height, next_height, rise in rises:  # divided differences, one wave at a time
            changed = current.xreplace({height: next_height})
            rate += sympy.cancel((changed - current) / (next_height - height)) * rise
            current = changed
    else:
        before[m], after[m] = (
            site[4 * equation.components.index(c) + 1] for site, c in ((one, first), (two, second))
        )
        difference = velocities[1].xreplace(after) - velocities[0].xreplace(before)
        rate = near * sympy.factor(difference.xreplace(inner))
    return _compiled(rate, [*one, *two, decay, near])


def _compiled(polynomial: Expr, symbols: list[Symbol]) -> Rate:
    """A function of the symbols' values that only adds and multiplies."""
    if polynomial.is_Symbol:
        return operator.itemgetter(symbols.index(polynomial))
    if polynomial.is_Rational:
        return lambda values: real(polynomial.p) / polynomial.q
    operands = [polynomial.base] * polynomial.exp if polynomial.is_Pow else polynomial.args
    parts = [_compiled(operand, symbols) for operand in operands]
    combine: Any = operator.add if polynomial.is_Add else operator.mul
    return lambda values: reduce(combine, [part(values) for part in parts])
