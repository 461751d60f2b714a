"""Put a proof into words: what it rests on, the lemmas with their small cases, and the steps."""

from collections.abc import Iterable, Iterator, Sequence

from peakonsym.proof.every_n.rules import inequalities
from peakonsym.proof.every_n.rules.cases import SolutionProof, lemmas_in
from peakonsym.proof.every_n.rules.lemmas.bilinear import count_nodes
from peakonsym.proof.every_n.rules.lemmas.instances import Lemma
from peakonsym.proof.every_n.rules.proofs import EMPTY, Case, ClaimProof
from peakonsym.proof.every_n.rules.sums.regions import describe
from peakonsym.proof.every_n.rules.sums.sum_system import SumSystem

BILINEAR = "Theorem 1: a balanced bilinear identity follows from its small cases"
NONZERO = "Theorem 2: a polynomial with a monomial that nothing cancels is nonzero"
ELIMINATION = "Theorem 3: elimination with nonzero pivots preserves identities"
TAILS = "Theorem 4: tails that telescope make the ODEs local"
ENDS = "Theorem 5: an identity for sizes far from the ends holds at the ends too"
SIGNS = "Theorem 6: a quantity with positive terms is positive"
DRIFT = "Theorem 7: drifting nodes only rescale the derivative of a Hankel sum"
SITE_SUMS = "Theorem 8: a sum whose terms are the steps of a tail is the change of that tail"

_REGIONS = "where ν1, ν2, ... run independently over 0, 1, 2, ...:"


def rests_on(proof: SolutionProof) -> tuple[str, ...]:
    return _rests_on(proof.cases)


def claim_rests_on(proof: ClaimProof) -> tuple[str, ...]:
    proofs = proof.with_premises()
    theorems = _rests_on([case for one in proofs for case in one.cases])
    has_drift, has_tails = proof.claim.system.flow.drift != 0, any(one.tails for one in proofs)
    return *theorems, *(DRIFT,) * has_drift, *(SITE_SUMS,) * has_tails


def _rests_on(cases: Sequence[Case]) -> tuple[str, ...]:
    signs = (SIGNS,) * any(case.signs for case in cases)
    return *map(str, lemmas_in(cases)), BILINEAR, NONZERO, ELIMINATION, ENDS, *signs


def explain(proof: SolutionProof) -> Iterator[str]:
    yield from _explain_lemmas(proof.system, proof.lemmas)
    if tails := proof.equation.closed_form.tails:
        yield "Tails, with k sites to the right:"
        yield from (
            f"  {side}: {tail}" for side, tail in zip(("left", "right"), tails, strict=True)
        )
    yield f"Reduction, {_REGIONS}"
    yield from _explain_cases(proof.cases)


def explain_claim(proof: ClaimProof) -> Iterator[str]:
    """The tails come first, since they are what a reader could not have guessed."""
    proofs = proof.with_premises()
    tails = list({tail.proof: tail for one in proofs for tail in one.tails}.values())
    if tails:
        yield "Tails, found by search and then proved:"
    for number, tail in enumerate(tails, start=1):
        yield f"  tail {number}: {tail}"
    lemmas = lemmas_in(case for one in proofs for case in one.cases)
    yield from _explain_lemmas(proof.claim.system, lemmas, always=bool(tails))
    for number, tail in enumerate(tails, start=1):
        yield f"The step of tail {number}, {_REGIONS}"
        yield from _explain_cases(tail.proof.cases)
    yield f"Reduction, {_REGIONS}"
    yield from _explain_cases(proof.cases)


def _explain_lemmas(
    system: SumSystem, lemmas: Sequence[Lemma], *, always: bool = False
) -> Iterator[str]:
    if lemmas or always:
        if system.flow.inverted:
            yield "The lemmas and steps take 1/λ for each node λ, which changes the labels."
        yield "D differentiates along a' = a/λ, and D2 along a' = a/λ^2."
    if lemmas:
        yield "Lemmas, for all indices and all N, where bracket(f, g) = Df g - f Dg:"
    for lemma in lemmas:
        yield f"  {lemma}"
        if lemma.terms:
            yield f"    small cases, expanded: {', '.join(map(count_nodes, lemma.small_cases))}"
    if any(term.hirota > (1, 0) or term.hirota[1] for lemma in lemmas for term in lemma.terms):
        yield "  Here hirota(a, b, f, g) is Hirota's bilinear derivative D^a D2^b f.g."


def _explain_cases(cases: Iterable[Case]) -> Iterator[str]:
    for case in (case for case in cases if case.title != EMPTY):
        yield f"  {case.title}: {describe(case.region)}"
        for step in case.steps:
            instance = step.instance
            times = {0: "", 1: ", differentiated,"}.get(instance.order)
            times = f", differentiated {instance.order} times," if times is None else times
            at = describe(instance.scope)
            yield f"    lemma {instance.lemma.number} at {at}{times} gives {step.pivot}"
        yield from (f"    {line}" for line in inequalities.explain(case.signs))
        for name, (left, right) in case.obligation.goals.items():
            yield f"    {name} holds: {left} = {right}"
