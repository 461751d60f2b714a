"""Find out whether spectral data still describe their motion once they are rounded to doubles."""

import sys
from itertools import combinations

from peakonsym.algebra.numeric.balls import (
    Ball,
    Imprecise,
    complex_ball,
    current_precision,
    is_complex,
    real,
    rounded,
)
from peakonsym.dynamics.certified.precision import Ladder
from peakonsym.dynamics.certified.snapshot import Snapshot
from peakonsym.dynamics.certified.valid_motion import ClosedCourse
from peakonsym.dynamics.inputs.numbers import exact_text

_TOLERANCE = 1e-12  # the accuracy that generated modules have
_SINGULAR_BITS = 4096
_CLOSE = 1e-6  # the relative distance at which two eigenvalues are said to nearly coincide


def rounding_warning(course: ClosedCourse) -> str | None:
    """A sentence for the user, if the doubles give other sites at the start than the exact data."""
    if not (cause := Ladder()(lambda: _cause(course), "the effect of rounding the spectral data")):
        return None
    scale = course.problem.scale
    options = "" if scale == 1 else f" --alpha {exact_text(scale)}"
    return (
        f"doubles cannot hold these spectral data: {cause}. To get code that is right for this "
        f"motion, run `peakonsym export {course.train.equation.name} --x ... --m ...{options} "
        "-o FILE`, which builds the initial data into the file"
    )


def _cause(course: ClosedCourse) -> str | None:
    trajectory, train = course.trajectory, course.train
    exact = trajectory.parameters().values
    sizes = {
        symbol: abs(exact[symbol]) for symbol in train.symbols if not exact[symbol].contains(0)
    }
    if not all(size.rel_accuracy_bits() > 64 for size in sizes.values()):
        raise Imprecise
    for symbol, size in sizes.items():
        if not sys.float_info.min < size < sys.float_info.max:
            return f"{symbol} is too {'large' if size > 1 else 'small'} for a double"
    doubles = {**exact, **{symbol: _double(exact[symbol]) for symbol in train.symbols}}
    kinds = ([complex(doubles[node]) for node in measure.nodes] for measure in train.measures)
    if any(abs(a - b) < _CLOSE * abs(a) for kind in kinds for a, b in combinations(kind, 2)):
        return "two eigenvalues nearly coincide, and most digits of their difference are lost"
    frames = [Snapshot(trajectory.formulas, values, course.start) for values in (exact, doubles)]
    x, m = trajectory.physical(frames[0])
    formulas = trajectory.formulas
    # A relative change in X is a change in x, and one in M is much the same as one in m.
    changes = [
        abs(frames[1](formula) / frames[0](formula) - 1) * abs(weight) / abs(value).max(real(1))
        for formula, weight, value in zip(
            formulas.positions + formulas.amplitudes, [1] * train.n + m, x + m, strict=True
        )
        if value.is_finite()
    ]
    if all(change < _TOLERANCE for change in changes):
        return None
    # Rounding may make a denominator exactly 0, and no precision helps with that.
    is_singular = current_precision() >= _SINGULAR_BITS
    if not (is_singular or any(change > _TOLERANCE / 2 for change in changes)):
        raise Imprecise
    return f"rounding them changes the sites by more than {_TOLERANCE}"


def _double(value: Ball) -> Ball:
    if is_complex(value):
        return complex_ball(rounded(value.real), rounded(value.imag))
    return real(rounded(value))
