"""Prove an equation's obligations region by region, and keep each region's proof as a record."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache, partial

from sympy import S

from peakonsym.equations.odes import X, shares
from peakonsym.equations.record import Equation
from peakonsym.equations.symbols import N, k
from peakonsym.proof.every_n.rules.analytic import ClaimReader
from peakonsym.proof.every_n.rules.inequalities import SignFact, sign_of, steps_in
from peakonsym.proof.every_n.rules.lemmas.instances import Lemma, with_premises
from peakonsym.proof.every_n.rules.lemmas.lemma_reduction import Substitution
from peakonsym.proof.every_n.rules.obligations import Family, Obligation
from peakonsym.proof.every_n.rules.sums.generators import Generators
from peakonsym.proof.every_n.rules.sums.regions import Region, Split, Unproved, cover
from peakonsym.proof.every_n.rules.sums.sum_system import SumSystem, system_of
from peakonsym.proof.workers.child import finished


@dataclass(frozen=True)
class Case:
    """In the region, the steps reduce each of the obligation's goals to 0 = 0.

    `signs` are the facts from which signs were concluded there. `splits` are the splits that led
    from the previous case to this one. A case in which nothing is claimed has no frame.
    """

    title: str
    region: Region
    frame: Generators | None
    obligation: Obligation
    steps: tuple[Substitution, ...]
    signs: tuple[SignFact, ...] = ()
    splits: tuple[Split, ...] = ()


def lemmas_in(cases: Iterable[Case]) -> list[Lemma]:
    """The lemmas on which the cases rest."""
    steps = (step for case in cases for step in (*case.steps, *steps_in(case.signs)))
    return with_premises(step.instance.lemma for step in steps)


@dataclass(frozen=True)
class SolutionProof:
    equation: Equation
    cases: tuple[Case, ...]

    @property
    def system(self) -> SumSystem:
        return system_of(self.equation)

    @property
    def lemmas(self) -> list[Lemma]:
        return lemmas_in(self.cases)


@cache
def with_tails(equation: Equation) -> Equation:
    """The equation, with tails that are found by search if it states none. They are not proved."""
    form = equation.closed_form
    if form.tails is not None or equation.has_layouts:
        return equation
    from peakonsym.proof.every_n.search.summands import find_tail

    try:
        left, right = (
            find_tail(system_of(equation), share, ((k, S.One, N),))
            for share in shares(equation, form.position, form.amplitude)
        )
    except Unproved as obstacle:
        raise Unproved(f"no tails are stated, and none are found: {obstacle}") from None
    return replace(equation, closed_form=replace(form, tails=(-left, right)))


def prove(equation: Equation, families: Callable[[Equation], Iterable[Family]]) -> SolutionProof:
    """Raises `Unproved` at the first obligation that is left open."""
    if equation.closed_form.power not in (1, 2):
        raise Unproved("the tails are rational only in the coordinates exp(x) and exp(2x)")
    equation, cases = with_tails(equation), list[Case]()
    for family in families(equation):
        parts = cover(family.region, partial(_discharge, system_of(equation), family))
        cases += (replace(case, splits=splits) for case, splits in parts)
        finished(family.title)
    return SolutionProof(equation, tuple(cases))


def _discharge(system: SumSystem, family: Family, region: Region) -> Case:
    obligation = family.obligation(region)
    reader = ClaimReader(system, obligation.counts)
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
