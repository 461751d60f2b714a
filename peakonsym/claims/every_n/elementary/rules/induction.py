"""Induction on an index (Theorem 12), and the order that follows from that of neighbours."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from peakonsym.claims.every_n.elementary.rules.arguments import Reasoning, StepPremise, joined
from peakonsym.claims.every_n.elementary.rules.steps import Deduction
from peakonsym.claims.every_n.elementary.rules.values import require_sense
from peakonsym.claims.every_n.elementary.terms.assertions import Situation, Universal
from peakonsym.claims.every_n.elementary.terms.integers import (
    Affine,
    IndexTest,
    OutOfReach,
    unknown,
)
from peakonsym.claims.every_n.elementary.terms.writing import described

_THEOREM = "Theorem 12: induction on an index"


def by_induction(
    deduction: Deduction, goal: Universal, index: str, step: int, depth: int
) -> Reasoning:
    """Prove the goal at each value of an index, from the goal at the `depth` values before it.

    The first values need no rule of their own: there the earlier ones lie outside the zone.
    """
    situation, at = goal.situation, unknown(index)
    ends = [gap for gap in sorted(situation.zone.gaps) if gap.slope(index) * step > 0]
    if index not in situation.indices or not ends:
        raise OutOfReach("an induction has no first case")
    fixed = tuple(each for each in situation.provided if index not in each.gap.variables)

    def cases(here: Situation, back: int) -> Iterator[tuple[Situation, list[StepPremise]]]:
        if back > depth:
            yield here, []
            return
        earlier = {index: at - step * back}
        tests = [IndexTest(gap.at(earlier)) for gap in sorted(situation.zone.gaps)]
        for case, holds in here.cases(tests):
            premises = [StepPremise(each.at(earlier), False) for each in goal.assertions if holds]
            yield from ((last, premises + more) for last, more in cases(case, back + 1))

    steps = [
        deduction.prove(case, assertion, premises)
        for case, premises in reversed(list(cases(replace(situation, provided=fixed), 1)))
        for assertion in goal.assertions
    ]
    first = ends[0].solved_for(index)
    start = "in its first case" if first is None else f"at {described(at)} = {described(first)}"
    before = " and ".join(described(at - step * back) for back in range(1, depth + 1))
    line = (
        f"By induction on {described(at)}: it holds {start}, "
        f"and at {described(at)} it follows from itself at {before}."
    )
    return joined([Reasoning((line,), (_THEOREM,)), *steps])


def require_special_case(
    deduction: Deduction, goal: Universal, general: Universal, values: Mapping[str, Affine]
) -> None:
    """Raise `OutOfReach` unless `general` makes sense, and is the goal at these values."""
    zone = goal.situation.zone
    special = tuple(each.at(values).within(zone) for each in general.assertions)
    if not (
        special == tuple(each.within(zone) for each in goal.assertions)
        and all(zone.implies(gap.at(values)) for gap in general.situation.zone.gaps)
        and set(general.situation.provided) <= set(goal.situation.provided)
    ):
        raise OutOfReach("it is no special case of a claim that induction can reach")
    for gap in general.gaps:
        require_sense(deduction, gap, general.situation)
