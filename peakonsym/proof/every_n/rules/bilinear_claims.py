"""Apply Theorem 1 to a claim itself, which gives the smallest N at which a bilinear claim fails."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from sympy import Symbol

from peakonsym.equations.symbols import N
from peakonsym.proof.conclusion import Proof
from peakonsym.proof.every_n.rules.analytic import ClaimReader
from peakonsym.proof.every_n.rules.lemmas.bilinear import (
    Balanced,
    Counts,
    SmallCases,
    balanced_parts,
)
from peakonsym.proof.every_n.rules.proofs import Aids, GeneralClaim
from peakonsym.proof.every_n.rules.sums.index_ranges import is_within, region_of
from peakonsym.proof.every_n.rules.sums.regions import Region, Unproved, cover

_MAX_TERMS = 200


@dataclass(frozen=True)
class BilinearOutcome(Proof):
    """The cases that were expanded, and the first indices at which a balanced part is not 0.

    If there are no such indices, the claim is proved. Otherwise it holds for every smaller N, and
    it fails there unless parts of different balance cancel.
    """

    small_cases: tuple[Counts, ...]
    first_failure: dict[Symbol, int] | None

    @property
    def is_finished(self) -> bool:
        return self.first_failure is None


def decide_as_bilinear(claim: GeneralClaim, aids: Aids) -> BilinearOutcome | None:
    """None if the claim is not a bilinear equality whose small cases are within reach."""
    if claim.relation != "=":
        return None
    small: set[Counts] = set()
    try:
        parts = cover(
            region_of(claim.system, claim.ranges), partial(_failing, aids, claim, small, {})
        )
        corners = [
            {name: int(form.constant) for name, form in region.items()}
            for region, _ in parts
            if region is not None
        ]
    except Unproved:
        return None
    first = min(corners, key=lambda corner: list(corner.values()), default=None)
    return BilinearOutcome(tuple(sorted(small)), first)


def _failing(
    aids: Aids,
    claim: GeneralClaim,
    small: set[Counts],
    decided: dict[Any, SmallCases],
    region: Region,
) -> Region | None:
    """The region if some balanced part fails throughout it, and None if the claim holds there."""
    if not is_within(claim.ranges, region):
        return None
    # A sum of size 0 is kept, so that it still counts as one of a product's two factors.
    reader = ClaimReader(claim.system, claim.system.counts(region[N]), aids, simplifies=False)
    difference = reader(claim.left, region) - reader(claim.right, region)
    length = sum(len(reader.field.factors[at]) for at, n in difference.powers.items() if n > 0)
    if reader.signs or length > _MAX_TERMS:
        raise Unproved("the claim is not bilinear")
    if (parts := balanced_parts(reader, reader.field.expand(difference.powers))) is None:
        raise Unproved("the claim is not bilinear")
    decisions = [(part, _decision(part, decided)) for part in parts]
    small.update(case for _, decision in decisions for case in decision.small_cases)
    fails = any(part.shows(nodes) for part, decision in decisions for nodes in decision.failures)
    return region if fails else None


def _decision(part: Balanced, decided: dict[Any, SmallCases]) -> SmallCases:
    """Terms with no constants in them mean the same in every region, and are decided once."""
    if any(
        term.coefficient.powers or term.pair[0].level != term.pair[1].level for term in part.terms
    ):
        return part.decide()
    terms = tuple((term.coefficient.constant, term.pair, term.hirota) for term in part.terms)
    if (key := (part.base.name, terms)) not in decided:
        decided[key] = part.decide()
    return decided[key]
