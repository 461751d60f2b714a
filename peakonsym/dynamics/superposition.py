"""The wave as a sum of peakons in floats, which is quick, and right wherever little cancels."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from peakonsym.dynamics.course import Problem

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
    wave, error = np.zeros((2, *(shape or (1,))))
    with np.errstate(all="ignore"):
        x, m, s = sites[:, 0] / scale, sites[:, 1] / unit, sites[:, 2] / unit
        # A term's relative error is that of its exponent, and a little from the arithmetic. The
        # second is overstated, so that a sum which loses even two digits is not accepted.
        weights = 2.0**-52 * (np.abs(x) + 10 * len(sites) + 80) * (np.abs(m) + np.abs(s))
        for place, amplitude, strength, weight in zip(x, m, s, weights, strict=True):
            offset = points - place[labels]
            of_even, of_odd = (strength, amplitude) if slope else (amplitude, strength)
            even, odd = _peakon(offset, period, bool(of_odd.any()))
            wave += of_even[labels] * even
            if odd is not None:
                wave += of_odd[labels] * odd
            even *= weight[labels]
            error += even
        if error.max(initial=0) <= TOLERANCE:
            return wave.reshape(shape), None
        doubtful = ~(error <= TOLERANCE * np.maximum(1, np.abs(wave))) | np.isinf(wave)
    return wave.reshape(shape), doubtful.reshape(shape)


def _peakon(offset: Floats, period: float | None, with_slope: bool) -> tuple[Floats, Floats | None]:
    """A peakon of amplitude 1 at these offsets from its peak, and if asked for, its slope."""
    if period is None:
        height = np.exp(np.copysign(offset, -1))
        return height, -np.sign(offset) * height if with_slope else None
    offset = offset - period * np.round(offset / period)
    copies = -1 / np.expm1(-period)
    near, far = copies * np.exp(-np.abs(offset)), copies * np.exp(np.abs(offset) - period)
    return near + far, np.sign(offset) * (far - near) if with_slope else None
