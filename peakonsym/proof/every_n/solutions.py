"""Prove an equation's closed form, or its characteristics, for all N at once."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

from peakonsym.equations.record import Equation
from peakonsym.proof.conclusion import proved
from peakonsym.proof.every_n import explanation
from peakonsym.proof.every_n.prover import order_of, proof_of
from peakonsym.proof.every_n.rules import inequalities, obligations
from peakonsym.proof.every_n.rules.cases import Families, SolutionProof, lemmas_in
from peakonsym.proof.every_n.rules.ordered_sites import Layouts
from peakonsym.proof.every_n.rules.proofs import Case
from peakonsym.proof.every_n.rules.sums.regions import Unproved, describe
from peakonsym.proof.verdict import ODE_CONDITIONS, Verdict

_SPECTRUM = ("the eigenvalues are positive and distinct", "the residues are positive")
_CONSTANTS = "the constants are positive and meet the stated constraints"
_ORDERED = (
    "The sites are in order, x_1 < ... < x_N, and the amplitudes are positive, for all t.\n"
    "For other signs the ODEs hold while the sites are in order and no denominator vanishes."
)


def prove_every_n(equation: Equation) -> Verdict:
    """The closed form solves the ODEs for every N, and the stated tails are the true ones.

    The verdict also says that the sites are in order, if that is proved. With two components, it is
    for the interlacing layouts. The answer is never "refuted": an obligation that the lemmas leave
    open may or may not be false.
    """
    verdict = _conclude(equation, equation.name, ODE_CONDITIONS, obligations.every_n)
    return with_order(verdict, equation, "usual")


def prove_every_layout(equation: Equation) -> Verdict:
    """The closed form solves the ODEs for every word in the components, of any length."""
    families = obligations.every_layout if equation.has_layouts else obligations.every_n
    verdict = _conclude(equation, f"{equation.name}, every layout", ODE_CONDITIONS, families)
    return with_order(verdict, equation, "every" if equation.has_layouts else "usual")


def prove_characteristics(equation: Equation) -> Verdict:
    """For every N and k = 0..N, the stated curve moves with the velocity that the wave gives it."""
    conditions = (*ODE_CONDITIONS, "the curve has k sites to its right")
    name = f"{equation.name}, characteristics"
    return _conclude(equation, name, conditions, obligations.characteristics, obligations.every_n)


def with_order(verdict: Verdict, equation: Equation, layouts: Layouts) -> Verdict:
    """A verdict on the ODEs, in which the order is a result in place of a condition, if it can be.

    The verdict must be one on simple eigenvalues.
    """
    if not verdict or (cases := order_of(equation, layouts)) is None:
        return verdict
    constants = (_CONSTANTS,) if equation.closed_form.constants(equation.components).listed else ()
    others = (one for one in verdict.conditions if one not in ODE_CONDITIONS)
    rests_on = (
        *verdict.rests_on,
        *explanation.rests_on(SolutionProof(equation, cases)),
        explanation.SIGNS,
    )
    return replace(
        verdict,
        reason=_ORDERED,
        is_ordered=True,
        conditions=(*_SPECTRUM, *constants, *others),
        rests_on=tuple(dict.fromkeys(rests_on)),
        explanation=(*verdict.explanation, *_explain_order(cases, verdict)),
    )


def _explain_order(cases: Sequence[Case], verdict: Verdict) -> Iterator[str]:
    if lemmas := [one for one in lemmas_in(cases) if str(one) not in verdict.rests_on]:
        yield "Further lemmas, for the signs:"
        yield from (f"  {lemma}" for lemma in lemmas)
    yield "Signs. Each site has a positive amplitude, and lies to the left of the next:"
    for case in cases:
        yield f"  {describe(case.region)}"
        yield from (f"    {line}" for line in inequalities.explain(case.signs))


def _conclude(
    equation: Equation, name: str, conditions: tuple[str, ...], *families: Families
) -> Verdict:
    blank = Verdict(name=name, equation=equation.name, n="all", verdict="undecided")
    try:
        parts = [proof_of(equation, one) for one in families]
    except Unproved as obstacle:
        return replace(blank, reason=str(obstacle))
    proof = SolutionProof(parts[0].equation, tuple(chain(*(part.cases for part in parts))))
    premises, lines = (*explanation.rests_on(proof), explanation.TAILS), explanation.explain(proof)
    return proved(blank, proof, premises, conditions=conditions, explanation=lines)
