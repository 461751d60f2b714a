"""One run of SciPy's DOP853, which goes only as far as it is asked to, and remembers its path."""

from bisect import bisect_left
from collections.abc import Callable
from typing import Any

import numpy as np

from peakonsym.dynamics.integrated.chart import Chart, Event, IntegratorStep, Vector

MAX_STEPS = 200_000
MAX_NUMBERS = 5_000_000  # the steps times the unknowns, which bounds the memory
_TRIAL_STEPS = 2000  # With a period, these show how many steps a given time will take.
_LONGEST = 1e101


class Run:
    """Times are counted from the start in the chart's direction, so they are never negative.

    The steps do not depend on the times that are asked for, and so neither do the results. `reach`
    is the time up to which the path is known, and `failure` says why it cannot go further.
    """

    def __init__(self, chart: Chart, state: Vector, tolerance: float) -> None:
        self._tolerance, self._most_steps = tolerance, min(MAX_STEPS, MAX_NUMBERS // len(state))
        self._stops: list[float] = [0.0]
        self._paths: list[tuple[Chart, Callable[[float], Vector]]] = [(chart, lambda time: state)]
        self._chart, self._state, self._solver = chart, state, None
        self.events: list[Event] = []
        self.failure = ""

    @property
    def reach(self) -> float:
        return self._stops[-1]

    @property
    def has_ended(self) -> bool:
        return bool(self.events) and self.events[-1].successor is None

    def advance(self, time: float, events: float = np.inf) -> None:
        """Go on until the time is passed, or so many collisions are, or the run cannot go on."""
        with np.errstate(all="ignore"):
            while self.reach < min(time, _LONGEST) and len(self.events) < events:
                if self.failure or self.has_ended or self.is_hopeless(time):
                    return
                self._step()

    def is_hopeless(self, time: float) -> bool:
        """Whether a periodic run is sure to pass the limit on its steps long before that time."""
        steps = len(self._stops)
        is_steady = self._chart.period is not None and steps >= _TRIAL_STEPS and time < np.inf
        return is_steady and steps * time > 10 * self._most_steps * self.reach

    def at(self, time: float) -> tuple[Chart, Vector]:
        """The state at a time that is not past `reach`."""
        chart, path = self._paths[bisect_left(self._stops, time)]
        return chart, path(time)

    def _start(self) -> Any:
        from scipy.integrate import DOP853

        chart, state = self._chart, self._state
        sizes = np.concatenate([np.full(chart.head, 0.1), chart.sizes(state)])
        return DOP853(
            lambda time, state: chart.direction * chart.rates(state),
            self.reach,
            state,
            np.inf,
            rtol=self._tolerance,
            atol=self._tolerance * sizes,
        )

    def _step(self) -> None:
        solver = self._solver = self._solver or self._start()
        chart = self._chart
        solver.max_step = chart.longest_step(solver.y, solver.f)
        if len(self._stops) > self._most_steps:
            self.failure = f"it is past the limit of {self._most_steps:,} steps"
        elif not np.abs(solver.f).max() < 1e150:
            self.failure = "the amplitudes leave the range of floats"
        elif cause := chart.obstacle(solver.y):
            self.failure = cause
        elif solver.step() is not None:
            self.failure = "the steps become too short"
        if self.failure:
            return
        step = IntegratorStep(solver.t_old, solver.t, solver.y, solver.f, solver.dense_output())
        event = chart.watch(step)
        self._extend(min(step.stop, event.time if event else np.inf), step.path)
        if event:
            self.events.append(event)
            if event.approach:
                self._extend(event.time, event.approach)
            if event.successor:
                (self._chart, self._state), self._solver = event.successor, None

    def _extend(self, stop: float, path: Callable[[float], Vector]) -> None:
        self._stops.append(stop)
        self._paths.append((self._chart, path))
