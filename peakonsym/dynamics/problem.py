"""The problem that a motion solves, its state at one time, and the events that can end it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from sympy import Expr

from peakonsym._errors import UndecidedError
from peakonsym.algebra.numeric.balls import Ball
from peakonsym.equations.record import Equation
from peakonsym.pde.momenta import Momentum

MAX_DIGITS = 10_000
CONSERVATIVE = "the solution continues conservatively"


Points = Sequence[Fraction | float]


@dataclass(frozen=True)
class Problem:
    """An equation, and the setting in which it is to be solved.

    `rates` has x' and m' at a site of each component, with x and t in units of `scale`, which is
    the α of m = u − α² u_xx. `equation` is the record of a known equation, and is None for any
    other PDE. `dissipation` is the fraction of its energy that a CH collision loses.
    """

    name: str
    rates: Mapping[str, tuple[Expr, ...]]
    equation: Equation | None
    scale: Fraction = Fraction(1)
    period: Fraction | None = None
    dissipation: Fraction = Fraction(0)
    shocks: bool = False
    momentum: Momentum = Momentum.HELMHOLTZ

    @property
    def components(self) -> str:
        return "".join(self.rates)

    @property
    def takes_ghosts(self) -> bool:
        """Whether an amplitude may be 0."""
        return self.equation is None or self.equation.has_characteristics

    def energy_kept(self, direction: int) -> Fraction | None:
        """The factor by which a collision multiplies the energy that it concentrates.

        Backward in time the loss is undone, which is impossible if everything was lost.
        """
        kept = 1 - self.dissipation
        return kept if direction > 0 else 1 / kept if kept else None

    def sequel(self, direction: int) -> str:
        """What follows a collision that dissipates, in words."""
        if direction < 0:
            return "before that they had more energy" if self.dissipation < 1 else ""
        return "they lose energy" if self.dissipation < 1 else "they merge"


@dataclass(frozen=True)
class Collision:
    """`sites` has each pair of neighbours that meet, numbered from 1 and from the left."""

    time: float
    sites: tuple[tuple[int, int], ...]
    digits: str  # the time, to the precision asked for
    # How the solution goes on, in words. It is empty if the solution ends here.
    sequel: str = field(default="", compare=False, repr=False)

    def __str__(self) -> str:
        pairs = ", and ".join(f"sites {left} and {right}" for left, right in self.sites)
        return f"{pairs + ' collide' if pairs else 'the solution blows up'} at t = {self.digits}"


class CollisionError(UndecidedError):
    """The time asked for is past a collision that ends the solution."""

    def __init__(self, collision: Collision, reason: str) -> None:
        super().__init__(f"{collision}. {reason}")
        self.collision = collision


class GaveUpError(UndecidedError):
    """The motion is known to be valid for the time `reach` from its start, and no further."""

    def __init__(self, message: str, reach: Fraction) -> None:
        super().__init__(message)
        self.reach = reach


class Sites(NamedTuple):
    """Positions, amplitudes and shock strengths, with one entry for each of the initial sites.

    Sites that have merged have the same position. The first of them that was a peakon carries the
    whole amplitude and strength, and the others have 0. `s` is empty unless there can be shocks.
    """

    x: list[Ball]
    m: list[Ball]
    s: Sequence[Ball] = ()
