"""The ranges over which a claim's indices run, and the regions that cover them."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import TypeVar

import sympy
from sympy import Expr, Symbol

from peakonsym.equations.symbols import N
from peakonsym.expressions import rounding
from peakonsym.proof.every_n.rules.sums.region_evaluator import integer
from peakonsym.proof.every_n.rules.sums.regions import (
    Form,
    Region,
    Split,
    Unproved,
    at_most,
    cover,
    variable,
)
from peakonsym.proof.every_n.rules.sums.sum_system import SumSystem

# Each index with its first and last value, which may depend on N and on the earlier indices.
Ranges = tuple[tuple[Symbol, Expr, Expr], ...]
Result = TypeVar("Result")


def region_of(system: SumSystem, ranges: Ranges) -> Region:
    """N, and each index from its first value on. `is_within` cuts off what lies past the last."""
    region = {N: variable(0).plus(system.smallest_n)}
    for place, (name, low, _) in enumerate(ranges, start=1):
        if name in region:
            raise Unproved(f"{name} cannot be the index of this range, since the name is in use")
        try:
            region[name] = variable(place).plus(integer(low, region))
        except Split:
            region[name] = variable(place).plus(_least(system, ranges[: place - 1], region, low))
    return region


def _least(system: SumSystem, ranges: Ranges, region: Region, low: Expr) -> Form:
    """The least value of a bound such as floor(k/2), which is not linear."""
    least = integer(low, {name: Form(form.constant) for name, form in region.items()})
    if not throughout(system, ranges, sympy.Integer(least.constant), low):
        raise Unproved(f"the lower bound {low} is neither linear nor increasing")
    return least


def is_within(ranges: Ranges, region: Region) -> bool:
    return all(
        at_most(integer(low, region), region[name]) and at_most(region[name], integer(high, region))
        for name, low, high in ranges
    )


def throughout(system: SumSystem, ranges: Ranges, low: Expr, high: Expr) -> bool:
    """Whether low ≤ high for every N and all indices in the ranges."""

    def holds(region: Region) -> bool:
        return not is_within(ranges, region) or at_most(integer(low, region), integer(high, region))

    return all(answer for answer, _ in cover(region_of(system, ranges), holds))


def needed_ranges(ranges: Ranges, names: set[Symbol]) -> Ranges:
    """The ranges of these indices, and of those on which their ends depend."""
    kept, names = [], set(names)
    for name, low, high in reversed(ranges):
        if name in names:
            kept.append((name, low, high))
            names |= low.free_symbols | high.free_symbols
    return tuple(reversed(kept))


def in_widest_parts(
    system: SumSystem, ranges: Ranges, task: Callable[[Region], Result]
) -> Iterator[Result]:
    """The task's results on the parts of the ranges that have the most free variables.

    A search looks only there, since the other parts are the boundaries of these.
    """

    def inside(region: Region) -> Region | None:
        return region if is_within(ranges, region) else None

    def if_wide(width: int, region: Region) -> list[Result]:
        return [task(region)] if len(_variables(region)) == width else []

    parts = [part for part, _ in cover(region_of(system, ranges), inside) if part is not None]
    width = max((len(_variables(part)) for part in parts), default=0)
    for part in parts:
        for results, _ in cover(part, partial(if_wide, width)):
            yield from results


def _variables(region: Region) -> list[int]:
    return sorted({at for form in region.values() for at, slope in enumerate(form.slopes) if slope})


class Coordinates:
    """Turns a form in a region's variables back into an expression in the indices.

    If some indices are determined by the others, then `first` and N are the ones that are used.
    """

    def __init__(self, region: Region, first: Symbol) -> None:
        places = _variables(region)
        names = list(dict.fromkeys([first, N, *region]))
        rows = [[*region[name].slopes, *[0] * len(region)] for name in names]
        matrix = sympy.Matrix([[row[at] for at in places] for row in rows])
        chosen = list(matrix.T.rref()[1])
        values = sympy.Matrix([names[at] - region[names[at]].constant for at in chosen])
        self._values = dict(zip(places, matrix[chosen, :].inv() * values, strict=True))
        self._first = first

    def __call__(self, form: Form) -> Expr:
        terms = (slope * self._values[at] for at, slope in enumerate(form.slopes) if slope)
        return sympy.expand(sympy.Add(form.constant, *terms))

    def slope(self, form: Form) -> Fraction:
        """How much the form grows with the index `first`, while the other indices stay."""
        slope = self(form).coeff(self._first)
        return Fraction(slope.p, slope.q)

    @property
    def congruences(self) -> sympy.Basic:
        """The condition on the indices under which the region's variables are integers."""
        fractions = (sympy.fraction(sympy.together(value)) for value in self._values.values())
        return sympy.And(*(sympy.Eq(rounding.Mod(top, bottom), 0) for top, bottom in fractions))
