"""What the stages of a derivation found, and the verdict that follows from it."""

from dataclasses import dataclass, replace

from peakonsym.inverse.method.leftmost import LeftmostSite
from peakonsym.inverse.method.problems import LevelProblem
from peakonsym.inverse.method.solving import Solved
from peakonsym.inverse.method.transfer import Transfer
from peakonsym.inverse.method.weyl import Functions
from peakonsym.proof.verdict import Verdict

_CHECKS = (
    "the Lax pair gives the transfer matrices and the residues' time dependence",
    "the partial products solve the approximation problems, as polynomial identities",
    "the linear systems are nonsingular at a rational point, and so for generic data",
    "their solution equals the closed form, as an identity in free moments",
)


@dataclass(frozen=True)
class Findings:
    """What each stage found. It exists only if every check of the derivation held."""

    transfer: Transfer
    functions: Functions
    rate: int
    problems: tuple[LevelProblem, ...]
    leftmost: LeftmostSite | None
    solved: Solved
    substitution: Verdict  # of the closed form, into the ODEs

    @property
    def premises(self) -> tuple[str, ...]:
        return (*_CHECKS, *self.solved.theorems)

    @property
    def verdict(self) -> Verdict:
        train, rests_on = self.transfer.train, (*self.premises, *self.substitution.rests_on)
        return replace(
            self.substitution, name=train.name, n=train.n, rests_on=rests_on, explanation=()
        )
