"""Put a proof into words: what it rests on, the lemmas with their small cases, and the steps."""

from collections.abc import Iterator

from peakonsym.proof.every_n.cases import Case, Proof
from peakonsym.proof.every_n.lemmas import count_nodes
from peakonsym.proof.every_n.regions import describe

BILINEAR = "Theorem 1: a balanced bilinear identity follows from its small cases"
NONZERO = "Theorem 2: a polynomial with a monomial that nothing cancels is nonzero"
ELIMINATION = "Theorem 3: elimination with nonzero pivots preserves identities"
TAILS = "Theorem 4: tails that telescope make the ODEs local"


def rests_on(proof: Proof) -> tuple[str, ...]:
    return (*map(str, proof.lemmas), BILINEAR, NONZERO, ELIMINATION)


def explain(proof: Proof) -> Iterator[str]:
    if proof.lemmas:
        yield "Lemmas, for all indices and all N, where bracket(f, g) = f' g - f g':"
    for lemma in proof.lemmas:
        yield f"  {lemma}"
        yield f"    small cases, expanded: {', '.join(map(count_nodes, lemma.small_cases))}"
    yield "Reduction, where ν1, ν2, ... run independently over 0, 1, 2, ...:"
    for case in proof.cases:
        yield from _explain_case(case)


def _explain_case(case: Case) -> Iterator[str]:
    yield f"  {case.title}: {describe(case.region)}"
    for step in case.steps:
        instance = step.instance
        at = describe(instance.scope)
        yield f"    lemma {instance.lemma.number} at {at} gives {case.frame.name(step.pivot)}"
    for name, (left, right) in case.obligation.goals.items():
        yield f"    {name} holds: {left} = {right}"
