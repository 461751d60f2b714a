"""The closed form, together with the times at which it solves the equation."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

import sympy

from peakonsym._errors import InputError
from peakonsym.algebra.numeric.balls import Ball, is_complex, require
from peakonsym.dynamics.certified.collisions import CollisionSearch
from peakonsym.dynamics.certified.precision import Ladder
from peakonsym.dynamics.certified.trajectory import ParameterSource, Trajectory
from peakonsym.dynamics.course import Course
from peakonsym.dynamics.long_time.limits import Limits, find_limits
from peakonsym.dynamics.problem import CONSERVATIVE, Collision, Points, Problem, Sites


class ClosedCourse(Course):
    """The motion that one set of spectral data gives."""

    def __init__(
        self, problem: Problem, source: ParameterSource, start: Fraction, digits: int
    ) -> None:
        self.trajectory, self.train = Trajectory(source), source.formulas.train
        layout = self.train.layout + self.train.layout[0] * len(source.formulas.ghosts)
        super().__init__(problem, layout, start, digits)
        self.always_valid = self.train.equation.continues
        self.notes += ["these sites stand still"] * self.train.stands_still
        self._searches = {
            way: CollisionSearch(self.trajectory, start, way, digits) for way in (1, -1)
        }

    def collisions(self, time: Fraction | float) -> Iterator[Collision]:
        direction = self.direction(time)
        if collision := self._searches[direction].first(direction * (time - self.start)):
            yield replace(collision, sequel=CONSERVATIVE * self.always_valid)

    def sites(self, time: Fraction, digits: int) -> Sites:
        return Sites(*self.trajectory.sites(time, digits))

    def wave(
        self, time: Fraction, points: Points, digits: int, component: str, slope: bool = False
    ) -> list[Ball]:
        return self.trajectory.wave(time, points, digits, component, slope)

    def closed_form(self, purpose: str) -> "ClosedCourse":
        return self

    def characteristic(self, time: Fraction, level: int, theta: Fraction, digits: int) -> Ball:
        if not self.train.equation.has_characteristics:
            raise InputError(f"{self.train.equation.name} has no formula for its characteristics")
        return self.trajectory.characteristic(self.admit(time), level, theta, digits)

    def limits(self, convert: Callable[[Ball], Any]) -> Limits:
        return find_limits(self.trajectory, self._searches, self.digits, convert)

    def spectrum(self, convert: Callable[[Ball, Ball | None], Any]) -> dict[str, Any]:
        """Each parameter at t = 0, made from its real part and, if it has one, its imaginary part.

        The digits are significant ones. At a repeated pole they are counted relative to the last
        coefficient. With a length scale α, these are the data of the motion in x/α and t/α.
        """
        jets = [jet for measure in self.train.measures for jet in measure.weights]
        last = {symbol: jet[-1] for jet in jets for symbol in jet}

        def compute() -> dict[str, Any]:
            values = self.trajectory.parameters().values

            def number(symbol: sympy.Symbol) -> Any:
                value, scale = values[symbol], values[last.get(symbol, symbol)].abs_lower()
                real, imag = (
                    require(part, self.digits, scale) for part in (value.real, value.imag)
                )
                return convert(real, imag if is_complex(value) and imag != 0 else None)

            return {
                name: [*map(number, symbols)] if isinstance(symbols, tuple) else number(symbols)
                for name, symbols in self.train.parameters.items()
            }

        return Ladder()(compute, "the spectral data")
