"""Discharge obligations region by region, and keep what a reader needs to follow the proof."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

import sympy
from sympy import Expr

from peakonsym.equations.odes import X
from peakonsym.equations.record import Equation
from peakonsym.equations.symbols import theta
from peakonsym.proof.every_n.bimoments import bimoment_labels
from peakonsym.proof.every_n.generators import Generators, Total
from peakonsym.proof.every_n.lemma_reduction import Step, eliminate
from peakonsym.proof.every_n.lemmas import Lemma, prove_lemmas
from peakonsym.proof.every_n.obligations import Family, Obligation
from peakonsym.proof.every_n.region_evaluator import Bindings, RegionEvaluator, branch_of, integer
from peakonsym.proof.every_n.regions import ZERO, Region, Split, Unproved, at_most, cover
from peakonsym.proof.every_n.signs import has_no_negative_term
from peakonsym.proof.workers.child import finished


@dataclass(frozen=True)
class Case:
    """In the region, the steps reduce each of the obligation's goals to 0 = 0."""

    title: str
    region: Region
    frame: Generators
    obligation: Obligation
    steps: tuple[Step, ...]
    splits: tuple[Split, ...] = ()  # those that led from the case before to this one


@dataclass(frozen=True)
class Proof:
    equation: Equation
    cases: tuple[Case, ...]

    @property
    def lemmas(self) -> list[Lemma]:
        """Those that some step uses."""
        used = {step.instance.lemma for case in self.cases for step in case.steps}
        return sorted(used, key=lambda lemma: lemma.number)


def prove(equation: Equation, families: Iterable[Family]) -> Proof:
    """Raises `Unproved` at the first obligation that is left open."""
    lemmas, cases = prove_lemmas(equation), list[Case]()
    finished(f"{len(lemmas)} lemmas")
    for family in families:
        parts = cover(family.region, partial(_discharge, equation, family))
        cases += (replace(case, splits=splits) for case, splits in parts)
        finished(family.title)
    return Proof(equation, tuple(cases))


def _discharge(equation: Equation, family: Family, region: Region) -> Case:
    obligation = family.obligation(region)
    reader = RegionEvaluator(equation, obligation.counts, frozenset({theta}))
    values = {name: reader(*formula) for name, formula in obligation.quantities.items()}
    sides = {
        name: (reader(left, values), reader(right, values))
        for name, (left, right) in obligation.goals.items()
    }
    centre = None
    if (atom := obligation.centre) is not None:
        centre = Total(atom.name, tuple(integer(one, obligation.counts) for one in atom.args))
    steps = eliminate(reader, prove_lemmas(equation), sides, centre)
    if X in values and not _never_negative(equation, reader, *obligation.quantities[X]):
        raise Unproved("the position is the logarithm of a quantity that may be negative")
    return Case(family.title, region, reader.frame, obligation, steps)


def _never_negative(
    equation: Equation, reader: RegionEvaluator, formula: Expr, scope: Bindings
) -> bool:
    """The goals would hold for −X too. They divide by X, so this makes it positive."""
    if has_no_negative_term(reader.frame, reader(formula, scope)):
        return True
    if isinstance(formula, sympy.Piecewise):
        parts = (branch_of(formula, scope),)
    elif formula.is_Add or formula.is_Mul:
        parts = formula.args
    elif formula.is_Pow:
        parts = (formula.base,)
    elif formula.func in equation.closed_form.named and formula.name in bimoment_labels(equation):
        return at_most(ZERO, integer(formula.args[0], scope))
    else:
        return False
    return all(_never_negative(equation, reader, part, scope) for part in parts)
