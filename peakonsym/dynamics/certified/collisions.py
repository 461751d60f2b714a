"""Find the first collision in one direction of time, or certify that there is none.

The search steps forward over intervals in which it can rule a collision out. It has four arguments
for that: amplitudes of one sign, a bound from the ODEs around a state of the closed form, a bound
on each term of the sums, and a term that dominates each sum from then on.

As long as the sites stay apart, no gap and no amplitude changes its sign. So a change of sign
proves a collision. Sites that meet tangentially keep the sign of their gap, but their amplitudes
pass through infinity and change theirs.
"""

from collections.abc import Callable
from fractions import Fraction
from itertools import chain, pairwise

from peakonsym._errors import InputError, UndecidedError
from peakonsym.algebra.numeric.balls import (
    Ball,
    Imprecise,
    ball,
    decimal,
    midpoint,
    precision,
    sign,
)
from peakonsym.dynamics.certified.enclosure import Neighbourhood
from peakonsym.dynamics.certified.precision import Ladder
from peakonsym.dynamics.certified.rates import has_continuous_velocity
from peakonsym.dynamics.certified.trajectory import Trajectory
from peakonsym.dynamics.certified.window import Windows
from peakonsym.dynamics.inputs.numbers import MAX_TIME, exact_text
from peakonsym.dynamics.long_time.leading import Leading, stays_apart
from peakonsym.dynamics.problem import Collision, GaveUpError

MAX_STEPS = 20_000
MIN_DIGITS = 8  # of a collision's time
_WINDOW = Fraction(1, 10**7)  # how close to a collision the bounds must come, at most
_PATIENCE = 25  # steps between two tries of a window
_MAX_PAIRS = 6  # each antiresonant pair doubles the number of dominant terms to compare
_SHORTEST = 1e-300
_STALLED = 1e-50  # a step this small, times min(1, the time passed), will not get any further


class OutOfOrderError(InputError):
    """Spectral data that describe no peakons at the starting time."""


class CollisionSearch:
    """The search in one direction of time, which remembers how far it has got.

    A distance is the time that has passed since `start`, counted in that direction.
    """

    def __init__(
        self, trajectory: Trajectory, start: Fraction, direction: int, digits: int
    ) -> None:
        self._trajectory, self._train = trajectory, trajectory.train
        self._start, self._direction, self._digits = start, direction, max(digits, MIN_DIGITS)
        self._ladder, self._steps, self._step = Ladder(), 0, 1.0
        self._windows, self._rough = Windows(trajectory), Ladder()
        self._unit = min(Fraction(trajectory.formulas.scale), Fraction(1))  # of time
        self._windowed, self._bounded_step = False, 0.0
        self._reach = self._tried = self._beyond = Fraction(0)
        self._found: Collision | None = None
        self._signs = self._starting_signs()
        self._settled = self._found is None and self._is_pure()

    def first(self, distance: Fraction | float) -> Collision | None:
        """The first collision within the distance, which may be infinite."""
        if self._found and (distance >= self._beyond or self._has_passed(distance)):
            return self._found
        while not self._settled and self._reach < distance:
            if distance > 4 * self._reach > 8 * self._tried:
                self._tried, self._settled = self._reach, self._stays_apart()
                continue
            self._advance()
            window = _WINDOW * min(self._reach, self._unit)
            if (
                not self._found
                and 8 * self._step < window
                and self._has_passed(self._reach + window)
            ):
                self._found = self._locate(self._reach, self._reach + window)
                return self.first(distance)
        return None

    def _time(self, distance: Fraction) -> Fraction:
        return self._start + self._direction * distance

    def _indicators(self, distance: Fraction) -> list[Ball] | None:
        """The numbers whose signs are watched: the gaps, each site's 1/M, and the first X.

        The result is None at the instant of a collision.
        """

        def compute() -> list[Ball] | None:
            trajectory = self._trajectory
            positions, amplitudes = trajectory.coordinates(trajectory.frame(self._time(distance)))
            if not all(amplitude.is_finite() for amplitude in amplitudes):
                return None
            gaps = [right / left - 1 for left, right in pairwise(positions)]
            values = [*gaps, *(1 / amplitude for amplitude in amplitudes), positions[0]]
            if not all(value.rel_accuracy_bits() > 40 and value != 0 for value in values):
                raise Imprecise
            return values

        return self._ladder(
            compute, f"the order of the sites at t = {exact_text(self._time(distance))}"
        )

    def _starting_signs(self) -> list[int]:
        """Spectral data may have the sites out of order, or colliding at the very start."""
        when = f"at t = {exact_text(self._start)}"
        try:
            values = self._indicators(Fraction(0))
        except UndecidedError:
            if self._trajectory.is_ordered:
                raise
            raise OutOfOrderError(
                f"these spectral data put two sites together, or one at infinity, {when}"
            ) from None
        if values is None and self._train.equation.continues:
            values = self._indicators(_WINDOW)
            self._found = self._describe(Fraction(0), Fraction(0), _WINDOW / 1000, _WINDOW)
        if values is None:
            raise OutOfOrderError(f"these spectral data have a collision {when}")
        signs = [*map(sign, values)]
        if signs[-1] < 0:
            raise OutOfOrderError(f"these spectral data give site 1 no real position {when}")
        if -1 in (gaps := signs[: self._train.n - 1]):
            left = gaps.index(-1) + 1
            raise OutOfOrderError(
                f"these spectral data do not put sites {left} and {left + 1} in order {when}, so "
                "the formulas do not solve the equation there"
            )
        return signs

    def _is_pure(self) -> bool:
        """With a continuous velocity, peakons whose components have one sign each never collide.

        That is the pure peakon case of the survey, and its mirror images under m → −m.
        """
        train, signs = self._train, self._signs[self._train.n - 1 : -1]
        continuous = has_continuous_velocity(train.equation)
        sorts = set(zip(train.layout, signs, strict=True))
        return train.stands_still or (continuous and len(sorts) == len(set(train.layout)))

    def _has_passed(self, distance: Fraction | float) -> bool:
        if distance <= self._reach:
            return False
        values = self._indicators(Fraction(distance))
        return values is None or [*map(sign, values)] != self._signs

    def _stays_apart(self) -> bool:
        def compute() -> bool:
            frame = self._trajectory.frame(self._time(self._reach))
            speeds = self._trajectory.parameters().speeds
            weights = (jet[-1] for measure in frame.measures() for jet in measure.weights)
            # The positions show whether the constants are sharp too.
            positions = map(frame, self._trajectory.formulas.positions)
            if not all(value.rel_accuracy_bits() > 40 for value in chain(weights, positions)):
                raise Imprecise
            try:
                return stays_apart(Leading(frame, speeds, self._direction, enclosing=True), frame)
            except Imprecise:
                return False

        few_terms = not self._train.multiplicities and self._train.antiresonant <= _MAX_PAIRS
        return few_terms and self._rough(compute, "the dominant terms")

    def _advance(self) -> None:
        """Certify a further step, nearly as long as one of the two bounds allows."""
        time, train, trajectory = self._time(self._reach), self._train, self._trajectory

        def neighbourhood() -> Neighbourhood:
            coordinates = trajectory.coordinates(trajectory.frame(time))
            return Neighbourhood(
                train.equation, train.layout, *coordinates, ball(trajectory.formulas.scale)
            )

        def is_clear(step: float) -> bool:
            length = self._direction * step
            return self._rough(lambda: self._windows.is_clear(time, length), "the sums' terms")

        # Windows cost more to set up. They take over for as long as they allow longer steps.
        if self._windowed or (self._windows.applies and self._steps % _PATIENCE == _PATIENCE - 1):
            self._windowed = is_clear(2 * self._bounded_step)
        if self._windowed:
            step = _longest(is_clear, self._step)
        else:
            around = self._ladder(neighbourhood, f"the gaps at t = {exact_text(time)}")
            step = _longest(lambda step: around.lasts(self._direction * step), self._step)
            self._bounded_step = step
        self._steps += 1
        stalled = step <= max(
            _SHORTEST, 0 if self._found else _STALLED * min(float(self._reach), 1)
        )
        if stalled or self._steps > MAX_STEPS or self._reach > 2 * MAX_TIME:
            cause = "sites come too close to tell" if stalled else "the search is at its limit"
            raise GaveUpError(
                f"there is no collision up to t = {float(time):.9g}, but beyond that {cause}",
                self._reach,
            )
        self._step, self._reach = step, self._reach + Fraction(step)

    def _locate(self, low: Fraction, high: Fraction) -> Collision:
        """Narrow a change of sign by the secant method, with bisection as a safeguard."""
        width = high - low
        goal = min(max(abs(self._time(low)), width) / 10 ** (self._digits + 3), width / 1000)
        values = {low: self._indicators(low), high: self._indicators(high)}
        while high - low > goal and values[high] is not None:
            with precision(64):
                pairs = zip(values[low] or (), values[high] or (), strict=True)
                share = min(midpoint(a / (a - b)) for a, b in pairs if a * b < 0)
            before, guess = high - low, low + (high - low) * share
            margin = max(before / 2**20, goal / 4)
            for point in (guess - margin, guess + margin, None):
                point = (low + high) / 2 if point is None and 4 * (high - low) > before else point
                if point is not None and low < point < high:
                    values[point] = found = self._indicators(point)
                    same = found is not None and [*map(sign, found)] == self._signs
                    low, high = (point, high) if same else (low, point)
        self._beyond = high
        low = high if values[high] is None else low
        return self._describe(low, high, low - goal, low - width)

    def _describe(self, low: Fraction, high: Fraction, near: Fraction, far: Fraction) -> Collision:
        """The collision between `low` and `high`.

        The sites that meet are those whose gap is much smaller at the distance `near`, just before
        the collision, than at the earlier distance `far`.
        """
        before, after = (self._indicators(at) or [] for at in (far, near))
        numbers = [self._trajectory.formulas.order.index(at) + 1 for at in range(self._train.n)]
        gaps = zip(pairwise(numbers), before, after, strict=False)
        sites = tuple(pair for pair, wide, narrow in gaps if 4 * abs(narrow) < abs(wide))
        with precision(4 * self._digits + 64):
            time = ball(self._time(low)).union(ball(self._time(high)))
            text = decimal(time, self._digits)
        return Collision(float(text), sites, text)


def _longest(allows: Callable[[float], bool], step: float) -> float:
    """A step within a factor 2 of the longest that is allowed, searching from the given one."""
    factor = 1.25
    if allows(step):
        while step < MAX_TIME and allows(step * factor):
            step, factor = step * factor, min(2, factor**2)
        return step
    while (step := step / factor) > _SHORTEST and not allows(step):
        factor = min(2, factor**2)
    return step
