"""The checks that formulas pass before they are written."""

from functools import cache

import sympy
from sympy import Expr

from peakonsym._errors import RefutedError, UndecidedError
from peakonsym.equations.odes import LEFT, RIGHT, shares, tails
from peakonsym.equations.record import Equation
from peakonsym.equations.selection import make_train
from peakonsym.equations.symbols import dt, u
from peakonsym.equations.train import Train
from peakonsym.equations.validation import validate
from peakonsym.pde.odes import prove_stated_odes
from peakonsym.proof.every_n import prove_characteristics, prove_every_layout, prove_every_n
from peakonsym.proof.identity import decide
from peakonsym.proof.verdict import Verdict
from peakonsym.proof.verification import check_train

_SEED = 0  # so that a sampled export is the same on every run
_LARGEST_TRIAL = 3


def require(verdict: Verdict) -> Verdict:
    """Pass a verdict on if it allows an export, and otherwise raise the error for its exit code."""
    if verdict.verdict in ("proved", "sampled"):
        return verdict
    error = RefutedError if verdict.verdict == "refuted" else UndecidedError
    raise error(f"nothing was exported. {verdict}")


def checked(train: Train, characteristics: bool) -> Verdict:
    """The verdict for a header, which is the weaker one if there are characteristics too."""
    _from_the_pde(train.equation)
    verdict = _sites(train)
    if not characteristics:
        return verdict
    if train.is_generic:
        _curves_for_every_n(train.equation)
        return verdict
    name, sampled = f"the characteristics of {train.name}", verdict.verdict == "sampled"
    verdicts = [
        require(decide(*_curve_ode(train, level), train, name=name, sampled=sampled, seed=_SEED))
        for level in range(train.n + 1)
    ]
    sampling = [each for each in (verdict, *verdicts) if each.sampling]
    return max(sampling, key=_error_bound, default=verdict)


def checked_in_general(equation: Equation, every_layout: bool, characteristics: bool) -> Verdict:
    _from_the_pde(equation)
    if characteristics:
        _curves_for_every_n(equation)
    verdict = (prove_every_layout if every_layout else prove_every_n)(equation)
    if verdict.verdict == "undecided":  # A wrong formula usually fails at a small N.
        for n in range(equation.smallest_n, _LARGEST_TRIAL + 1):
            _sites(make_train(equation, n))
    return require(verdict)


@cache
def _from_the_pde(equation: Equation) -> Verdict:
    """An export says that its wave solves the PDE, and the other checks start from the ODEs."""
    validate(equation, equation.name)
    return require(prove_stated_odes(equation))


@cache
def _sites(train: Train) -> Verdict:
    return require(check_train(train))


@cache
def _curves_for_every_n(equation: Equation) -> Verdict:
    return require(prove_characteristics(equation))


def _error_bound(verdict: Verdict) -> int:
    return verdict.sampling.error_bound_log2 if verdict.sampling else 0


def _curve_ode(train: Train, level: int) -> tuple[Expr, Expr]:
    """X' = power X velocity(u) as two sides, for X = exp(power ξ) with k = level."""
    equation, form = train.equation, train.equation.closed_form
    parts = zip(*(shares(equation, s.position, s.amplitude) for s in train.sites), strict=True)
    left, right = (
        tails(side, train.layout, own, sympy.S.Zero)[train.n - level][side["u"]]
        for side, own in zip((LEFT, RIGHT), parts, strict=True)
    )
    curve, root = train.at_level(form.characteristic, level), sympy.Dummy(positive=True)
    # u = (left + right exp(2ξ)) exp(−ξ), and the velocity is a power of u, so no root remains.
    wave = (left + right * curve ** (2 // form.power)) / root
    rate = form.power * root**form.power * equation.odes["u"].velocity.xreplace({u: wave})
    return dt(curve), rate.xreplace({root: curve ** sympy.Rational(1, form.power)})
