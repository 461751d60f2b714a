"""`evolve` and `Motion`: the exact motion from initial or spectral data, as floats."""

import math
from collections.abc import Callable, Sequence
from decimal import MAX_EMAX, Decimal
from fractions import Fraction
from functools import lru_cache
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from peakonsym._errors import InputError, UndecidedError
from peakonsym.algebra.numeric.balls import decimal, rounded
from peakonsym.dynamics.certified.collisions import Collision
from peakonsym.dynamics.certified.valid_motion import MAX_DIGITS, Course, make_source
from peakonsym.dynamics.inputs.numbers import read_real, read_time
from peakonsym.dynamics.long_time.limits import Limits
from peakonsym.equations.selection import positive_integer

Floats = NDArray[np.float64]
FLOAT_DIGITS = 16


class Motion:
    """One solution, made by `evolve`. Each value is certified, and then rounded to a float.

    A time is a number or an array, and a float stands for the decimal that Python prints for it.
    For dp, gx and mch, a time beyond a collision raises a RuntimeError that names it.
    """

    def __init__(self, course: Course) -> None:
        self._course = course
        self._sites = lru_cache(maxsize=2048)(self._compute_sites)

    def __repr__(self) -> str:
        return f"<Motion of {self._course.train.options}>"

    @property
    def equation(self) -> str:
        """The equation's short name, such as "ch"."""
        return self._course.train.equation.name

    @property
    def layout(self) -> str:
        """Each site's component from left to right, ghostpeakons included."""
        train, formulas = self._course.train, self._course.trajectory.formulas
        return train.layout + train.layout[0] * len(formulas.ghosts)

    @property
    def spectrum(self) -> dict[str, Any]:
        """The spectral data at t = 0, as the keyword arguments of a generated module."""
        values = self._course.spectrum(lambda a, b: rounded(a) if b is None else complex(a, b))
        return {name: np.array(v) if isinstance(v, list) else v for name, v in values.items()}

    def positions(self, times: ArrayLike) -> Floats:
        """x_1 ≤ ... ≤ x_N, with the shape times.shape + (N,)."""
        return _over(times, lambda time: self._sites(time)[0], (len(self.layout),))

    def amplitudes(self, times: ArrayLike) -> Floats:
        """m_1, ..., m_N, shaped likewise. They are NaN for sites at the instant of a collision."""
        return _over(times, lambda time: self._sites(time)[1], (len(self.layout),))

    def state(self, time: Any, digits: int = 30) -> tuple[list[Decimal], list[Decimal]]:
        """The positions and amplitudes at one time, within 10^−digits max(1, |value|)."""
        course, digits = self._course, check_digits(digits)
        x, m = course.trajectory.sites(course.admit(read_time(time)), digits)
        return [_decimal(decimal(a, digits)) for a in x], [_decimal(decimal(a, digits)) for a in m]

    def u(self, x: ArrayLike, t: ArrayLike) -> Floats:
        """The wave, which stays finite at a collision. x and t broadcast."""
        return self._wave("u", x, t)

    def v(self, x: ArrayLike, t: ArrayLike) -> Floats:
        """The second wave of gx."""
        return self._wave("v", x, t)

    def characteristic(self, t: ArrayLike, k: int, theta: ArrayLike) -> Floats:
        """The curve with k peakons to its right that θ > 0 selects. t and θ broadcast."""
        course = self._course
        if course.train.equation.closed_form.characteristic is None:
            raise InputError(f"{self.equation} has no formula for its characteristics")
        if not isinstance(k, Integral) or not 0 <= int(k) <= course.train.n:
            raise InputError(f"k must be an integer from 0 to {course.train.n}, not {k!r}")
        times, thetas = np.broadcast_arrays(np.asarray(t), np.asarray(theta))
        curve = np.empty(times.shape)
        for at in np.ndindex(times.shape):
            if (value := read_real(thetas[at], "theta")) <= 0:
                raise InputError(f"theta must be positive, not {thetas[at]}")
            time = course.admit(read_time(times[at]))
            curve[at] = rounded(course.trajectory.characteristic(time, int(k), value, FLOAT_DIGITS))
        return curve[()]

    def first_collision(self, t: Any) -> Collision | None:
        """The first collision between 0 and t, with its `time` and `sites`; t may be ±inf."""
        endless = isinstance(t, float | np.floating) and math.isinf(t)
        return self._course.first_collision(float(t) if endless else read_time(t))

    def asymptotics(self) -> Limits:
        """The lines that the sites approach in the `past` and `future`, and the `phase_shifts`."""
        return self._course.limits(rounded)

    def _compute_sites(self, time: Fraction) -> Floats:
        sites = self._course.trajectory.sites(self._course.admit(time), FLOAT_DIGITS)
        return np.array([[rounded(value) for value in part] for part in sites])

    def _wave(self, component: str, x: ArrayLike, t: ArrayLike) -> Floats:
        course = self._course
        if (which := course.train.equation.components.find(component)) < 0:
            raise InputError(f"{self.equation} has no component {component}")
        moments, labels = np.unique(np.asarray(t), return_inverse=True)
        points, labels = np.broadcast_arrays(_points(x), labels.reshape(np.shape(t)))
        wave = np.empty(points.shape)
        for label, moment in enumerate(moments):
            time, here = course.admit(read_time(moment)), labels == label
            values = course.trajectory.waves(time, points[here].tolist(), FLOAT_DIGITS)[which]
            wave[here] = [rounded(value) for value in values]
        return wave[()]


def evolve(
    equation: str,
    x: Any = None,
    m: Any = None,
    *,
    layout: str | None = None,
    multiplicities: Sequence[int] | None = None,
    antiresonant: bool = False,
    start: Any = 0,
    **spectrum: Any,
) -> Motion:
    """The motion with the positions x and the amplitudes m at t = 0, in any order.

    For gx, `layout` gives the component of each entry of x. Instead of x, give spectral data under
    the names that generated modules use: lam, a, mu, b, c, sigma, tau, and m for mch. If those do
    not put the sites in order at t = 0, `start` names a time at which they do.

    >>> evolve("ch", x=[-5, 3], m=[1, 0.7]).positions(10).round(6)
    array([ 4.973289, 10.061543])
    """
    source = make_source(equation, x, {"m": m, **spectrum}, layout, multiplicities, antiresonant)
    if (origin := read_time(start, "start")) and x is not None:
        raise InputError("start is for spectral data: x and m are the state at t = 0")
    return Motion(Course(source, origin, FLOAT_DIGITS))


def check_digits(digits: int) -> int:
    if positive_integer(digits, "the number of digits") > MAX_DIGITS:
        raise InputError(f"{digits} digits are past the limit of {MAX_DIGITS:,}")
    return int(digits)


def _points(x: ArrayLike) -> NDArray[Any]:
    """Doubles as they are, and anything else as exact fractions."""
    points = np.asarray(x)
    if points.dtype != float:
        exact = [read_time(point, "x") for point in points.flat]
        return np.array(exact, dtype=object).reshape(points.shape)
    if not np.isfinite(points).all():
        raise InputError("x must be finite")
    return points


def _decimal(text: str) -> Decimal:
    if abs(int(text.partition("e")[2] or 0)) > MAX_EMAX:
        raise UndecidedError(f"{text} is past the range of a Decimal; `peakonsym solve` prints it")
    return Decimal(text)


def _over(times: ArrayLike, compute: Callable[[Fraction], Any], shape: tuple[int, ...]) -> Floats:
    array = np.asarray(times)
    rows = [compute(read_time(time)) for time in array.flat]
    return np.array(rows, dtype=float).reshape(array.shape + shape)
