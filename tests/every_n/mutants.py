"""Seeded changes of one index, label, sign or constant in an equation's stated formulas."""

import random
from dataclasses import replace

import sympy
from sympy import Lambda
from sympy.core.function import AppliedUndef


def with_form(equation, **changes):
    return replace(equation, closed_form=replace(equation.closed_form, **changes))


def with_lemmas(equation, **changes):
    return replace(equation, lemmas=replace(equation.lemmas, **changes))


def variants(expression):
    """Every expression that differs from this one in a single place."""
    if isinstance(expression, AppliedUndef) and not any(
        a.has(AppliedUndef) for a in expression.args
    ):
        changes = [(at, part + step) for at, part in enumerate(expression.args) for step in (1, -1)]
    elif expression.is_Rational:
        return [expression + 1, -expression]
    elif expression.is_Pow:
        base, exponent = expression.args
        return [base ** (exponent + 1), *(one**exponent for one in variants(base))]
    elif isinstance(expression, sympy.Piecewise):
        changes = [
            (at, (one, branch.cond))
            for at, branch in enumerate(expression.args)
            for one in variants(branch.expr)
        ]
    elif isinstance(expression, sympy.Sum | sympy.Product):
        bound, low, high = expression.limits[0]
        changes = [(0, one) for one in variants(expression.function)] + [
            (1, (bound, low + 1, high))
        ]
    else:
        changes = [(at, one) for at, part in enumerate(expression.args) for one in variants(part)]
        if expression.is_Add:
            changes += [(at, f * part) for at, part in enumerate(expression.args) for f in (-1, 2)]
    parts = expression.args
    return [expression.func(*parts[:at], new, *parts[at + 1 :]) for at, new in changes]


def _changed(expression, rng):
    options = [*variants(expression), -expression, 2 * expression + int(expression == 0)]
    return rng.choice([one for one in options if one != expression])


def _changed_entry(entries, rng):
    at = rng.randrange(len(entries))
    return (*entries[:at], _changed(entries[at], rng), *entries[at + 1 :])


def mutate(equation, part, seed):
    rng, form = random.Random(f"{equation.name} {part} {seed}"), equation.closed_form
    if part in ("position", "amplitude", "characteristic"):
        return with_form(equation, **{part: _changed(getattr(form, part), rng)})
    if part == "definition":
        table = rng.choice([name for name in ("named", "shorthands") if getattr(form, name)])
        name, old = rng.choice(list(getattr(form, table).items()))
        new = Lambda(old.variables, _changed(old.expr, rng))
        return with_form(equation, **{table: {**getattr(form, table), name: new}})
    if part == "ode":
        component, field = rng.choice(equation.components), rng.choice(["velocity", "growth"])
        ode = equation.odes[component]
        ode = replace(ode, **{field: _changed(getattr(ode, field), rng)})
        return replace(equation, odes={**equation.odes, component: ode})
    if part == "tail" and equation.has_layouts:
        return with_lemmas(equation, group_tails=_changed_entry(equation.lemmas.group_tails, rng))
    assert part == "tail"
    return with_form(equation, tails=_changed_entry(form.tails, rng))
