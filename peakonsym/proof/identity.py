"""Decide a user's own identity, or own solution of the ODEs, at a given N and in this process.

`proved` means true for all values of the symbols that their assumptions allow, wherever the
expressions are defined, and that they are defined somewhere. docs/deciding.md has the argument.
"""

from collections.abc import Sequence
from dataclasses import replace
from numbers import Rational

import sympy
from sympy import Expr

from peakonsym._errors import InputError
from peakonsym.equations import find_equation
from peakonsym.equations.record import Equation
from peakonsym.equations.train import Train
from peakonsym.proof.fixed_n.assumptions import scope_of
from peakonsym.proof.fixed_n.finite_field import sample
from peakonsym.proof.fixed_n.goals import Identity, formulas_solve
from peakonsym.proof.fixed_n.judge import judge
from peakonsym.proof.system import NO_SYSTEM, Relation, System
from peakonsym.proof.verdict import ODE_CONDITIONS, Verdict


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
) -> Verdict:
    """Decide left = right. The sides may be unevaluated trees in the train's sums and parameters.

    With `sampled`, a rational identity is only tested in a finite field. A claim that is defined
    nowhere, such as one with a denominator that is identically zero, raises InputError.

    >>> from peakonsym.equations.symbols import t
    >>> from sympy import cosh, exp, sinh
    >>> decide(cosh(t) + sinh(t), exp(t), name="Euler").verdict
    'proved'
    """
    sides = [as_expression(left), as_expression(right)]
    statement = Identity(scope_of(sides, train), "the claim", *sides)
    blank = Verdict(
        name=name,
        equation=train.equation.name if train else None,
        n=train.n if train else None,
        verdict="undecided",
    )
    if relation != "=" or system != NO_SYSTEM:
        return replace(blank, reason="the prover does not read an author's own system yet")
    if sampled and (verdict := sample(statement, blank, seed)) is not None:
        return verdict
    return judge(statement, blank)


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
    return judge(formulas_solve(scope_of([*x, *m], train), equation, layout, x, m), blank)


def as_expression(value: object) -> Expr:
    """A SymPy expression or a Python number. Text is refused, since SymPy would run it as code."""
    if isinstance(value, Rational) and not isinstance(value, bool):
        return sympy.Rational(int(value.numerator), int(value.denominator))
    if isinstance(value, float):
        return sympy.Float(value)
    if not isinstance(value, Expr) or value.is_Matrix:
        raise InputError(f"expected a SymPy expression or a number, not {type(value).__name__}")
    return value
