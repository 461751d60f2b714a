"""Prove a claim about a system's sums for every N, and keep the proof as a record."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial

from sympy import Expr

from peakonsym.equations.symbols import N
from peakonsym.proof.every_n.rules.analytic import ClaimReader
from peakonsym.proof.every_n.rules.cases import Case
from peakonsym.proof.every_n.rules.inequalities import Ordered, sign_of
from peakonsym.proof.every_n.rules.lemmas.lemma_reduction import Substitution
from peakonsym.proof.every_n.rules.obligations import Obligation
from peakonsym.proof.every_n.rules.site_sums import SiteSums, Telescoped
from peakonsym.proof.every_n.rules.sums.index_ranges import Ranges, is_within, region_of
from peakonsym.proof.every_n.rules.sums.regions import Region, Unproved, cover
from peakonsym.proof.every_n.rules.sums.sum_system import SumSystem
from peakonsym.proof.system import Relation

EMPTY = "empty"  # the title of a case in which some index lies past the end of its range


@dataclass(frozen=True)
class GeneralClaim:
    """left = right, left < right or left <= right, for every N and all indices in the ranges.

    The sides may contain the system's sums, definitions and constants; `dt` and `t`; indices used
    as numbers; `exp`, `log`, square roots, `Abs`, `sign` and the hyperbolic functions; `Piecewise`
    with conditions on the indices; and a `Sum` or `Product` over sites or over all the nodes. A
    series whose last index is below its first is empty.
    """

    system: SumSystem
    left: Expr
    relation: Relation
    right: Expr
    ranges: Ranges = ()


@dataclass(frozen=True, eq=False)
class ClaimProof:
    """`left` and `right` are the claim's sides, after `tails` have replaced its sums over sites.

    The `cases` partition the indices. In each of them the relation holds between those two.
    """

    claim: GeneralClaim
    tails: tuple[Telescoped, ...]
    cuts: dict[Expr, tuple[Expr, ...]]
    left: Expr
    right: Expr
    cases: tuple[Case, ...]

    @property
    def is_vacuous(self) -> bool:
        return all(case.title == EMPTY for case in self.cases)

    def with_premises(self) -> list["ClaimProof"]:
        """This proof and those of all the tails and orders that it uses, each listed once."""
        return list(dict.fromkeys(self._with_premises()))

    def _with_premises(self) -> Iterator["ClaimProof"]:
        for tail in self.tails:
            yield from tail.proof.with_premises()
        for fact in (fact for case in self.cases for fact in case.signs):
            if isinstance(fact, Ordered) and fact.order.proof is not None:
                yield from fact.order.proof.with_premises()
        yield self


@lru_cache(maxsize=128)
def proof_of_claim(claim: GeneralClaim) -> ClaimProof:
    """Raises `Unproved`, with the step that is missing, if no proof is found."""
    system = claim.system
    system.require_covered()
    region = region_of(system, claim.ranges)

    def prove_step(left: Expr, right: Expr, ranges: Ranges) -> ClaimProof:
        return proof_of_claim(GeneralClaim(system, left, "=", right, ranges))

    sums = SiteSums(system, prove_step)
    left, right = sums.removed((claim.left, claim.right), claim.ranges)
    parts = cover(region, partial(_case, replace(claim, left=left, right=right)))
    cases = tuple(replace(case, splits=splits) for case, splits in parts)
    return ClaimProof(claim, tuple(sums.tails), sums.cuts, left, right, cases)


def _case(claim: GeneralClaim, region: Region) -> Case:
    counts = claim.system.counts(region[N])
    obligation = Obligation(counts, {}, {})
    if not is_within(claim.ranges, region):
        return Case(EMPTY, region, None, obligation, ())
    reader = ClaimReader(claim.system, counts)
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
