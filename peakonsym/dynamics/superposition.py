"""The wave as a sum of peakons in floats, which is quick, and right wherever little cancels."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from peakonsym.dynamics.problem import Problem
from peakonsym.pde.momenta import Momentum

Floats = NDArray[np.float64]
TOLERANCE = 1e-12  # relative to max(1, |value|)


def superpose(
    problem: Problem, points: Floats, sites: Floats, labels: NDArray[Any], slope: bool
) -> tuple[Floats, NDArray[np.bool_] | None]:
    """The wave or its slope, and where its rounding errors may exceed the tolerance, if anywhere.

    `sites[k, :, label]` has the x, m and s of the k-th site at the time that has this label.
    `points` and `labels` broadcast.
    """
    scale, shape = float(problem.scale), np.broadcast_shapes(points.shape, labels.shape)
    period = None if problem.period is None else float(problem.period / problem.scale)
    points, unit = np.atleast_1d(points if scale == 1 else points / scale), scale**slope
    wave: Any = 0.0
    error: Any = 0.0
    with np.errstate(all="ignore"):
        x, m, s = sites[:, 0] / scale, sites[:, 1] / unit, sites[:, 2] / unit
        # A term's relative error is that of its exponent, and a little from the arithmetic. The
        # second is overstated, so that a sum which loses even two digits is not accepted.
        weights = 2.0**-52 * (np.abs(x) + 10 * len(sites) + 80) * (np.abs(m) + np.abs(s))
        is_usual = problem.momentum is Momentum.HELMHOLTZ
        is_safe = is_usual and period is None and weights.sum(axis=0).max(initial=0) <= TOLERANCE
        of_even, of_odd = (s, m) if slope else (m, s)
        for at, place in enumerate(x):
            offsets = points - place[labels]
            if is_usual:
                even, odd = _peakon(offsets, period, slope or problem.shocks)
            else:
                offsets -= period * np.round(offsets / period) if period else 0
                even, odd = polynomial_wave(problem.momentum, offsets, np.sign(offsets), period)
            if not is_safe:
                error = error + weights[at, labels] * (even if is_usual else 1 + np.abs(even))
            even *= of_even[at, labels]
            even += wave if odd is None else wave + of_odd[at, labels] * odd
            wave = even
        if not len(sites):
            return np.zeros(shape), None
        if np.max(error, initial=0) <= TOLERANCE:
            return wave.reshape(shape), None
        doubtful = ~(error <= TOLERANCE * np.maximum(1, np.abs(wave))) | np.isinf(wave)
    return wave.reshape(shape), doubtful.reshape(shape)


def polynomial_wave(
    momentum: Momentum, offsets: Floats, sides: Floats, period: float | None
) -> tuple[Floats, Floats]:
    """`Momentum.profile` in floats: a wave of amplitude 1 and its slope, up to a period away.

    `sides` has the signs of the offsets, with 0 where the average of the two slopes is wanted.
    """
    if period is None:
        slope = -momentum.sign * sides
        return slope * offsets, slope
    height = offsets * (offsets / period - sides) + period / 6 + 2 / period
    return height, 2 * offsets / period - sides


def _peakon(offset: Floats, period: float | None, with_slope: bool) -> tuple[Floats, Floats | None]:
    """A peakon of amplitude 1 at these offsets from its peak, and if asked for, its slope.

    The offsets are overwritten.
    """
    if period is None:
        falling = -np.sign(offset) if with_slope else None
        height = np.exp(np.negative(np.abs(offset, out=offset), out=offset), out=offset)
        return height, None if falling is None else falling * height
    offset = offset - period * np.round(offset / period)
    copies = -1 / np.expm1(-period)
    near, far = copies * np.exp(-np.abs(offset)), copies * np.exp(np.abs(offset) - period)
    return near + far, np.sign(offset) * (far - near) if with_slope else None
