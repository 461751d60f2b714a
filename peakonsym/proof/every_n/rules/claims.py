"""Prove a claim about a system's sums for every N, and keep the proof as a record."""

from dataclasses import replace
from functools import partial

from peakonsym.equations.symbols import N
from peakonsym.proof.every_n.rules.analytic import ClaimReader
from peakonsym.proof.every_n.rules.inequalities import sign_of
from peakonsym.proof.every_n.rules.lemmas.lemma_reduction import Substitution
from peakonsym.proof.every_n.rules.obligations import Obligation
from peakonsym.proof.every_n.rules.proofs import (
    EMPTY,
    Aids,
    Case,
    ClaimProof,
    GeneralClaim,
)
from peakonsym.proof.every_n.rules.site_sums import SiteSums
from peakonsym.proof.every_n.rules.sums.index_ranges import is_within, region_of
from peakonsym.proof.every_n.rules.sums.regions import Region, Unproved, cover


def prove_claim(claim: GeneralClaim, aids: Aids) -> ClaimProof:
    """Raises `Unproved`, with the step that is missing, if no proof is found."""
    system = claim.system
    system.require_covered()
    region = region_of(system, claim.ranges)

    sums = SiteSums(system, aids)
    left, right = sums.removed((claim.left, claim.right), claim.ranges)
    parts = cover(region, partial(_case, aids, replace(claim, left=left, right=right)))
    cases = tuple(replace(case, splits=splits) for case, splits in parts)
    return ClaimProof(claim, tuple(sums.tails), sums.cuts, left, right, cases)


def _case(aids: Aids, claim: GeneralClaim, region: Region) -> Case:
    counts = claim.system.counts(region[N])
    obligation = Obligation(counts, {}, {})
    if not is_within(claim.ranges, region):
        return Case(EMPTY, region, None, obligation, ())
    reader = ClaimReader(claim.system, counts, aids)
    left, right = reader(claim.left, region), reader(claim.right, region)
    steps: tuple[Substitution, ...] = ()
    if claim.relation == "=":
        parts = enumerate(reader.rational_parts(left - right))
        names = {f"part {at + 1} of the claim" if at else "the claim": part for at, part in parts}
        steps = reader.prove({name: (part, reader.field.zero) for name, part in names.items()})
    else:
        is_strict = claim.relation == "<"
        if sign_of(reader, right - left, strict=is_strict) < is_strict:
            raise Unproved("the right side is not shown to be the larger one")
    return Case("the claim holds", region, reader.frame, obligation, steps, tuple(reader.signs))
