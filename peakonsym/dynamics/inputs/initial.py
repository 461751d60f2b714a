"""Initial positions and amplitudes: exact, checked and sorted."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cmp_to_key
from typing import Any

from peakonsym._errors import InputError
from peakonsym.algebra.numeric.balls import Ball, ball, sign
from peakonsym.algebra.numeric.irrationals import Irrational
from peakonsym.dynamics.certified.precision import Ladder
from peakonsym.dynamics.inputs.numbers import Position, read_list, read_position, read_real
from peakonsym.dynamics.problem import Problem
from peakonsym.equations.record import Equation
from peakonsym.equations.selection import make_train
from peakonsym.pde.odes import choose_layout

MAX_SITES = 200
MAX_SPAN = 100_000  # the residue of the leftmost site is about exp(−span), left by cancellation
_RESOLUTION = Fraction(1, 10**13)  # the smallest share of a period that can separate two sites


@dataclass(frozen=True)
class State:
    """The components, positions and amplitudes of all sites from left to right, ghosts included.

    `s` has the shock strengths, and is empty if they are all 0.
    """

    layout: str
    x: tuple[Position, ...]
    m: tuple[Fraction, ...]
    s: tuple[Fraction, ...] = ()


@dataclass(frozen=True)
class InitialData:
    """A state as the closed form takes it: the peakons from left to right, and the ghostpeakons.

    A ghost is its position and the number of peakons to its right. All positions are in units of
    the length scale, and relative to `origin`, which is near the rightmost peakon.
    """

    equation: Equation
    layout: str
    x: tuple[Position, ...]
    m: tuple[Fraction, ...]
    ghosts: tuple[tuple[Position, int], ...]
    origin: Fraction
    scale: Fraction

    @property
    def is_antisymmetric(self) -> bool:
        """Whether the wave is an odd function about some point."""
        pairs = zip(self.x, self.x[::-1], strict=True)
        centres = {(a.rational + b.rational, a.factor * b.factor) for a, b in pairs}
        return len(centres) == 1 and self.m == tuple(-m for m in self.m[::-1])


def exponential(position: Position) -> Ball:
    return ball(position.rational).exp() * ball(position.factor)


def read_state(problem: Problem, x: Any, m: Any, layout: str | None, s: Any = None) -> State:
    """The layout lists the components in the order of x. By default they alternate.

    With a period, the sites are moved into the one period that begins at the leftmost of them.
    """
    places = read_list(x, "x", read_position, MAX_SITES)
    amplitudes = read_list(m, "m", read_real, MAX_SITES)
    if len(places) != len(amplitudes):
        raise InputError(f"x has {len(places)} entries, but m has {len(amplitudes)}")
    if not places:
        raise InputError("x and m are empty")
    strengths = [] if s is None else _read_strengths(s, len(places))
    if layout is not None and len(str(layout).strip()) != len(places) and len(problem.rates) > 1:
        raise InputError(f"x has {len(places)} entries, but the layout is {str(layout)[:40]!r}")
    if problem.equation:
        letters = make_train(problem.equation, len(places), layout=layout).layout
    else:
        letters = choose_layout(problem.components, len(places), layout)
    order = _order(places)
    if problem.period is not None:
        places = _within_period(places, places[order[0]], problem.period)
        order = _order(places)
    if layout is not None:
        letters = "".join(letters[at] for at in order)
    if not (all(amplitudes) or problem.takes_ghosts):
        entry = amplitudes.index(Fraction(0)) + 1
        raise InputError(f"entry {entry} of m is 0, and {problem.name} has no ghostpeakons")
    if not any(amplitudes + strengths):
        raise InputError("every amplitude is 0, so there is no wave")
    return State(
        letters,
        tuple(places[at] for at in order),
        tuple(amplitudes[at] for at in order),
        tuple(strengths[at] for at in order) if any(strengths) else (),
    )


def _read_strengths(s: Any, count: int) -> list[Fraction]:
    strengths = read_list(s, "s", read_real, MAX_SITES)
    if len(strengths) != count:
        raise InputError(f"x has {count} entries, but s has {len(strengths)}")
    for entry, strength in enumerate(strengths, 1):
        if strength < 0:
            raise InputError(
                f"entry {entry} of s is negative. Across a shock u falls by 2s from left to "
                "right, and a jump upward breaks the entropy condition"
            )
    return strengths


def initial_data(equation: Equation, state: State, scale: Fraction) -> InitialData:
    places = [place.over(scale) for place in state.x]
    peakons = [at for at, amplitude in enumerate(state.m) if amplitude]
    origin = places[peakons[-1]].rational
    if max(abs(place.rational - origin) for place in places) > MAX_SPAN:
        raise InputError(f"the sites are spread past the limit of {MAX_SPAN:,} units")
    places = [replace(place, rational=place.rational - origin) for place in places]
    ghosts = tuple(
        (place, sum(map(bool, state.m[at:]))) for at, place in enumerate(places) if not state.m[at]
    )
    sites = tuple(places[at] for at in peakons), tuple(state.m[at] for at in peakons)
    return InitialData(equation, state.layout[: len(peakons)], *sites, ghosts, origin, scale)


def _within_period(places: list[Position], first: Position, period: Fraction) -> list[Position]:
    turns = [Fraction((place.value - first.value) / period) for place in places]
    ranked = sorted(range(len(places)), key=lambda at: turns[at] % 1)
    for one, two in zip(ranked, ranked[1:] + ranked[:1], strict=True):
        if one != two and (turns[two] - turns[one]) % 1 < _RESOLUTION:
            low, high = sorted((one + 1, two + 1))
            raise InputError(f"entries {low} and {high} of x coincide modulo the period")
    pairs = zip(places, turns, strict=True)
    return [
        replace(p, rational=p.rational - turn // 1 * period) if turn >= 1 else p
        for p, turn in pairs
    ]


def _order(places: list[Position]) -> list[int]:
    """The places of the sites from left to right.

    By Lindemann's theorem, a rational number is the logarithm of another only if it is 0. So two
    positions are equal only if both of their parts are.
    """
    seen: dict[Position, int] = {}
    for at, place in enumerate(places):
        if seen.setdefault(place, at) != at:
            raise InputError(f"entries {seen[place] + 1} and {at + 1} of x coincide")

    def compare(first: int, second: int) -> int:
        one, two = places[first], places[second]
        # Formulas such as sqrt(2)^2 and 2 can be equal without any precision showing it.
        formulas = any(isinstance(place.rational, Irrational) for place in (one, two))
        if formulas and abs(one.value - two.value) < abs(one.value) / 10**70:
            low, high = sorted((first + 1, second + 1))
            raise InputError(f"entries {low} and {high} of x coincide, to 70 digits")
        return sign(ball(one.rational - two.rational) + ball(one.factor / two.factor).log())

    ranks = range(len(places))
    return Ladder()(lambda: sorted(ranks, key=cmp_to_key(compare)), "the order of the sites")
