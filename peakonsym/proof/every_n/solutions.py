"""Prove an equation's closed form, or its characteristics, for all N at once."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import chain

from peakonsym.equations.record import Equation
from peakonsym.proof.every_n import explanation, obligations
from peakonsym.proof.every_n.cases import Proof, prove
from peakonsym.proof.every_n.regions import Unproved
from peakonsym.proof.verdict import ODE_CONDITIONS, Verdict

Families = Callable[[Equation], Iterator[obligations.Family]]


def prove_every_n(equation: Equation) -> Verdict:
    """The closed form solves the ODEs for every N, and the stated tails are the true ones.

    With two components, this is for the interlacing layouts. The answer is never "refuted": an
    obligation that the lemmas leave open may or may not be false.
    """
    return _conclude(equation, equation.name, ODE_CONDITIONS, obligations.every_n)


def prove_every_layout(equation: Equation) -> Verdict:
    """The closed form solves the ODEs for every word in the components, of any length."""
    families = obligations.every_layout if equation.has_layouts else obligations.every_n
    return _conclude(equation, f"{equation.name}, every layout", ODE_CONDITIONS, families)


def prove_characteristics(equation: Equation) -> Verdict:
    """For every N and k = 0..N, the stated curve moves with the velocity that the wave gives it."""
    conditions = (*ODE_CONDITIONS, "the curve has k sites to its right")
    name = f"{equation.name}, characteristics"
    return _conclude(equation, name, conditions, obligations.characteristics, obligations.every_n)


@lru_cache(maxsize=16)
def proof_of(equation: Equation, families: Families) -> Proof:
    return prove(equation, families)


def _conclude(
    equation: Equation, name: str, conditions: tuple[str, ...], *families: Families
) -> Verdict:
    try:
        parts = [proof_of(equation, one) for one in families]
    except Unproved as obstacle:
        return Verdict(
            name=name, equation=equation.name, n="all", verdict="undecided", reason=str(obstacle)
        )
    proof = Proof(parts[0].equation, tuple(chain(*(part.cases for part in parts))))
    return Verdict(
        name=name,
        equation=equation.name,
        n="all",
        verdict="proved",
        rests_on=(*explanation.rests_on(proof), explanation.TAILS),
        conditions=conditions,
        explanation=tuple(explanation.explain(proof)),
    )
