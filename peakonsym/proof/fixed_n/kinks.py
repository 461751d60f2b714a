"""The points at which the argument of `abs` or `sign` is 0.

A derivative has no value there, so a proof leaves them out, and its verdict must say so. Without a
derivative they count like any other point, though a search among rational points may miss them.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

import sympy
from sympy import Expr, S

from peakonsym._errors import InputError
from peakonsym.expressions import arithmetic
from peakonsym.expressions.trees import (
    OutsideError,
    functions_in,
    linear_form,
    shorten,
    substitute,
    symbols_in,
)
from peakonsym.proof.fixed_n.rules.assumptions import Assumptions, compared, scope_of
from peakonsym.proof.fixed_n.rules.goals import Identity
from peakonsym.proof.fixed_n.rules.models import Parameters
from peakonsym.proof.fixed_n.rules.sign_cases import prove
from peakonsym.proof.fixed_n.search.points import QUICK, search
from peakonsym.proof.system import Inequality, System
from peakonsym.proof.verdict import Counterexample

_MOST_JUMPS = 6  # that are searched for a counterexample


def left_out(scope: Assumptions) -> str | None:
    """The condition that lists the kinks which the hypotheses are not shown to exclude."""
    divisors = {part.base for part in scope.parts if part.is_Pow and part.exp == -1}
    carried_out = {part.args[0] for part in scope.signed} & divisors  # |f|' is |f| f'/f
    arguments = (scope.kinks & {part.args[0] for part in scope.signed}) | carried_out
    reachable = (each for each in sorted(arguments, key=str) if not _is_excluded(each, scope))
    if (first := next(reachable, None)) is None:
        return None
    if next(reachable, None) is None and not functions_in([first]):
        return f"away from the peak, where {shorten(first.doit())} = 0"
    return "away from the peaks, where an argument of abs or sign under a derivative is 0"


def _is_excluded(argument: Expr, scope: Assumptions) -> bool:
    if not functions_in([argument]):
        plain = (each for each in scope.hypotheses if not functions_in([each.left, each.right]))
        return _is_never_zero(argument, tuple(plain))
    ends, train = compared(argument), scope.train
    if not ends or train is None or not scope.is_simple:
        return any(_says_nonzero(each, argument) for each in scope.hypotheses)
    sites = {part for position in train.positions for part in linear_form(position)}
    return sites.issuperset(ends)  # the sites are in order, by a theorem or by a hypothesis


def _says_nonzero(hypothesis: Inequality, argument: Expr) -> bool:
    gap = arithmetic.add([hypothesis.right, arithmetic.negative(hypothesis.left)])
    forms = (linear_form(argument), linear_form(arithmetic.negative(argument)))
    return hypothesis.relation == "<" and linear_form(gap) in forms


@lru_cache(maxsize=1024)
def _is_never_zero(argument: Expr, hypotheses: tuple[Inequality, ...]) -> bool:
    size = arithmetic.apply("abs", [argument])
    with suppress(OutsideError, InputError):
        scope = scope_of([size], None, system=System(assumptions=hypotheses), relation="<")
        return not prove(Identity(scope, "", S.Zero, size), Parameters).conditions
    return False


def failure_at_a_jump(statement: Identity) -> Counterexample | None:
    """Solve f = 0 for a real constant, where sign(f) stands in the claim, and try points there."""
    scope = statement.scope
    if scope.directions or scope.own_sums:
        return None  # putting a formula in for the constant would change a derivative or a sum
    for constant, root in list(_roots(scope))[:_MOST_JUMPS]:
        with suppress(OutsideError, InputError):
            left, right = (_at(side, constant, root) for side in (statement.left, statement.right))
            given = tuple(
                replace(
                    one, left=_at(one.left, constant, root), right=_at(one.right, constant, root)
                )
                for one in scope.system.assumptions
            )
            system = replace(scope.system, assumptions=given)
            there = scope_of([left, right], scope.train, system=system, relation=scope.relation)
            found = search(Identity(there, statement.label, left, right), QUICK).counterexample
            if found is not None:
                remark = f"there {constant} has the value at which an argument of sign is 0"
                values = {**found.values, str(constant): _text_of(root, found)}
                return replace(found, values=values, remark=remark)
    return None


def _text_of(root: Expr, example: Counterexample) -> str:
    """Its exact value at the example's point: a fraction, or else a formula."""
    given = (symbol for symbol in symbols_in([root]) if str(symbol) in example.values)
    point = {symbol: S(Fraction(example.values[str(symbol)])) for symbol in given}
    value = substitute(root, point).doit()
    return str(value) if value.is_Rational else shorten(value)


def _roots(scope: Assumptions) -> Iterator[tuple[Expr, Expr]]:
    built_in = {scope.time, *(scope.train.symbols if scope.train else ())}
    for argument in (part.args[0] for part in scope.signed if part.func is sympy.sign):
        form = linear_form(argument)
        for constant in (part for part in form if part.is_Symbol and part not in built_in):
            others = [part for part in form if part != constant]
            if not scope.sign_of(constant) and constant not in symbols_in(others):
                shares = ([S(-form[part] / form[constant]), part] for part in others)
                yield constant, arithmetic.add(map(arithmetic.multiply, shares))


def _at(tree: Expr, constant: Expr, value: Expr) -> Expr:
    return substitute(tree, {constant: value})
