"""Prove an equation's obligations region by region, and keep each region's proof as a record."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial

from peakonsym.equations.odes import X
from peakonsym.equations.record import Equation
from peakonsym.proof.conclusion import Proof
from peakonsym.proof.every_n.rules.analytic import ClaimReader
from peakonsym.proof.every_n.rules.inequalities import sign_of, steps_in
from peakonsym.proof.every_n.rules.lemmas.instances import Lemma, with_premises
from peakonsym.proof.every_n.rules.obligations import Family
from peakonsym.proof.every_n.rules.proofs import Aids, Case
from peakonsym.proof.every_n.rules.sums.regions import Region, Unproved, cover
from peakonsym.proof.every_n.rules.sums.sum_system import SumSystem, system_of
from peakonsym.proof.workers.child import finished

Families = Callable[[Equation], Iterable[Family]]


def lemmas_in(cases: Iterable[Case]) -> list[Lemma]:
    """The lemmas on which the cases rest."""
    steps = (step for case in cases for step in (*case.steps, *steps_in(case.signs)))
    return with_premises(step.instance.lemma for step in steps)


@dataclass(frozen=True)
class SolutionProof(Proof):
    equation: Equation
    cases: tuple[Case, ...]

    @property
    def is_finished(self) -> bool:
        return bool(self.cases)

    @property
    def system(self) -> SumSystem:
        return system_of(self.equation)

    @property
    def lemmas(self) -> list[Lemma]:
        return lemmas_in(self.cases)


def prove_solution(equation: Equation, families: Families, aids: Aids) -> SolutionProof:
    """Raises `Unproved` at the first obligation that is left open."""
    if equation.closed_form.power not in (1, 2):
        raise Unproved("the tails are rational only in the coordinates exp(x) and exp(2x)")
    cases = list[Case]()
    for family in families(equation):
        parts = cover(family.region, partial(_discharge, aids, system_of(equation), family))
        cases += (replace(case, splits=splits) for case, splits in parts)
        finished(family.title)
    return SolutionProof(equation, tuple(cases))


def _discharge(aids: Aids, system: SumSystem, family: Family, region: Region) -> Case:
    obligation = family.obligation(region)
    reader = ClaimReader(system, obligation.counts, aids)
    values = {name: reader(*formula) for name, formula in obligation.quantities.items()}
    steps = reader.prove(
        {
            name: (reader(left, values), reader(right, values))
            for name, (left, right) in obligation.goals.items()
        }
    )
    if X in values:  # the goals would hold for −X too
        try:
            is_positive = sign_of(reader, values[X]) > 0
        except Unproved:
            is_positive = False
        if not is_positive:
            raise Unproved("the position is the logarithm of a quantity that may be negative")
    return Case(family.title, region, reader.frame, obligation, steps, tuple(reader.signs))
