"""Decide a user's own identity, or own solution of the ODEs, at a given N and in this process.

`proved` means true for all values of the symbols that their assumptions allow, wherever the
expressions are defined, and that they are defined somewhere. docs/deciding.md has the argument.
"""

from collections.abc import Sequence
from numbers import Rational

import sympy
from sympy import Expr, Symbol

from peakonsym._errors import InputError
from peakonsym.equations import find_equation
from peakonsym.equations.record import Equation
from peakonsym.equations.symbols import t
from peakonsym.equations.train import Train
from peakonsym.proof.engine.finite_field import sample
from peakonsym.proof.engine.judge import judge
from peakonsym.proof.engine.scope import scope_of
from peakonsym.proof.engine.statements import Identity, Solves
from peakonsym.proof.verdict import ODE_CONDITIONS, Verdict


def decide(
    left: Expr,
    right: Expr,
    train: Train | None = None,
    *,
    name: str,
    sampled: bool = False,
    seed: int | None = None,
) -> Verdict:
    """Decide left = right. The sides may be unevaluated trees in the train's sums and parameters.

    With `sampled`, a rational identity is only tested in a finite field. A claim that is defined
    nowhere, such as one with a denominator that is identically zero, raises InputError.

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
    time: Symbol = t,
    conditional: bool = False,
) -> Verdict:
    """Decide whether positions and amplitudes, from left to right, solve the peakon ODEs.

    With `conditional`, a sign under a logarithm or root that cannot be established becomes a
    stated condition of the verdict.
    """
    equation = find_equation(equation)
    if not len(x) == len(m) == len(layout):
        raise InputError(f"{len(layout)} sites need as many positions and amplitudes")
    x, m = ([*map(as_expression, values)] for values in (x, m))
    scope, power = scope_of([*x, *m], train, time, conditional), equation.closed_form.power
    sites = [
        (
            _exp(power, x_k),
            m_k if power == 1 else sympy.Mul(m_k, _exp(1 - power, x_k), evaluate=False),
        )
        for x_k, m_k in zip(x, m, strict=True)
    ]
    blank = Verdict(
        name=name,
        equation=equation.name,
        n=len(layout),
        verdict="undecided",
        conditions=ODE_CONDITIONS,
    )
    return judge(Solves(scope, equation, layout, sites, m), blank)


def as_expression(value: object) -> Expr:
    """A SymPy expression or a Python number. Text is refused, since SymPy would run it as code."""
    if isinstance(value, Rational) and not isinstance(value, bool):
        return sympy.Rational(int(value.numerator), int(value.denominator))
    if isinstance(value, float):
        return sympy.Float(value)
    if not isinstance(value, Expr) or value.is_Matrix:
        raise InputError(f"expected a SymPy expression or a number, not {type(value).__name__}")
    return value


def _exp(scale: int, x: Expr) -> Expr:
    return sympy.exp(sympy.Mul(scale, x, evaluate=False), evaluate=False)
