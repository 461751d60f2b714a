"""The statements about an equation's Lax pairs, each with its verdict."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

from peakonsym._errors import RefutedError, UndecidedError
from peakonsym.equations.lax import LaxPair, LaxStatement
from peakonsym.equations.record import Equation
from peakonsym.proof.lax.site import depends_on_convention, prove_site, working_conventions
from peakonsym.proof.lax.smooth import prove_compatibility
from peakonsym.proof.lax.string import prove_liouville, weyl_rate
from peakonsym.proof.rational_checks import conclude, require_equal
from peakonsym.proof.verdict import Verdict

_AT_A_SITE = ("the sites are distinct", "no amplitude is 0")
_PROPAGATION = (
    "Ψ_t − V Ψ solves the x-equation if the pair is compatible, so it is 0 everywhere once it is 0 "
    "to the left of every site"
)


def prove_lax(equation: Equation) -> list[Verdict]:
    """For each pair: the PDE, the ODEs, the transfer matrices, and the spectral data's motion."""
    verdicts: list[Verdict] = []
    for pair in equation.lax.pairs:
        verdicts += _chain(equation, pair)
        if verdicts[-1] and depends_on_convention(equation, pair):
            verdicts.append(_conventions(equation, pair))
    return verdicts


def prove_smooth(name: str, statement: LaxStatement, pair: LaxPair) -> Verdict:
    """Decide whether the smooth pair is compatible exactly when the PDE holds."""
    claim = Verdict(
        name=f"{name}: the Lax pair {pair.source} is compatible exactly when the PDE holds",
        equation=name,
        n=None,
        verdict="undecided",
        rests_on=(f"exact expansion of U_t − V_x + [U, V], with the PDE {statement.source}",),
        conditions=("the spectral parameter is not 0", *statement.conditions),
    )
    return conclude(partial(prove_compatibility, statement, pair), claim)


def residue_rate(equation: Equation) -> int:
    """The r in a' = r a / λ, proved from the Lax pairs for every N; the spectrum is constant.

    >>> from peakonsym.equations import find_equation
    >>> residue_rate(find_equation("mch"))
    2
    """
    for pair in equation.lax.pairs:
        for verdict in _chain(equation, pair):
            if not verdict:
                error = RefutedError if verdict.verdict == "refuted" else UndecidedError
                raise error(str(verdict))
    return equation.closed_form.rate  # the last verdict of each chain says that this is the rate


@cache
def _chain(equation: Equation, pair: LaxPair) -> tuple[Verdict, ...]:
    """The verdicts on one pair: its PDE, its ODEs, its transfer matrices, and the motion.

    The first three are independent. The motion of the spectral data rests on them.
    """
    premises = (
        prove_smooth(equation.name, equation.lax, pair),
        _decide(
            equation,
            f"at a site, {pair.source} is compatible exactly under the ODEs {equation.odes_source}",
            partial(prove_site, equation, pair, pair.left_share),
            (f"Ψ δ means (α Ψ⁻ + (1 − α) Ψ⁺) δ, with α = {pair.left_share}",),
        ),
        _decide(
            equation,
            f"the transfer matrices follow from {pair.source}",
            partial(prove_liouville, equation, pair),
            ("the Liouville transformation, applied to a gap and to the jump at a site",),
        ),
    )
    rate = equation.closed_form.rate
    motion = _decide(
        equation,
        f"under {pair.source} the spectrum is constant, and a' = {rate if rate != 1 else ''}a/λ",
        partial(_prove_motion, equation, pair, premises),
        (*(premise.name for premise in premises), _PROPAGATION),
    )
    return (*premises, replace(motion, conditions=(*_AT_A_SITE, "the pole is simple")))


def _prove_motion(equation: Equation, pair: LaxPair, premises: tuple[Verdict, ...]) -> None:
    if not all(premises):
        raise UndecidedError("it rests on a statement that is not proved")
    functions = [weyl for weyl in equation.spectral.weyl if weyl.twin == pair.twin]
    if not functions:
        raise UndecidedError("no Weyl function belongs to this pair")
    for weyl in functions:
        rate = weyl_rate(equation, pair, weyl)
        require_equal(rate, equation.closed_form.rate, f"the rate of {weyl.name} as stated")


def _conventions(equation: Equation, pair: LaxPair) -> Verdict:
    shares = []

    def proof() -> None:
        shares.extend(working_conventions(equation, pair))

    subject = f"the conventions for Ψ δ that make {pair.source} compatible"
    premise = "the minors of the linear system for x' and m', as polynomials in α"
    verdict = _decide(equation, subject, proof, (premise,))
    if not verdict:
        return verdict
    listed = " or ".join(f"({share}, {1 - share})" for share in shares)
    name = f"{pair.source} is compatible at a site only with the convention (α, β) = {listed}"
    return replace(verdict, name=f"{equation.name}: {name}")


def _decide(
    equation: Equation, name: str, proof: Callable[[], None], rests_on: tuple[str, ...]
) -> Verdict:
    claim = Verdict(
        name=f"{equation.name}: {name}",
        equation=equation.name,
        n="all",
        verdict="undecided",
        rests_on=rests_on,
        conditions=_AT_A_SITE,
    )
    return conclude(proof, claim)
