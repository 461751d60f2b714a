"""Evaluate a formula at another value of the variable of a limit or an integral."""

from collections.abc import Callable
from typing import Any

from peakonsym.language.syntax import Name, Negative, Node
from peakonsym.referee.frames import Nudge
from peakonsym.referee.indices import Letters
from peakonsym.referee.meaning import Valuation
from peakonsym.referee.taylor import BeyondError, Germ, Scalar

SIDE = ("", ())  # the member of the nudge that says on which side of a peak a frame is
_CONSTANTS = ("lambda", "mu", "c", "theta", "sigma", "tau")  # the built-in names that may vary


class Running:
    """Some work on the letters, as a function of one variable.

    `corners` has the arguments of abs, sign and dirac from the last evaluation.
    """

    def __init__(
        self, valuation: Valuation, variable: Name, work: Callable[[Letters], Any], letters: Letters
    ) -> None:
        self.valuation, self._variable, self._work = valuation, variable, work
        self._letters, self._mark = letters, Germ(0, valuation.step().mask)
        self.corners: list[Germ] = []

    def __call__(self, value: Scalar, side: Nudge | None = None) -> Any:
        valuation, letters, name = self.valuation, self._letters, self._variable.name
        frame, value = valuation.frame, value + self._mark
        place = {"t": frame.t, "x": frame.x}
        nudges = [nudge for nudge in frame.nudges if nudge.member != SIDE] + [side] * bool(side)
        indices = tuple(valuation.integer(index, letters) for index in self._variable.indices)
        kind = valuation.kind_of((name, indices))
        if not indices and name in letters:
            letters = {**letters, name: value}
        elif not indices and (name == "t" or (name == "x" and valuation.text.x_is_space)):
            place[name] = value
        elif kind in ("symbols", "reals") or (
            name in _CONSTANTS and valuation.is_built_in(name, len(indices))
        ):
            nudges.append(Nudge((name, indices), lambda *_: value, is_deep=True))
        elif indices or kind or (name, 0) in valuation.text.cases:
            raise BeyondError(f"it cannot let {name} vary")
        else:
            letters = {**letters, name: value}
        there = valuation.frame_at(place["t"], place["x"], tuple(filter(None, nudges)))
        before, outer = len(valuation.corners), valuation.running
        valuation.running |= self._mark.mask
        try:
            return valuation.within(there, lambda: self._work(letters))
        finally:
            self.corners = [inner for _, inner, _ in valuation.corners[before:]]
            del valuation.corners[before:]
            valuation.running = outer


def running(valuation: Valuation, variable: Node, body: Node, letters: Letters) -> Running:
    if not isinstance(variable, Name):
        raise BeyondError("its variable is no name")
    return Running(valuation, variable, lambda inner: valuation.value(body, inner), letters)


def infinity(valuation: Valuation, node: Node, letters: Letters) -> int:
    """1 for `inf`, −1 for `-inf`, and 0 for a finite point."""
    text = valuation.text
    if "inf" in letters or ("inf", 0) in text.cases or ("inf", 0) in text.declared:
        return 0
    return (node == Name("inf")) - (node == Negative(Name("inf")))
