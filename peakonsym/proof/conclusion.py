"""The one place that makes the verdict "proved", and the one way to take it back.

A prover starts from an undecided verdict, which names the claim, and hands in the record of its
finished proof. No other module writes that verdict, and `tests/test_structure.py` holds this.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import replace

from peakonsym.proof.verdict import Verdict

_FAULT = (
    "this is a fault of the program, so please report it: the exact prover found a proof, but "
    "an independent numerical check disagrees"
)


class Proof(ABC):
    """The record of a proof. Only the trusted code has subclasses: see docs/trusted-code.md."""

    @property
    @abstractmethod
    def is_finished(self) -> bool:
        """Whether the proof establishes the whole claim, and in at least one case."""


def proved(
    blank: Verdict,
    proof: Proof,
    rests_on: Iterable[str],
    *,
    conditions: Iterable[str] = (),
    explanation: Iterable[str] = (),
    remark: str = "",
) -> Verdict:
    """The undecided verdict `blank`, turned into "proved". The conditions are added to its own."""
    if blank.verdict != "undecided" or blank.is_fault or not proof.is_finished:
        raise AssertionError(f"{blank.name} has no finished proof")
    return replace(
        blank,
        verdict="proved",
        rests_on=tuple(rests_on),
        conditions=tuple(dict.fromkeys((*blank.conditions, *conditions))),
        explanation=tuple(explanation),
        reason=remark,
    )


def nothing_claimed() -> Verdict:
    """The verdict on a claim that has no cases, because the range of an index is empty."""
    reason = "the range is empty at this N, so nothing is claimed"
    return Verdict(name="", equation=None, n=None, verdict="proved", reason=reason)


def vetoed(verdict: Verdict, evidence: Iterable[str]) -> Verdict:
    """What is left of a proof that an independent evaluation contradicts, in the given lines."""
    return Verdict(
        name=verdict.name,
        equation=verdict.equation,
        n=verdict.n,
        location=verdict.location,
        verdict="undecided",
        reason="\n".join([_FAULT, *evidence]),
        is_fault=True,
    )
