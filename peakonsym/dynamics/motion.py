"""`evolve` and `Motion`: the motion from initial or spectral data, as floats."""

import math
import warnings
from collections.abc import Callable, Sequence
from decimal import MAX_EMAX, Decimal
from fractions import Fraction
from functools import lru_cache
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from peakonsym._errors import InputError, UndecidedError
from peakonsym.algebra.numeric.balls import Ball, decimal, precision, rounded, supported_digits
from peakonsym.dynamics.building import make_course
from peakonsym.dynamics.certified.doubles import rounding_warning
from peakonsym.dynamics.course import Course
from peakonsym.dynamics.inputs.numbers import read_real, read_time
from peakonsym.dynamics.long_time.limits import Limits
from peakonsym.dynamics.problem import MAX_DIGITS, Collision
from peakonsym.dynamics.superposition import Floats, superpose
from peakonsym.equations.selection import positive_integer

FLOAT_DIGITS = 16
# A course remembers what it has found, so threads take turns with it, as they do with FLINT.
_in_turn = precision(64)


class Motion:
    """One solution, made by `evolve`.

    Values from the closed form are certified, and then rounded to floats. Where there is no closed
    form the ODEs are integrated, and `digits` tells how far those values can be trusted.

    A time is a number or an array, and a float stands for the decimal that Python prints for it. A
    time beyond a collision that ends the solution raises a RuntimeError, which names it.
    """

    def __init__(self, course: Course) -> None:
        self._course, self._has_warned = course, False
        self._sites = lru_cache(maxsize=2048)(self._compute_sites)

    def __repr__(self) -> str:
        course = self._course
        if course.is_certified(course.start):
            return f"<Motion of {course.closed_form('options').train.options}>"
        return f"<Motion of {self.equation} -n {len(self.layout)}, integrated>"

    @property
    def equation(self) -> str:
        """The equation's short name, such as "ch", or the text of a PDE that has none."""
        return self._course.problem.name

    @property
    def layout(self) -> str:
        """Each site's component from left to right, ghostpeakons included."""
        return self._course.layout

    @property
    @_in_turn
    def spectrum(self) -> dict[str, Any]:
        """The spectral data at t = 0, as the keyword arguments of a generated module.

        A RuntimeWarning says so if floats cannot hold them well enough to give the same motion.
        """
        closed = self._course.closed_form("spectral data")
        values = closed.spectrum(lambda a, b: rounded(a) if b is None else complex(a, b))
        if warning := rounding_warning(closed):
            warnings.warn(warning, RuntimeWarning, stacklevel=3)
        return {name: np.array(v) if isinstance(v, list) else v for name, v in values.items()}

    def positions(self, times: ArrayLike) -> Floats:
        """x_1 ≤ ... ≤ x_N, with the shape times.shape + (N,). They are not reduced by a period."""
        return _over(times, lambda time: self._sites(time)[0], (len(self.layout),))

    def amplitudes(self, times: ArrayLike) -> Floats:
        """m_1, ..., m_N, shaped likewise. They are NaN for sites at the instant of a collision."""
        return _over(times, lambda time: self._sites(time)[1], (len(self.layout),))

    def shock_strengths(self, times: ArrayLike) -> Floats:
        """s_1, ..., s_N, shaped likewise: u falls by 2 s_k at x_k. They are 0 without shocks."""
        return _over(times, lambda time: self._sites(time)[2], (len(self.layout),))

    @_in_turn
    def state(self, time: Any, digits: int = 30) -> tuple[list[Decimal], list[Decimal]]:
        """The positions and amplitudes at one time, within 10^−digits max(1, |value|).

        Integrated values are given with only the digits that they support, which may be fewer.
        """
        course, digits = self._course, check_digits(digits)
        x, m, _ = course.sites(moment := self._admitted(read_time(time)), digits)

        def written(value: Ball) -> Decimal:
            shown = digits if course.is_certified(moment) else supported_digits(value, digits)
            return _decimal(decimal(value, shown))

        return [*map(written, x)], [*map(written, m)]

    @_in_turn
    def digits(self, time: Any) -> int | None:
        """The estimated number of right digits in the sites at one time, if they are integrated.

        It is None if they come from the closed form, where any number of digits is certified.
        """
        course = self._course
        if course.is_certified(moment := course.admit(read_time(time))):
            return None
        values = (value for part in course.sites(moment, FLOAT_DIGITS) for value in part)
        return min(supported_digits(v, FLOAT_DIGITS) if v.is_finite() else 0 for v in values)

    def u(self, x: ArrayLike, t: ArrayLike) -> Floats:
        """The wave, which stays finite at a collision. x and t broadcast.

        Its rounding error is below 1e-12 max(1, |u|). At a shock it is the average of both sides.
        """
        return self._wave("u", x, t)

    def u_x(self, x: ArrayLike, t: ArrayLike) -> Floats:
        """The slope of the wave. At a site it is the average of the two one-sided slopes."""
        return self._wave("u", x, t, slope=True)

    def v(self, x: ArrayLike, t: ArrayLike) -> Floats:
        """The second wave of an equation with two components."""
        return self._wave("v", x, t)

    def v_x(self, x: ArrayLike, t: ArrayLike) -> Floats:
        """The slope of the second wave."""
        return self._wave("v", x, t, slope=True)

    @_in_turn
    def characteristic(self, t: ArrayLike, k: int, theta: ArrayLike) -> Floats:
        """The curve with k peakons to its right that θ > 0 selects. t and θ broadcast."""
        course = self._course
        count = course.closed_form("characteristics").train.n
        if not isinstance(k, Integral) or not 0 <= int(k) <= count:
            raise InputError(f"k must be an integer from 0 to {count}, not {k!r}")
        times, thetas = np.broadcast_arrays(np.asarray(t), np.asarray(theta))
        curve = np.empty(times.shape)
        for at in np.ndindex(times.shape):
            if (value := read_real(thetas[at], "theta")) <= 0:
                raise InputError(f"theta must be positive, not {thetas[at]}")
            time = read_time(times[at])
            curve[at] = rounded(course.characteristic(time, int(k), value, FLOAT_DIGITS))
        return curve[()]

    @_in_turn
    def first_collision(self, t: Any) -> Collision | None:
        """The first collision between 0 and t, with its `time` and `sites`; t may be ±inf."""
        endless = isinstance(t, float | np.floating) and math.isinf(t)
        return self._course.first_collision(float(t) if endless else read_time(t))

    @_in_turn
    def asymptotics(self) -> Limits:
        """The lines that the sites approach in the `past` and `future`, and the `phase_shifts`."""
        return self._course.limits(rounded)

    def _admitted(self, time: Fraction) -> Fraction:
        """Warn once, when a motion that could be certified is first integrated to save time."""
        course = self._course
        course.admit(time)
        if course.caveat and not self._has_warned and not course.is_certified(time):
            self._has_warned = True
            warnings.warn(
                f"after {course.integrated_from} this motion is integrated, and not certified; "
                "`digits` estimates its accuracy",
                RuntimeWarning,
                stacklevel=2,
            )
        return time

    @_in_turn
    def _compute_sites(self, time: Fraction) -> Floats:
        """The rows x, m and s."""
        sites = self._course.sites(self._admitted(time), FLOAT_DIGITS)
        return np.array([[*map(rounded, part)] or [0.0] * len(sites.x) for part in sites])

    def _wave(self, component: str, x: ArrayLike, t: ArrayLike, slope: bool = False) -> Floats:
        """Add up the peakons, and ask the course wherever rounding may have spoilt that sum."""
        course, points = self._course, _points(x)
        if component not in course.problem.components:
            raise InputError(f"{self.equation} has no component {component}")
        moments, labels = np.unique(t, return_inverse=True) if np.ndim(t) else ([t], np.array(0))
        times, labels = [*map(read_time, moments)], labels.reshape(np.shape(t))
        sites = np.array([*map(self._sites, times)]).reshape(len(times), 3, len(self.layout)).T
        own = sites[[letter == component for letter in self.layout]]
        wave, doubtful = superpose(
            course.problem, points.astype(float, copy=False), own, labels, slope
        )
        if doubtful is not None:
            points, labels = (np.broadcast_to(a, wave.shape)[doubtful] for a in (points, labels))
            exact = np.empty(points.shape)
            for label in np.unique(labels):
                places = points[labels == label].tolist()
                with precision(64):
                    values = course.wave(times[label], places, FLOAT_DIGITS, component, slope)
                    exact[labels == label] = [*map(rounded, values)]
            wave[doubtful] = exact
        return wave[()]


def evolve(
    equation: str,
    x: Any = None,
    m: Any = None,
    *,
    layout: str | None = None,
    multiplicities: Sequence[int] | None = None,
    antiresonant: int = False,
    start: Any = 0,
    alpha: Any = None,
    period: Any = None,
    dissipation: Any = None,
    shocks: bool = False,
    s: Any = None,
    **spectrum: Any,
) -> Motion:
    """The motion with the positions x and the amplitudes m at t = 0, in any order.

    `equation` is a name, or a PDE as `peakonsym odes` takes it. With two components, `layout` gives
    the component of each entry of x. `data` may name a table that has all three.

    `alpha` is the length scale in m = u − α² u_xx, and `period` makes the wave periodic. For ch,
    `dissipation` is the fraction of its energy that each collision loses. For dp, `shocks` lets
    colliding peakons go on as shockpeakons, and `s` gives the shock strengths at t = 0.

    Instead of x, give spectral data under the names that generated modules use: lam, a, mu, b, c,
    sigma, tau, and m for mch. If those do not put the sites in order at t = 0, `start` names a time
    at which they do.

    >>> evolve("ch", x=[-5, 3], m=[1, 0.7]).positions(10).round(6)
    array([ 4.973289, 10.061543])
    >>> evolve("ch", x=[10, 20], m=[1, 0.5], period=40).positions(100).round(6)
    array([ 72.836772, 109.774809])
    """
    if (origin := read_time(start, "start")) and (x is not None or spectrum.get("data")):
        raise InputError("start is for spectral data: x and m are the state at t = 0")
    for name in spectrum.keys() & {"starts", "digits", "integrate"}:
        raise InputError(f"evolve has no option {name}")
    course = make_course(
        equation,
        x=x,
        m=m,
        layout=layout,
        multiplicities=multiplicities,
        antiresonant=antiresonant,
        alpha=alpha,
        period=period,
        dissipation=dissipation,
        shocks=shocks,
        s=s,
        starts=[origin],
        digits=FLOAT_DIGITS,
        **spectrum,
    )
    for text in course.warnings + ([] if course.is_certified(origin) else course.notes[:1]):
        warnings.warn(text, RuntimeWarning, stacklevel=2)
    return Motion(course)


def check_digits(digits: int) -> int:
    if positive_integer(digits, "the number of digits") > MAX_DIGITS:
        raise InputError(f"{digits} digits are past the limit of {MAX_DIGITS:,}")
    return int(digits)


def _points(x: ArrayLike) -> NDArray[Any]:
    """Doubles as they are, and anything else as exact fractions."""
    points = np.asarray(x)
    if points.dtype.kind in "iu" and np.abs(points).max(initial=0) < 2**53:
        return points.astype(float)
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
