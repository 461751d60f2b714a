"""What every way of finding a motion provides, so that tables and figures can treat them alike.

A course is a motion together with the times at which it solves the equation. Its values are balls.
Those of the closed form certainly contain the truth, and those of a numerical integration have an
estimate of the error as their radius.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from peakonsym._errors import InputError
from peakonsym.algebra.numeric.balls import Ball
from peakonsym.dynamics.long_time.limits import Limits
from peakonsym.dynamics.problem import Collision, CollisionError, Points, Problem, Sites


class Course(ABC):
    """A motion that is followed from the time `start`, with results of so many digits.

    `layout` gives the component of each site, and `notes` is what the user should be told first.
    `warnings` name the parts of the input that are not used.
    """

    always_valid = False  # whether it solves the equation at all times, whatever collides
    integrated_from = ""  # the collision, in words, after which a certified start is integrated
    caveat = ""  # why it is, if the user would expect a closed form there

    def __init__(self, problem: Problem, layout: str, start: Fraction, digits: int) -> None:
        self.problem, self.layout, self.start, self.digits = problem, layout, start, digits
        self.notes: list[str] = []
        self.warnings: list[str] = []

    @abstractmethod
    def collisions(self, time: Fraction | float) -> Iterator[Collision]:
        """The collisions from the start to the time, which may be infinite, in that order.

        Of those that are passed conservatively, only the first is listed.
        """

    @abstractmethod
    def sites(self, time: Fraction, digits: int) -> Sites:
        """The sites at a time that has been admitted."""

    @abstractmethod
    def wave(
        self, time: Fraction, points: Points, digits: int, component: str, slope: bool = False
    ) -> list[Ball]:
        """One component, or its slope. At a jump it is the average of the one-sided limits."""

    @abstractmethod
    def closed_form(self, purpose: str) -> Any:
        """The `ClosedCourse` at the start. If there is none, the error names the purpose."""

    def is_certified(self, time: Fraction) -> bool:
        return True

    def limits(self, convert: Callable[[Ball], Any]) -> Limits:
        return self.closed_form("asymptotics").limits(convert)

    def characteristic(self, time: Fraction, level: int, theta: Fraction, digits: int) -> Ball:
        """The curve that has `level` peakons to its right and is selected by θ."""
        closed = self.closed_form("characteristics")
        if self.first_collision(time):
            raise InputError(
                "the characteristics in θ end at the first collision that loses energy: to follow "
                "a curve through it, add a site with the amplitude 0"
            )
        return closed.characteristic(time, level, theta, digits)

    def direction(self, time: Fraction | float) -> int:
        return 1 if time >= self.start else -1

    def first_collision(self, time: Fraction | float) -> Collision | None:
        return next(self.collisions(time), None)

    def admit(self, time: Fraction) -> Fraction:
        """The time, if the motion solves the equation there."""
        for collision in () if self.always_valid else self.collisions(time):
            if not collision.sequel:
                raise self.ending(collision)
        return time

    def ending(self, collision: Collision) -> CollisionError:
        """The error for times beyond a collision that ends the solution."""
        problem = self.problem
        if problem.shocks or problem.dissipation:
            reason = "Energy is lost forward in time, so the state does not determine earlier times"
        elif self.is_certified(self.start) and problem.equation:
            reason = f"Beyond that, the formulas do not solve the {problem.equation.title} equation"
        else:
            reason = "Beyond that, the ODEs do not describe the solution"
        if problem.name == "dp" and not problem.shocks and collision.time > self.start:
            reason += "; --shocks goes on with shockpeakons"
        return CollisionError(collision, reason)


def carriers(owners: Sequence[int], ghosts: Sequence[bool]) -> list[int]:
    """For each present site, the number from 0 of the initial site that shows its amplitude.

    `owners` gives the present site that each initial one is part of, and `ghosts` says which of the
    initial ones had the amplitude 0.

    >>> carriers([0, 0, 0, 1], [True, False, False, True])
    [1, 3]
    """
    ranked = sorted(range(len(owners)), key=ghosts.__getitem__)
    return [next(at for at in ranked if owners[at] == site) for site in range(max(owners) + 1)]
