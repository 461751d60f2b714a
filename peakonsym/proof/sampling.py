"""Test a closed form in a large prime field, and find the smallest N at which a wrong one fails."""

import contextlib
from dataclasses import replace

import sympy

from peakonsym._errors import InputError
from peakonsym.equations.record import Equation
from peakonsym.equations.selection import make_train
from peakonsym.equations.train import Train
from peakonsym.expressions.trees import OutsideError
from peakonsym.proof.fixed_n.rules.assumptions import scope_of
from peakonsym.proof.fixed_n.rules.goals import closed_form_solves
from peakonsym.proof.fixed_n.search.finite_field import choose_seed, passes, sample
from peakonsym.proof.fixed_n.search.points import (
    QUICK,
    THOROUGH,
    first_points,
    search,
    signs_at_points,
)
from peakonsym.proof.verdict import ODE_CONDITIONS, Counterexample, Verdict

SEARCH_UP_TO = 12


def blank_verdict(train: Train, name: str | None = None) -> Verdict:
    """An undecided verdict on the train, for a method to fill in."""
    return Verdict(
        name=name or train.name,
        equation=train.equation.name,
        n=train.n,
        verdict="undecided",
        conditions=ODE_CONDITIONS,
    )


def sample_solution(train: Train, seed: int | None = None) -> Verdict:
    """Put the closed form into all the train's ODEs, at a random point modulo a random prime.

    The same seed gives the same prime and point. This is evidence, and never a proof.
    """
    blank, seed = blank_verdict(train), choose_seed(seed)
    try:
        if (sampling := passes(closed_form_solves(train), seed)) and not _negative_site(train):
            return replace(blank, verdict="sampled", sampling=sampling)
        reason = f"the ODEs fail modulo the prime of seed {seed}, but at no small rational point"
    except ZeroDivisionError:
        reason = f"a denominator is zero at the point of seed {seed}, and probably everywhere"
    except InputError as error:
        reason = f"the closed form is not defined: {error}"
    except OutsideError as error:
        reason = str(error)
    if (example := smallest_counterexample(train)) is not None:
        return replace(blank, verdict="refuted", counterexample=example, conditions=())
    return replace(blank, reason=reason, conditions=())


def find_counterexample(equation: Equation, up_to: int = SEARCH_UP_TO) -> Counterexample | None:
    """Where the closed form fails, at the smallest N for which a rational point shows it."""
    sizes = range(equation.smallest_n, up_to + 1)
    examples = (_counterexample(make_train(equation, n, limit=up_to)) for n in sizes)
    return next(filter(None, examples), None)


def smallest_counterexample(train: Train) -> Counterexample | None:
    """A counterexample for the train, or for a smaller one if N alone selects it."""
    smaller = find_counterexample(train.equation, train.n - 1) if train.is_generic else None
    return smaller or _counterexample(train)


def undefined_site(train: Train) -> Counterexample | None:
    """A site whose formulas have no real value, as when a wrong index gives an empty sum."""
    for at, site in enumerate(train.sites, 1):
        if site.position == 0 or sympy.Tuple(site.position, site.amplitude).has(
            sympy.zoo, sympy.nan
        ):
            claim = f"the closed form of site {at}"
            remark = "whatever the parameters, it divides by zero or takes the logarithm of zero"
            return Counterexample(claim, train.n, {}, "undefined", "a real number", remark)
    return _negative_site(train)


def _negative_site(train: Train) -> Counterexample | None:
    """The ODEs in X = exp(power x) can hold for a negative X too, which is no position."""
    if train.n > SEARCH_UP_TO or train.multiplicities or train.antiresonant:
        return None  # rationals grow long with N, and those families' sites need not be real
    positions = [site.position for site in train.sites]
    scope = scope_of(positions, train)
    with contextlib.suppress(InputError, OutsideError):
        for point, values, signs in signs_at_points(scope, positions, first_points(scope, 2)):
            if -1 in signs:
                at, shown = signs.index(-1), {str(name): str(v) for name, v in point.items()}
                claim, left = f"the closed form of site {at + 1}", values[at].text()
                remark = "the position is the logarithm of this number"
                return Counterexample(claim, train.n, shown, left, "a positive number", remark)
    return None


def _counterexample(train: Train) -> Counterexample | None:
    """Rationals grow long with N, so they are tried only once a prime field has shown a failure."""
    if (example := undefined_site(train)) is not None:
        return example
    with contextlib.suppress(InputError, OutsideError):
        statement = closed_form_solves(train)
        if sample(statement, blank_verdict(train), seed=train.n) is None:
            finding = search(statement, QUICK)
            if finding.counterexample is None and finding.is_defined:
                finding = search(statement, THOROUGH)
            return finding.counterexample
    return None
