"""Infinite families of indices, and how to split them until every comparison has one answer.

In a region, each index is an affine form in variables ν1, ν2, ... that run independently over
0, 1, 2, .... A question that has no one answer there raises `Split`, whose parts partition it.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from itertools import zip_longest
from typing import Literal, NamedTuple, TypeVar

from sympy import Symbol

MAX_SPLITS = 3000
_TOO_MANY = f"the indices fall into more than {MAX_SPLITS} cases"

Number = int | Fraction
Result = TypeVar("Result")


class Unproved(Exception):
    """The method does not reach a proof. The message says which step is missing.

    `region` is the part of the indices in which it is missing, if that is known.
    """

    def __init__(self, message: str, region: "Region | None" = None) -> None:
        super().__init__(message)
        self.region = region


class Form(NamedTuple):
    """constant + Σ slopes[v] ν_(v+1), with no zero at the end of `slopes`."""

    constant: Number
    slopes: tuple[Number, ...] = ()

    def plus(self, other: "Form | int", times: Number = 1) -> "Form":
        if isinstance(other, int):
            return Form(_plain(self.constant + times * other), self.slopes)
        pairs = zip_longest(self.slopes, other.slopes, fillvalue=0)
        slopes = [_plain(mine + times * theirs) for mine, theirs in pairs]
        while slopes and not slopes[-1]:
            slopes.pop()
        return Form(_plain(self.constant + times * other.constant), tuple(slopes))

    def minus(self, other: "Form | int") -> "Form":
        return self.plus(other, -1)

    def scaled(self, factor: Number) -> "Form":
        return ZERO.plus(self, factor)

    def replaced(self, place: int, value: "Form") -> "Form":
        slope = self.slopes[place] if place < len(self.slopes) else 0
        return self.plus(value.minus(variable(place)), slope)

    @property
    def is_integer(self) -> bool:
        return all(number.denominator == 1 for number in (self.constant, *self.slopes))

    def __str__(self) -> str:
        return self.text("ν", "")

    def text(self, stem: str, times: str) -> str:
        terms = [
            ("" if slope == 1 else f"{slope}{times}") + f"{stem}{place + 1}"
            for place, slope in enumerate(self.slopes)
            if slope
        ]
        if self.constant or not terms:
            terms.append(str(self.constant))
        return " + ".join(terms).replace("+ -", "- ")


ZERO = Form(0)
Region = Mapping[Symbol, Form]


def _plain(number: Number) -> Number:
    return number.numerator if number.denominator == 1 else number


def variable(place: int) -> Form:
    return Form(0, (0,) * place + (1,))


class Split(Exception):
    """Each part replaces one variable by a form. Together they hit each point exactly once.

    The variable at `place` is split by whether it is below the variable `by`, by its remainder
    modulo `by`, or into its `by` first values and the rest.
    """

    def __init__(self, rule: Literal["order", "remainder", "start"], place: int, by: int) -> None:
        self.rule, self.place, self.by = rule, place, by

    @property
    def parts(self) -> list[tuple[int, Form]]:
        place, by, own = self.place, self.by, variable(self.place)
        if self.rule == "order":
            return [(place, own.plus(variable(by))), (by, own.plus(variable(by)).plus(1))]
        if self.rule == "remainder":
            return [(place, own.scaled(by).plus(rest)) for rest in range(by)]
        return [(place, own.plus(by)), *((place, Form(at)) for at in range(by))]


def always(low: Form, high: Form) -> bool:
    """Whether low ≤ high throughout the region."""
    if low.constant > high.constant:
        return False
    return all(one <= two for one, two in zip_longest(low.slopes, high.slopes, fillvalue=0))


def at_most(low: Form, high: Form) -> bool:
    """Whether low ≤ high, if that has one answer in the region.

    Slopes of both signs are split as in Euclid's algorithm, into y ≤ x and y > x. Otherwise one
    variable is split into its first few values and the rest. Finitely many splits settle it.
    """
    if always(low, high):
        return True
    gap = high.minus(low)
    if gap.constant < 0 and all(slope <= 0 for slope in gap.slopes):
        return False
    up, down = (gap.slopes.index(extreme(gap.slopes)) for extreme in (max, min))
    if gap.slopes[up] > 0 > gap.slopes[down]:
        raise Split("order", up, down)
    place = up if gap.slopes[up] > 0 else down
    few = max(1, int(abs(Fraction(gap.constant, gap.slopes[place]))))
    if few > MAX_SPLITS:
        raise Unproved(_TOO_MANY)
    raise Split("start", place, few)


def floor(form: Form) -> Form:
    """Round down, if need be after splitting a variable by its remainder."""
    for place, slope in enumerate(form.slopes):
        if (period := slope.denominator) > 1:
            if period > MAX_SPLITS:
                raise Unproved(_TOO_MANY)
            raise Split("remainder", place, period)
    return Form(math.floor(form.constant), form.slopes)


def is_even(form: Form) -> bool:
    half = form.scaled(Fraction(1, 2))
    return floor(half) == half


def describe(region: Region) -> str:
    return ", ".join(f"{index} = {form}" for index, form in region.items())


def first_point(region: Region) -> str:
    """The values at which every ν is 0, for those indices that an author has named."""
    named = (index for index in region if not index.is_Dummy and index.name.isalnum())
    return ", ".join(f"{index} = {region[index].constant}" for index in named)


def cover(
    region: Region, task: Callable[[Region], Result]
) -> Iterator[tuple[Result, tuple[Split, ...]]]:
    """The task's results on a partition of the region. The most general part comes first.

    The parts that still await the task are kept in a list. When the task raises `Split`, the first
    part of the list is replaced by its pieces. Each result comes with the splits that were made
    since the previous result, so that a checker can rebuild the same list.
    """
    pending, splits = [region], list[Split]()
    for _ in range(MAX_SPLITS):
        part = pending.pop()
        try:
            result = task(part)
        except Split as split:
            splits.append(split.with_traceback(None))
            pending += [
                {index: form.replaced(*change) for index, form in part.items()}
                for change in reversed(split.parts)
            ]
            continue
        except Unproved as error:
            place = "" if error.region else f", as at {first_point(part)}"
            raise Unproved(f"{error}{place}", part) from None
        yield result, tuple(splits)
        splits.clear()
        if not pending:
            return
    raise Unproved(_TOO_MANY)
