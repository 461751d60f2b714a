"""How hard the referee tries, and what it reports."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Diligence:
    """`points` generic points are wanted, or `signed_points` if signs matter to the claim.

    No new point or N is begun after `operations`, and the first is given up after `most`.
    """

    points: int
    signed_points: int
    operations: int
    most: int


@dataclass(frozen=True)
class Failure:
    """A point at which the hypotheses hold and the claim does not. `where` names the case.

    It `refutes` the claim unless it rests on an estimate, as of a limit or an integral, or gives an
    unknown function values that no solution may have.
    """

    n: int | None
    where: str
    values: Mapping[str, str]
    left: str
    right: str
    refutes: bool = True
    is_estimate: bool = False


@dataclass(frozen=True)
class Opinion:
    """Every case "held" at `points` points, spread over the N in `sizes`; or the claim "failed".

    A text that has no meaning at N = `n` is "rejected". Hypotheses that no point was found for are
    "unsatisfied", and a claim with no case is "empty". If the referee cannot evaluate the claim,
    the outcome is "unknown". `kinks` has the arguments of abs and sign that were differentiated
    and were seen to change their sign.
    """

    outcome: Literal["held", "failed", "rejected", "unsatisfied", "empty", "unknown"]
    points: int = 0
    sizes: tuple[int, ...] = ()
    reason: str = ""
    failure: Failure | None = None
    n: int | None = None
    kinks: tuple[str, ...] = ()

    @property
    def objects(self) -> bool:
        return self.outcome in ("failed", "rejected")
