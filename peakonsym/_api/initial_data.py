"""The parameters that belong to initial data, with as many digits as a file needs.

Doubles are often too short for them. Two far sites of equal amplitude have eigenvalues that agree
to many digits, and a site far from the origin has a residue past the range of a double.
"""

import math
from collections.abc import Iterable, Mapping
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
import sympy

from peakonsym._errors import InputError, UndecidedError
from peakonsym.algebra.numeric.balls import decimal
from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.dynamics.building import make_course
from peakonsym.dynamics.certified.cancellation import cancellation
from peakonsym.dynamics.certified.valid_motion import ClosedCourse
from peakonsym.dynamics.motion import FLOAT_DIGITS, Motion
from peakonsym.dynamics.problem import GaveUpError
from peakonsym.equations.train import Train
from peakonsym.export.checks import checked
from peakonsym.export.numeric.files import has_both_signs
from peakonsym.export.python.module import to_python
from peakonsym.export.request import MAX_N, Export, check_form
from peakonsym.export.subject import BuiltIn, Subject

MAX_DIGITS = 4000
_SPARE_DIGITS = 32  # beyond those in which two parameters agree
_TWOFOLD_SPARE_DIGITS = 40
_TOLERANCE = 1e-13
_MOST_CANCELLED = 17
_TRIAL_TIMES = (0, 1, -1, 30, -30, 1000, -1000, 10**6, -(10**6))

Values = dict[sympy.Symbol, tuple[str, str]]


def built_in(export: Export, alpha: Fraction) -> tuple[Train, BuiltIn]:
    """The train of the export's initial data, and its parameters.

    The digits are raised until the Python module that holds them agrees with the certified motion
    at some trial times. If that takes too many, the export is refused.
    """
    course = _course(export, FLOAT_DIGITS)
    train, motion = course.train, Motion(course)
    _check_size(export, train, len(motion.layout))
    check_form(train, export, has_data=True)
    x, m = (tuple(row.tolist()) for row in (motion.positions(0), motion.amplitudes(0)))
    times = _last_time(course, -1), _last_time(course, 1)
    twofold = export.format in ("matlab", "c") and has_both_signs(train.layout, m)
    if twofold:
        _check_cancellation(course, times)
    digits = spare = _TWOFOLD_SPARE_DIGITS if twofold else _SPARE_DIGITS
    while digits <= MAX_DIGITS:
        values = _parameters(_course(export, digits), digits)
        if (needed := spare + _shared_digits(train, values, digits, twofold)) > digits:
            digits = needed if needed < digits + spare else 2 * digits
            continue
        data = BuiltIn(x, m, values, digits, times)
        if _agrees(Subject(train, checked(train, False), "", alpha, data), motion):
            return train, data
        digits *= 2
    raise UndecidedError(
        f"nothing was exported: to be right to 1e-12, the parameters of these data need more than "
        f"the limit of {MAX_DIGITS:,} digits. `peakonsym solve` gives the motion"
    )


def _course(export: Export, digits: int) -> ClosedCourse:
    return make_course(
        export.equation,
        x=export.x,
        m=export.m,
        data=export.data and export.base / export.data,
        layout=export.layout,
        alpha=export.alpha,
        digits=digits,
        integrate=False,
    ).closed_form("exports")


def _check_size(export: Export, train: Train, sites: int) -> None:
    if sites != train.n:
        raise InputError(
            "an amplitude is 0, and ghostpeakons are not built into a file: leave that site out"
        )
    if train.n > MAX_N:
        raise InputError(f"N = {train.n} is past the limit of {MAX_N} for an export")
    if export.n not in (None, train.n):
        raise InputError(f"N is {export.n}, but the data have {train.n} sites")


def _last_time(course: ClosedCourse, direction: int) -> float:
    """How far the solution is certain to exist, in the future or in the past."""
    if course.train.equation.continues:
        return direction * math.inf
    try:
        collision = course.first_collision(direction * math.inf)
    except GaveUpError as error:
        return direction * float(error.reach)
    return direction * math.inf if collision is None else collision.time


def _check_cancellation(course: ClosedCourse, times: tuple[float, float]) -> None:
    """MATLAB and C add up the terms of each sum with 32 digits, of which 17 may cancel."""
    for time in (time for time in _TRIAL_TIMES if times[0] < time < times[1]):
        if (lost := cancellation(course.trajectory, Fraction(time))) > _MOST_CANCELLED:
            raise InputError(
                f"at t = {time} the sums of these data cancel by {lost:.0f} digits, which is past "
                f"the limit of {_MOST_CANCELLED} for MATLAB and C. The format python takes them"
            )


def _parameters(course: ClosedCourse, digits: int) -> Values:
    def text(real: Any, imag: Any) -> tuple[str, str]:
        return decimal(real, digits), "0" if imag is None else decimal(imag, digits)

    values: Values = {}
    for name, value in course.spectrum(text).items():
        symbols = course.train.parameters[name]
        values |= zip(symbols, value, strict=True) if isinstance(value, list) else {symbols: value}
    return values


def _shared_digits(train: Train, values: Values, digits: int, sums: bool) -> int:
    """The most leading digits that are lost in the difference of two parameters.

    With `sums`, the sum of two eigenvalues counts too, if the formulas have it.
    """
    nodes = [node for measure in train.measures for node in measure.nodes]
    adds = any(
        each.kernel is not Kernel.HANKEL for each in train.equation.closed_form.sums.values()
    )
    pairs: Iterable[tuple[Any, ...]] = [*combinations(nodes, 2)]
    if train.equation.has_layouts:  # A λ may equal a μ, since they are never subtracted.
        pairs = [pair for measure in train.measures for pair in combinations(measure.nodes, 2)]
        pairs += train.constraints
    operations = [(Context.subtract, pair) for pair in pairs]
    operations += [(Context.add, pair) for pair in combinations(nodes, 2) if sums and adds]
    context = Context(digits + 2, Emin=MIN_EMIN, Emax=MAX_EMAX)
    most = 0
    for operation, pair in operations:
        first, second = ([*map(Decimal, values[each])] for each in pair)
        size = max(part.copy_abs() for part in (*first, *second))
        gap = max(map(Decimal.copy_abs, map(partial(operation, context), first, second)))
        most = max(most, size.adjusted() - gap.adjusted() if gap else digits)
    return most


def _agrees(subject: Subject, motion: Motion) -> bool:
    """Run the module's text, which holds nothing of the user's but certified digits."""
    assert subject.data is not None
    first, last = subject.data.times
    times = [time for time in _TRIAL_TIMES if first < time < last]
    module: dict[str, Any] = {}
    exec(compile(to_python(subject), "<export>", "exec"), module)
    return all(_close(module, motion, name, times) for name in ("positions", "amplitudes"))


def _close(module: Mapping[str, Any], motion: Motion, name: str, times: list[int]) -> bool:
    exact = getattr(motion, name)(times)
    try:
        found = module[name](times)
    except ValueError:
        return False
    finite = np.isfinite(exact)
    error = abs(found[finite] - exact[finite]) / np.maximum(1, abs(exact[finite]))
    return bool((error <= _TOLERANCE).all())
