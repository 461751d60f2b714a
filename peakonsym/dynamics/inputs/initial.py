"""Initial positions and amplitudes: exact, checked and sorted."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cmp_to_key
from typing import Any

from peakonsym._errors import InputError
from peakonsym.algebra.numeric.balls import Ball, ball, sign
from peakonsym.dynamics.certified.precision import Ladder
from peakonsym.dynamics.inputs.numbers import Position, read_list, read_position, read_real
from peakonsym.equations.record import Equation
from peakonsym.equations.selection import make_train

MAX_SITES = 200
MAX_SPAN = 100_000  # the residue of the leftmost site is about exp(−span), left by cancellation


@dataclass(frozen=True)
class InitialData:
    """The sites with nonzero amplitude from left to right, and the ghostpeakons.

    A ghost is its position and the number of those sites to its right. All positions are relative
    to `origin`, which is near the rightmost site.
    """

    equation: Equation
    layout: str
    x: tuple[Position, ...]
    m: tuple[Fraction, ...]
    ghosts: tuple[tuple[Position, int], ...]
    origin: Fraction


def exponential(position: Position) -> Ball:
    return ball(position.rational).exp() * ball(position.factor)


def read_initial_data(equation: Equation, x: Any, m: Any, layout: str | None) -> InitialData:
    """The layout lists the components in the order of x. By default they alternate."""
    places = read_list(x, "x", read_position, MAX_SITES)
    amplitudes = read_list(m, "m", read_real, MAX_SITES)
    if len(places) != len(amplitudes):
        raise InputError(f"x has {len(places)} entries, but m has {len(amplitudes)}")
    if not places:
        raise InputError("x and m are empty")
    if layout is not None and len(str(layout).strip()) != len(places) and equation.has_layouts:
        raise InputError(f"x has {len(places)} entries, but the layout is {str(layout)[:40]!r}")
    letters = make_train(equation, len(places), layout=layout).layout
    order = _order(places)
    if layout is not None:
        letters = "".join(letters[at] for at in order)
    peakons = [at for at in order if amplitudes[at]]
    if len(peakons) < len(order) and equation.closed_form.characteristic is None:
        entry = amplitudes.index(Fraction(0)) + 1
        raise InputError(f"entry {entry} of m is 0, and {equation.name} has no ghostpeakons")
    if not peakons:
        raise InputError("every amplitude is 0, so there is no wave")
    origin = places[peakons[-1]].rational
    if max(abs(place.rational - origin) for place in places) > MAX_SPAN:
        raise InputError(f"the sites are spread past the limit of {MAX_SPAN:,} units")
    places = [Position(place.rational - origin, place.factor) for place in places]
    ghosts = tuple(
        (places[at], sum(bool(amplitudes[other]) for other in order[rank:]))
        for rank, at in enumerate(order)
        if not amplitudes[at]
    )
    sites = tuple(places[at] for at in peakons), tuple(amplitudes[at] for at in peakons)
    return InitialData(equation, letters[: len(peakons)], *sites, ghosts, origin)


def _order(places: list[Position]) -> list[int]:
    """By Lindemann's theorem, two positions are equal only if both their parts are."""
    seen: dict[Position, int] = {}
    for at, place in enumerate(places):
        if seen.setdefault(place, at) != at:
            raise InputError(f"entries {seen[place] + 1} and {at + 1} of x coincide")

    def compare(first: int, second: int) -> int:
        one, two = places[first], places[second]
        return sign(ball(one.rational - two.rational) + ball(one.factor / two.factor).log())

    ranks = range(len(places))
    return Ladder()(lambda: sorted(ranks, key=cmp_to_key(compare)), "the order of the sites")
