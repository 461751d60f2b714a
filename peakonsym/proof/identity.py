"""Decide a user's identity, inequality or solution of the ODEs, at a given N and in this process.

`proved` means true for all values of the symbols that their assumptions allow, wherever the
expressions are defined, and that they are defined somewhere. docs/deciding.md has the argument.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from numbers import Rational

import sympy
from sympy import Expr

from peakonsym._errors import InputError
from peakonsym.equations import find_equation
from peakonsym.equations.record import Equation
from peakonsym.equations.symbols import dt
from peakonsym.equations.train import Train
from peakonsym.expressions.trees import OutsideError, difference
from peakonsym.proof.fixed_n import kinks
from peakonsym.proof.fixed_n.judge import judge, require_satisfiable
from peakonsym.proof.fixed_n.rules.assumptions import Assumptions, scope_of
from peakonsym.proof.fixed_n.rules.goals import Identity, formulas_solve
from peakonsym.proof.fixed_n.search.finite_field import sample
from peakonsym.proof.fixed_n.search.points import first_points, signs_at_points
from peakonsym.proof.fixed_n.search.pointwise import Point
from peakonsym.proof.system import NO_SYSTEM, Relation, System
from peakonsym.proof.verdict import ODE_CONDITIONS, Verdict

_ORDER_POINTS = 60
_NEVER_IN_ORDER = (
    "warning: the sites were out of order at every point tried, and wherever they are, "
    "these ODEs are not the peakons'"
)


def decide(
    left: Expr,
    right: Expr,
    train: Train | None = None,
    *,
    name: str,
    relation: Relation = "=",
    system: System = NO_SYSTEM,
    sampled: bool = False,
    seed: int | None = None,
    proves: bool = True,
) -> Verdict:
    """Decide left = right, left < right or left <= right, wherever the assumptions hold.

    The sides may be unevaluated trees in the train's sums and parameters, and in the symbols and
    sums of an author's system. Assumptions that contradict each other raise InputError.

    With `sampled`, a rational identity is only tested in a finite field. Without `proves`, no proof
    is attempted for any other claim either. A claim that is defined nowhere, such as one with a
    denominator that is identically zero, raises InputError.

    >>> from peakonsym.equations.symbols import t
    >>> from sympy import cosh, exp, sinh
    >>> decide(cosh(t) + sinh(t), exp(t), name="Euler").verdict
    'proved'
    """
    sides = [as_expression(left), as_expression(right)]
    scope = scope_of(sides, train, system=system, relation=relation)
    statement = Identity(scope, "the claim", *sides)
    blank = Verdict(
        name=name,
        equation=train.equation.name if train else None,
        n=train.n if train else None,
        verdict="undecided",
    )
    if sampled and (verdict := sample(statement, blank, seed)) is not None:
        return verdict
    verdict = judge(statement, blank, proves=proves)
    if verdict and (condition := kinks.left_out(scope)):
        return replace(verdict, conditions=(*verdict.conditions, condition), skips_kinks=True)
    is_open = verdict.verdict == "undecided" and not verdict.is_fault
    if is_open and (example := kinks.failure_at_a_jump(statement)):
        return replace(blank, verdict="refuted", counterexample=example)
    return verdict


def has_a_point(system: System, train: Train | None) -> bool:
    """Whether values were found that satisfy the hypotheses. A contradiction raises InputError."""
    scope = scope_of([], train, system=system, relation="<")
    if next(first_points(scope, 2), None) is not None:
        return True
    try:
        require_satisfiable(scope)
    except OutsideError:
        return False
    return True


def decide_solves(
    equation: str | Equation,
    layout: str,
    x: Sequence[Expr],
    m: Sequence[Expr],
    train: Train | None = None,
    *,
    name: str,
    system: System = NO_SYSTEM,
) -> Verdict:
    """Decide whether positions and amplitudes, from left to right, solve the peakon ODEs."""
    equation = find_equation(equation)
    blank = Verdict(
        name=name,
        equation=equation.name,
        n=len(layout),
        verdict="undecided",
        conditions=ODE_CONDITIONS,
    )
    if not len(x) == len(m) == len(layout):
        raise InputError(f"{len(layout)} sites need as many positions and amplitudes")
    x, m = ([*map(as_expression, values)] for values in (x, m))
    scope = scope_of([*x, *m, *map(dt, [*x, *m])], train, system=system)
    verdict = judge(formulas_solve(scope, equation, layout, x, m), blank)
    return with_order_warning(verdict, scope, x)


def with_order_warning(verdict: Verdict, scope: Assumptions, x: Sequence[Expr]) -> Verdict:
    """A proof for sites in order says nothing if they never are, so warn if that seems so."""
    if verdict and never_in_order(scope, x, first_points(scope, _ORDER_POINTS)):
        return replace(verdict, reason=_NEVER_IN_ORDER)
    return verdict


def never_in_order(scope: Assumptions, x: Sequence[Expr], points: Iterable[Point]) -> bool:
    """Whether the sites are out of order at each point that tells, and some point does."""
    gaps, found = [difference(right, left) for left, right in pairwise(x)], False
    for _, _, signs in signs_at_points(scope, gaps, points):
        if all(sign > 0 for sign in signs):
            return False
        found = True
    return found


def as_expression(value: object) -> Expr:
    """A SymPy expression or a Python number. Text is refused, since SymPy would run it as code."""
    if isinstance(value, Rational) and not isinstance(value, bool):
        return sympy.Rational(int(value.numerator), int(value.denominator))
    if isinstance(value, float):
        return sympy.Float(value)
    if not isinstance(value, Expr) or value.is_Matrix:
        raise InputError(f"expected a SymPy expression or a number, not {type(value).__name__}")
    return value
