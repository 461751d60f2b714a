"""Test a claim at points that satisfy its hypotheses, and say what was found.

A failure is certain: the two sides are exact, or lie in balls that do not meet. That a claim held
is evidence, and never a proof.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from peakonsym.algebra.numeric.balls import precision, rational, real
from peakonsym.language.records import Claim
from peakonsym.language.settings import Size
from peakonsym.language.syntax import Node
from peakonsym.referee.analysis.analyst import Analyst
from peakonsym.referee.frames import written
from peakonsym.referee.hearing import Hearing
from peakonsym.referee.opinions import Diligence, Opinion
from peakonsym.referee.points import Point
from peakonsym.referee.taylor import (
    METER,
    number_of,
)
from peakonsym.referee.text import Text

LARGEST_N = 8
QUICK = Diligence(1, 2, 10_000, 300_000)
USUAL = Diligence(2, 10, 11_000, 1_500_000)
THOROUGH = Diligence(6, 60, 400_000, 3_000_000)


def examine(claim: Claim, n: Size, effort: Diligence = USUAL) -> Opinion:
    """The referee's opinion of a claim at one N, or for "all" at each N up to 8.

    >>> from peakonsym.claims.reading.claim_file import read_claims
    >>> lines = ["equation: ch", "N: all", "dt(x[N]) > 0", "m[N] = 1/lambda[1]"]
    >>> right, wrong = read_claims("\\n".join(lines)).claims
    >>> examine(right, "all").outcome, examine(wrong, "all").failure.n
    ('held', 2)
    """
    sizes: Sequence[Any] = [n]
    if n == "all":
        sizes = range(2 if claim.setting.equation == "gx" else 1, LARGEST_N + 1)
    runs = [(size, setting) for size in sizes for setting in claim.setting.each_layout(size)]
    opinions: list[Opinion] = []
    spent, whole = 0, effort.operations * (7 if n == "all" else 1)
    for size, setting in runs:
        seen, most = Counter(each.outcome for each in opinions), effort.most
        if n == "all":  # the first three N may overdraw the budget
            if spent > whole and (seen["held"] > 2 or seen["unsatisfied"] > 1 or spent > most):
                break
            most = most if seen["held"] < 3 else whole
        hearing = Hearing(replace(claim, setting=setting), size, effort, whole // len(runs))
        opinions.append(hearing.opinion(most))
        spent += hearing.spent
        if opinions[-1].objects:
            return opinions[-1]
    return _together(opinions, needs_all=n != "all")


def values_at(
    claim: Claim,
    n: int | None,
    formulas: Sequence[Node],
    point: Mapping[str, Fraction],
    bits: int = 192,
) -> list[Any]:
    """Balls for some scalar formulas, in the claim's names, at a point such as {"z_1": 2, "t": 0}.

    A residue is given at the time t. What the point leaves out is drawn at random.
    """
    drawn = Point(0)

    def source(name: str, indices: tuple[int, ...], signed: bool, scale: int) -> Any:
        if (value := point.get(written((name, indices)))) is None:
            return drawn.coordinate(name, indices, signed, scale)
        return rational(value.numerator, value.denominator)

    with precision(bits):
        METER.left = USUAL.most
        valuation = Analyst(Text(claim, n or 0), source)
        return [real(number_of(valuation.scalar(formula, {}))) for formula in formulas]


def _together(opinions: Sequence[Opinion], needs_all: bool) -> Opinion:
    held = [each for each in opinions if each.outcome == "held"]
    others = [each for each in opinions if each.outcome in ("unknown", "unsatisfied")]
    if others and (needs_all or not held):
        return others[0]
    return Opinion(
        "held" if held else "empty",
        sum(each.points for each in held),
        tuple(dict.fromkeys(size for each in held for size in each.sizes)),
        kinks=tuple(dict.fromkeys(kink for each in held for kink in each.kinks)),
    )
