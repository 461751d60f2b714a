"""A trajectory together with the times at which it solves the equation."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import sympy

from peakonsym._errors import InputError, UndecidedError
from peakonsym.algebra.numeric.balls import Ball, is_complex, require
from peakonsym.dynamics.certified.collisions import Collision, CollisionSearch
from peakonsym.dynamics.certified.precision import Ladder
from peakonsym.dynamics.certified.trajectory import Source, Trajectory
from peakonsym.dynamics.inputs.initial import read_initial_data
from peakonsym.dynamics.inputs.spectral_input import GivenSpectrum
from peakonsym.dynamics.long_time.limits import Limits, find_limits
from peakonsym.dynamics.spectrum.forward import ForwardMap
from peakonsym.equations import find_equation

MAX_DIGITS = 10_000


class CollisionError(UndecidedError):
    """The time asked for is past a collision that ends the solution."""

    def __init__(self, title: str, collision: Collision) -> None:
        super().__init__(
            f"{collision}. Beyond that, the formulas do not solve the {title} equation"
        )
        self.collision = collision


class Course:
    """The motion that is followed from the time `start`, with results of so many digits."""

    def __init__(self, source: Source, start: Fraction, digits: int) -> None:
        self.trajectory, self.train = Trajectory(source), source.formulas.train
        self.start, self.digits = start, digits
        self._searches = {
            way: CollisionSearch(self.trajectory, start, way, digits) for way in (1, -1)
        }

    def first_collision(self, time: Fraction | float) -> Collision | None:
        direction = 1 if time >= self.start else -1
        return self._searches[direction].first(direction * (time - self.start))

    def admit(self, time: Fraction) -> Fraction:
        """The time, if the closed form solves the equation there."""
        if not self.train.equation.continues and (collision := self.first_collision(time)):
            raise CollisionError(self.train.equation.title, collision)
        return time

    def limits(self, convert: Callable[[Ball], Any]) -> Limits:
        return find_limits(self.trajectory, self._searches, self.digits, convert)

    def spectrum(self, convert: Callable[[Ball, Ball | None], Any]) -> dict[str, Any]:
        """Each parameter at t = 0, from its real part and, if it has one, its imaginary part.

        The digits are significant ones. The coefficients at a repeated pole count from its last.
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


def make_source(
    equation: str,
    x: Any,
    given: Mapping[str, Any],
    layout: str | None,
    multiplicities: Sequence[int] | None,
    antiresonant: bool,
) -> Source:
    """From x and given["m"], or else from spectral data. Entries that are None are not given."""
    record = find_equation(equation)
    given = {name: value for name, value in given.items() if value is not None}
    spectral = [name for name in given if name != "m"]
    spectral += ["multiplicities"] * (multiplicities is not None) + ["antiresonant"] * antiresonant
    if x is None and spectral:
        return GivenSpectrum(record, given, layout, multiplicities, antiresonant)
    if spectral:
        raise InputError(f"{spectral[0]} belongs to spectral data, which the positions x determine")
    if x is None or "m" not in given:
        raise InputError(
            "give the positions x and the amplitudes m, or spectral data such as lam and a"
        )
    return ForwardMap(read_initial_data(record, x, given["m"], layout))
