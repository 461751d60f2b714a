"""Where a formula is evaluated, and how derivatives are taken.

A `Frame` says what t and x are. A value at another time is the same formula in another frame. A
derivative is taken along an `Increment` that is added to t, to x or to a declared name.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from peakonsym.language.syntax import Node
from peakonsym.referee import matrices
from peakonsym.referee.indices import Counting
from peakonsym.referee.matrices import Value
from peakonsym.referee.taylor import (
    METER,
    BeyondError,
    Composition,
    Germ,
    Increment,
    RejectedError,
    Scalar,
    derivative,
    is_exact,
    number_of,
)
from peakonsym.referee.text import Text

Member = tuple[str, tuple[int, ...]]  # a name and the values of its indices
Source = Callable[[str, tuple[int, ...], bool, int], Any]  # see `points.Point.coordinate`
Work = Callable[[], Value]  # evaluates something in the present frame


@dataclass(frozen=True, eq=False)
class Nudge:
    """A `change` to the value of one name. ODEs and built-in sums see it if it `is_deep`."""

    member: Member
    change: Callable[[Scalar, "Frame"], Scalar]
    is_deep: bool = False


@dataclass(eq=False)
class Frame:
    """`steps` has the step that is part of t, or of x, if nothing else here depends on it."""

    t: Scalar
    x: Scalar
    nudges: tuple[Nudge, ...] = ()
    steps: dict[str, Increment] = field(default_factory=dict)
    stepped: dict[str, "Frame"] = field(default_factory=dict)


class Frames(Counting):
    """The coordinates of the point that `source` gives, and the frames about it.

    `bits` has each coordinate that was drawn. `corners` gathers each abs and sign, with its
    argument and its value. `is_analytic` stays true while nothing depends on a sign. `is_loose`
    says that the point may belong to no solution, as when an unknown is taken at two times.
    """

    def __init__(self, text: Text, source: Source) -> None:
        self.text, self._source = text, source
        self.bits: dict[Member, Germ] = {}
        self.corners: list[tuple[Node, Germ, Germ]] = []
        self.is_analytic, self.is_loose = True, False
        self.running = 0  # a bit for the variable of each limit or integral that is being estimated
        self._last_bit, self._uses_of_x = 1, 0
        self._known: dict[Any, Any] = {}
        self._open: set[Any] = set()
        self.now = self.draw("t", signed=True)
        self.start(self.draw("x", signed=True) if text.x_is_space else 0)

    def start(self, x: Scalar) -> None:
        """Make the claim's own frame, at this x."""
        if "steps" not in self._known:
            steps = self._known["steps"] = {"t": self.step(), "x": self.step()}
            self._known["t"] = self.now + steps["t"]
        steps = self._known["steps"]
        self.home = self.frame = self.frame_at(self._known["t"], x + steps["x"], ())
        self.home.steps = steps

    def step(self) -> Increment:
        self._last_bit *= 2
        return Increment(0, self._last_bit)

    def draw(self, name: str, *indices: int, signed: bool = False, scale: int = 1) -> Germ:
        """A coordinate of the point. It is positive unless it is `signed`."""
        if (name, indices) not in self.bits:
            value = self._source(name, indices, signed, scale)
            self.bits[name, indices] = Germ(0, self.step().mask)
            self.bits[name, indices].value = value  # it stays exact, however long it is
        return self.bits[name, indices]

    def frame_at(self, t: Scalar, x: Scalar, nudges: tuple[Nudge, ...]) -> Frame:
        if (key := ("frame", t, x, nudges)) not in self._known:
            self._known[key] = Frame(t, x, nudges)
        return self._known[key]

    def within(self, frame: Frame, work: Work) -> Value:
        outer, self.frame = self.frame, frame
        try:
            return work()
        finally:
            self.frame = outer

    def moved(self, to: Mapping[str, Scalar], work: Work) -> Value:
        """The result of the work with t, x or both replaced."""
        frame = self.frame
        there = self.frame_at(to.get("t", frame.t), to.get("x", frame.x), frame.nudges)
        return self.within(there, work)

    def along(self, variable: str, work: Work, is_holding: bool = False) -> Value:
        """The derivative in t or x. It takes a new step if a held argument has the old one."""
        frame = self.frame
        if variable in frame.steps and not is_holding:
            return self.slope(frame.steps[variable], frame, work, last=False)
        if variable not in frame.stepped:
            place = {"t": frame.t, "x": frame.x}
            place[variable] += (step := self.step())
            frame.stepped[variable] = self.frame_at(place["t"], place["x"], frame.nudges)
            frame.stepped[variable].steps = {**frame.steps, variable: step}
        inner = frame.stepped[variable]
        return self.slope(inner.steps[variable], inner, work)

    def slope(self, step: Increment, frame: Frame, work: Work, last: bool = True) -> Value:
        """The derivative of what the work gives in a frame. Every derivative is taken here."""
        return matrices.each(lambda f: derivative(f, step, last=last), self.within(frame, work))

    def nudged(self, member: Member, value: Scalar) -> Scalar:
        for nudge in self.frame.nudges:
            if nudge.member == member:
                value = nudge.change(value, self.frame)
        return value

    def _once(self, what: Any, work: Work) -> Value:
        """Work out a value once for each frame, or once for all x if it does not use x."""
        frame = self.frame
        if (found := self._known.get(key := (what, frame.t, frame.nudges))) is not None:
            return found
        if (found := self._known.get(local := (what, frame))) is not None:
            self._uses_of_x += 1
            return found
        if local in self._open:
            raise RejectedError("a definition or an ODE is circular")
        METER.spend(2)
        self._open.add(local)
        try:
            before, found = self._uses_of_x, work()
        finally:
            self._open.remove(local)
        self._known[key if self._uses_of_x == before else local] = found
        return found

    def unknown(self, member: Member, is_field: bool, in_t: int = 0, in_x: int = 0) -> Scalar:
        """A derivative of an unknown function. Unless an ODE gives it, it is a coordinate."""
        frame, odes = self.frame, self.text.odes.get((member[0], len(member[1])), ())

        def other(in_t: int, in_x: int) -> Scalar:
            return self.within(frame, lambda: self.unknown(member, is_field, in_t, in_x))

        def find() -> Scalar:
            self._uses_of_x += is_field
            fitting = self.text.fact(("ode", member), lambda: self.fitting(odes, member[1]))
            found = [(o, at) for o, at in fitting if in_x >= o.in_x and in_t >= o.order - o.in_x]
            if len(found) > 1:
                raise BeyondError("two equations give one derivative of a field")
            for ode, letters in found:
                if in_t + in_x == ode.order:
                    return self.scalar(ode.body, letters)
                if in_x > ode.in_x:
                    return self.along("x", lambda: self.unknown(member, is_field, in_t, in_x - 1))
                return self.along("t", lambda: self.unknown(member, is_field, in_t - 1, in_x))
            place = [frame.t, frame.x][: 1 + is_field]
            drawn = self._free_derivative(member, place, "dx(" * in_x + "dt(" * in_t)
            return Composition(
                drawn.value, place, lambda i: other(in_t + 1 - i, in_x + i), drawn.mask
            )

        return self._once((member, in_t, in_x), find)

    def _free_derivative(self, member: Member, place: list[Scalar], operators: str) -> Germ:
        """At another time or place, an unknown function has values of which nothing is known."""
        where = [*map(_as_text, place)]
        if where != [*map(_as_text, [self.home.t, self.home.x][: len(place)])]:
            member, self.is_loose = (f"{written(member)}({', '.join(where[::-1])})", ()), True
        if operators:
            member = operators + written(member) + ")" * operators.count("("), ()
        return self.draw(member[0], *member[1], signed=True)


def written(member: Member) -> str:
    return "_".join([member[0], *map(str, member[1])])


def _as_text(value: Scalar) -> str:
    number = number_of(value)
    return str(number) if is_exact(number) else number.mid().str(20, radius=False)
