"""Prove the closed form for one train by exact substitution into all its ODEs, with no lemmas."""

from collections.abc import Callable
from dataclasses import replace

from peakonsym._errors import InputError
from peakonsym.equations.train import Train
from peakonsym.proof.fixed_n.judge import judge
from peakonsym.proof.fixed_n.rules.goals import (
    Proposition,
    characteristics_move,
    closed_form_solves,
)
from peakonsym.proof.sampling import blank_verdict, find_counterexample, undefined_site
from peakonsym.proof.verdict import Verdict


def prove_by_expansion(train: Train) -> Verdict:
    """Use the prover that decides users' claims. A refutation names the smallest N found."""
    blank = blank_verdict(train)
    if (example := undefined_site(train)) is not None:
        verdict = replace(blank, verdict="refuted", counterexample=example, conditions=())
    else:
        verdict = _judge(closed_form_solves, train, blank)
    if verdict.counterexample is not None and train.is_generic:
        smaller = find_counterexample(train.equation, train.n - 1)
        return replace(verdict, counterexample=smaller or verdict.counterexample)
    return verdict


def prove_characteristics_by_expansion(train: Train) -> Verdict:
    """Prove that the stated curves move with the wave, with k = 0..N sites to their right."""
    if train.equation.closed_form.characteristic is None:
        raise InputError(f"no characteristics are stated for {train.equation.name}")
    blank = blank_verdict(train, f"{train.name} characteristics")
    blank = replace(blank, conditions=(*blank.conditions, "each curve lies in its own gap"))
    return _judge(characteristics_move, train, blank)


def _judge(state: Callable[[Train], Proposition], train: Train, blank: Verdict) -> Verdict:
    """A closed form that is defined nowhere is the product's fault, not bad input."""
    try:
        return judge(state(train), blank)
    except InputError as error:
        return replace(blank, reason=f"the closed form is not defined: {error}", conditions=())
