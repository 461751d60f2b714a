"""Give the verdict on a claim for every N: prove it, or else look for an N at which it fails."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import sympy
from sympy import Symbol

from peakonsym._errors import InputError
from peakonsym.equations.lemmas import position
from peakonsym.equations.symbols import N
from peakonsym.proof.conclusion import proved
from peakonsym.proof.every_n import explanation
from peakonsym.proof.every_n.prover import AIDS, proof_of_claim
from peakonsym.proof.every_n.rules.bilinear_claims import decide_as_bilinear
from peakonsym.proof.every_n.rules.lemmas.bilinear import count_nodes
from peakonsym.proof.every_n.rules.proofs import ClaimProof, GeneralClaim, Ordered
from peakonsym.proof.every_n.rules.sums.index_ranges import Ranges
from peakonsym.proof.every_n.rules.sums.regions import Unproved
from peakonsym.proof.verdict import ODE_CONDITIONS, Verdict

MAX_COUNTEREXAMPLE_N = 200  # for a bilinear claim, where the place of the failure is known
_MAX_SEARCHED_N, _SMALL_N = 30, 8  # for any other claim
_MAX_TRIALS = 300

# Given N and the indices, any verdict on that one case. Only a counterexample in it is used.
Trial = Callable[[Mapping[Symbol, int]], Verdict | None]


def decide_claim(claim: GeneralClaim, *, name: str, trial: Trial | None = None) -> Verdict:
    """The verdict on a claim for every N. It is never "refuted" unless a `trial` is given.

    The verdict's conditions name an assumed order if one was used. Other assumptions are left for
    the caller to list.
    """
    blank = Verdict(name=name, equation=claim.system.name or None, n="all", verdict="undecided")
    try:
        return _proved(blank, proof_of_claim(claim))
    except Unproved as error:
        obstacle = error
    points = _points_to_try(claim, obstacle)
    if (bilinear := decide_as_bilinear(claim, AIDS)) is not None:
        if bilinear.first_failure is None:
            cases = ", ".join(map(count_nodes, bilinear.small_cases))
            lines = (f"The claim is bilinear. Small cases: {cases}",)
            return proved(blank, bilinear, [explanation.BILINEAR], explanation=lines)
        if (size := bilinear.first_failure[N]) > MAX_COUNTEREXAMPLE_N:
            return replace(blank, reason=f"it holds for N < {size}, too far for a counterexample")
        points = iter([bilinear.first_failure, *points])
    for point in points if trial else ():
        assert trial is not None
        with suppress(InputError):  # the claim has no value there, which refutes nothing
            if (verdict := trial(point)) is not None and (example := verdict.counterexample):
                indices = ", ".join(f"{index} = {point[index]}" for index, _, _ in claim.ranges)
                example = replace(example, claim=f"the case {indices}" if indices else name)
                return replace(verdict, name=name, n="all", counterexample=example)
    return replace(blank, reason=str(obstacle))


def _proved(blank: Verdict, proof: ClaimProof) -> Verdict:
    if not proof.is_finished:
        raise InputError("the range of an index is empty at every N")
    facts = [fact for one in proof.with_premises() for case in one.cases for fact in case.signs]
    assumed = {
        str(fact.order.sequence)
        for fact in facts
        if isinstance(fact, Ordered) and fact.order.proof is None
    }
    return proved(
        blank,
        proof,
        explanation.claim_rests_on(proof),
        conditions=tuple(
            ODE_CONDITIONS[0] if name == position.name else f"{name} increases with its index"
            for name in sorted(assumed)
        ),
        explanation=explanation.explain_claim(proof),
    )


def _points_to_try(claim: GeneralClaim, obstacle: Unproved) -> Iterator[dict[Symbol, int]]:
    """All cases with a small N, and with the first N of the region in which the proof stopped."""
    smallest = claim.system.smallest_n
    first = int(obstacle.region[N].constant) if obstacle.region else smallest + 1
    sizes = range(smallest, min(first + 2, _MAX_SEARCHED_N) + 1)
    tried = [n for n in sizes if n <= _SMALL_N or n >= first]
    return islice((point for n in tried for point in _points(claim.ranges, {N: n})), _MAX_TRIALS)


def _points(ranges: Ranges, known: dict[Symbol, int]) -> Iterator[dict[Symbol, int]]:
    if not ranges:
        yield known
        return
    (name, *ends), values = ranges[0], {one: sympy.Integer(at) for one, at in known.items()}
    low, high = (end.xreplace(values).doit() for end in ends)
    if low.is_Integer and high.is_Integer:
        for at in range(low, high + 1):
            yield from _points(ranges[1:], {**known, name: at})
