"""The record of a proof, and the guesses that the rules may ask for."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple, Protocol

from peakonsym._errors import InputError
from peakonsym.claims.every_n.elementary.rules.examples import Unknown, Values
from peakonsym.claims.every_n.elementary.terms.assertions import Assertion, Universal
from peakonsym.claims.every_n.elementary.terms.integers import Affine, IndexTest, OutOfReach, Zone
from peakonsym.claims.every_n.elementary.terms.trees import Tree
from peakonsym.claims.every_n.elementary.terms.writing import condition_text
from peakonsym.claims.instance import Instance
from peakonsym.language.records import Claim
from peakonsym.proof.conclusion import Proof
from peakonsym.proof.verdict import Verdict

AWAY_FROM_KINKS = "away from the peaks, where an argument of abs or sign under a derivative is 0"


@dataclass(frozen=True)
class Reasoning(Proof):
    """`lines` tell the argument. `conditions` are those that the proof has added."""

    lines: tuple[str, ...] = ()
    rests_on: tuple[str, ...] = ()
    conditions: tuple[str, ...] = ()

    @property
    def is_finished(self) -> bool:
        """Every proof ends in a verdict of another prover, and so rests on something."""
        return bool(self.rests_on)


def joined(parts: Iterable[Reasoning]) -> Reasoning:
    parts = list(parts)
    columns = ([x for part in parts for x in getattr(part, at.name)] for at in fields(Reasoning))
    return Reasoning(*(tuple(dict.fromkeys(column)) for column in columns))


class StepPremise(NamedTuple):
    """An assertion that holds wherever it has a value. `has_value` says that it always has one."""

    assertion: Assertion
    has_value: bool
    origin: Reasoning = Reasoning()


class RecursionCourse(NamedTuple):
    """A recursion runs in the index at `position`, by steps of 1 or −1, from `start`."""

    position: int
    step: int
    start: Affine


class Division(NamedTuple):
    """How much of each vanishing term to subtract from a gap, and what is then said to be left."""

    multipliers: Sequence[Tree]
    rest: Tree


class Guide(Protocol):
    """Whatever these answer, the rules prove nothing false."""

    def courses(self, recursion: Tree) -> Sequence[RecursionCourse]:
        """How a recursion may reach its first value."""

    def floors(self, atoms: Sequence[Tree]) -> tuple[Affine, ...]:
        """The indices down to which recursions should be unrolled."""

    def unrolling(self, atoms: Sequence[Tree], floors: Sequence[Affine]) -> tuple[Tree, int] | None:
        """An atom to unroll once. For a sum or product, 0 names its first term and 1 its last."""

    def split(self, zone: Zone, goal: Assertion) -> IndexTest | None:
        """A case distinction that may help."""

    def instances(
        self, fact: Universal, zone: Zone, terms: Sequence[Tree]
    ) -> Iterator[dict[str, Affine]]:
        """Values for the indices of a fact, at which it may say something of these terms."""

    def examples(self, unknowns: Sequence[Unknown]) -> Iterator[Values]:
        """Values of the declared names, at which a denominator may be other than 0."""

    def multipliers(self, gap: Tree, zeros: Sequence[Tree]) -> Iterator[Division]:
        """Ways to simplify a gap by terms that vanish."""


def at_one_n(claim: Claim, n: int | None) -> Verdict:
    """The verdict of the prover for one N. A proof with a condition of its own counts as none."""
    try:
        verdict = Instance(claim, n).decide(sampled=False)
    except InputError:
        raise OutOfReach("a part of it may have no value") from None
    stated = {each.text for each in claim.assumptions}
    stated |= set(map(condition_text, claim.statement.conditions))
    if verdict and not stated.issuperset(verdict.conditions):
        raise OutOfReach("a step of its proof needs a further condition")
    return verdict
