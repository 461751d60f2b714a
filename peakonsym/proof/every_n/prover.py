"""Join the rules to the searches that guess for them, and remember the finished proofs."""

from dataclasses import replace
from functools import cache, lru_cache

from sympy import S

from peakonsym.equations.odes import shares
from peakonsym.equations.record import Equation
from peakonsym.equations.symbols import N, k
from peakonsym.proof.every_n.rules.cases import Families, SolutionProof, prove_solution
from peakonsym.proof.every_n.rules.claims import prove_claim
from peakonsym.proof.every_n.rules.ordered_sites import Layouts, prove_order
from peakonsym.proof.every_n.rules.proofs import Aids, Case, ClaimProof, GeneralClaim
from peakonsym.proof.every_n.rules.sums.regions import Unproved
from peakonsym.proof.every_n.rules.sums.sum_system import system_of
from peakonsym.proof.every_n.search.positive_forms import guess_terms
from peakonsym.proof.every_n.search.summands import find_tail


@lru_cache(maxsize=128)
def proof_of_claim(claim: GeneralClaim) -> ClaimProof:
    """Raises `Unproved`, with the step that is missing, if no proof is found."""
    return prove_claim(claim, AIDS)


AIDS = Aids(guess_terms, find_tail, proof_of_claim)


@lru_cache(maxsize=16)
def proof_of(equation: Equation, families: Families) -> SolutionProof:
    """The proof that the closed form meets these obligations. Raises `Unproved` if it fails."""
    return prove_solution(with_tails(equation), families, AIDS)


@lru_cache(maxsize=16)
def order_of(equation: Equation, layouts: Layouts) -> tuple[Case, ...] | None:
    """The cases of `prove_order`, or None where the order has to stay a condition."""
    try:
        return prove_order(equation, layouts, AIDS)
    except Unproved:
        return None


@cache
def with_tails(equation: Equation) -> Equation:
    """The equation, with tails that are found by search if it states none. They are not proved."""
    form = equation.closed_form
    if form.tails is not None or equation.has_layouts:
        return equation
    from peakonsym.proof.every_n.search.summands import find_tail

    try:
        left, right = (
            find_tail(AIDS, system_of(equation), share, ((k, S.One, N),))
            for share in shares(equation, form.position, form.amplitude)
        )
    except Unproved as obstacle:
        raise Unproved(f"no tails are stated, and none are found: {obstacle}") from None
    return replace(equation, closed_form=replace(form, tails=(-left, right)))
