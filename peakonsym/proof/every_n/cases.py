"""Discharge obligations region by region, and keep what a reader needs to follow the proof."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

from peakonsym.equations.record import Equation
from peakonsym.equations.symbols import theta
from peakonsym.proof.child import finished
from peakonsym.proof.every_n.elimination import Step, eliminate
from peakonsym.proof.every_n.frame import Frame, Total
from peakonsym.proof.every_n.lemmas import Lemma, prove_lemmas
from peakonsym.proof.every_n.obligations import Family, Obligation
from peakonsym.proof.every_n.reading import Reader, integer
from peakonsym.proof.every_n.regions import Region, cover


@dataclass(frozen=True)
class Case:
    """In the region, the steps reduce each of the obligation's goals to 0 = 0."""

    title: str
    region: Region
    frame: Frame
    obligation: Obligation
    steps: tuple[Step, ...]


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
        cases += cover(family.region, partial(_discharge, equation, family))
        finished(family.title)
    return Proof(equation, tuple(cases))


def _discharge(equation: Equation, family: Family, region: Region) -> Case:
    obligation = family.obligation(region)
    reader = Reader(equation, obligation.counts, frozenset({theta}))
    values = {name: reader(*formula) for name, formula in obligation.quantities.items()}
    sides = {
        name: (reader(left, values), reader(right, values))
        for name, (left, right) in obligation.goals.items()
    }
    centre = None
    if (atom := obligation.centre) is not None:
        centre = Total(atom.name, tuple(integer(one, obligation.counts) for one in atom.args))
    steps = eliminate(reader, prove_lemmas(equation), sides, centre)
    return Case(family.title, region, reader.frame, obligation, steps)
