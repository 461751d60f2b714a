"""An equation's stated ODEs, rearranged so that bounds on them lose nothing to cancellation.

Each rate is returned as a function of one list of balls. For a rate at a site, that list has four
entries for each component: what the sites to the left add to the wave there, the site's own
amplitude, what the sites to the right add, and the total. For a rate across a gap, it has the
entries of the two sites, and then E = e^−gap, 1 − E and 1 / (1 − E).
"""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, reduce
from typing import Any

import sympy
from sympy import Expr, Symbol

from peakonsym.algebra.numeric.balls import Ball, real
from peakonsym.equations.record import Equation
from peakonsym.equations.symbols import m, u, u_x, v, v_x

Rate = Callable[[Sequence[Ball]], Ball]
_DECAY, _REST, _NEAR, _SUM = sympy.symbols("decay rest near sum")


@dataclass(frozen=True)
class _Site:
    """The symbols of a site's values, four for each component, and the ODEs' symbols in them."""

    values: list[tuple[Symbol, ...]]
    meanings: dict[Symbol, Expr]


def has_continuous_velocity(equation: Equation) -> bool:
    """Whether x' is one function of the waves alone. Then only unbounded amplitudes close a gap."""
    velocity, *others = {ode.velocity for ode in equation.odes.values()}
    return not others and velocity.free_symbols <= {u, v}


@cache
def growth(equation: Equation, component: str) -> Rate:
    """m'/m at a site."""
    site = _site(equation, component, "")
    rate = sympy.cancel(equation.odes[component].growth / m)
    return _compiled(rate.xreplace(site.meanings), sympy.flatten(site.values))


@cache
def opening(equation: Equation, first: str, second: str) -> Rate:
    """gap' / (1 − E), between sites of two components."""
    one, two = _site(equation, first, "1"), _site(equation, second, "2")
    current = equation.odes[first].velocity.xreplace(one.meanings)
    if not has_continuous_velocity(equation):
        difference = equation.odes[second].velocity.xreplace(two.meanings) - current
        return _compiled(
            _NEAR * sympy.factor(_from_outside(difference, one, two)), _across(one, two)
        )
    rate = 0
    for (left, own, _, wave), (_, next_own, right, next_wave) in zip(
        one.values, two.values, strict=True
    ):
        changed = current.xreplace({wave: next_wave})
        rise = right + next_own - left - own  # of the wave across the gap, divided by 1 − E
        rate, current = (
            rate + sympy.cancel((changed - current) / (next_wave - wave)) * rise,
            changed,
        )
    return _compiled(rate, _across(one, two))


@cache
def joint_growth(equation: Equation, component: str) -> Rate:
    """(m_1 + m_2)' for two neighbours of one component. The list ends with m_1 + m_2 itself."""
    one, two = _site(equation, component, "1"), _site(equation, component, "2")
    total = sum(equation.odes[component].growth.xreplace(site.meanings) for site in (one, two))
    rate = _from_outside(total, one, two).xreplace({two.meanings[m]: _SUM - one.meanings[m]})
    return _compiled(sympy.expand(rate.xreplace({_DECAY: 1 - _REST})), [*_across(one, two), _SUM])


def _site(equation: Equation, component: str, tag: str) -> _Site:
    values = []
    meanings: dict[Symbol, Expr] = {}
    for letter, (height, slope) in zip(equation.components, ((u, u_x), (v, v_x)), strict=False):
        left, own, right, wave = symbols = tuple(Symbol(name + letter + tag) for name in "LmRh")
        values.append(symbols)
        meanings |= {height: wave, slope: right - left} | ({m: own} if letter == component else {})
    return _Site(values, meanings)


def _across(one: _Site, two: _Site) -> list[Symbol]:
    return [*sympy.flatten(one.values + two.values), _DECAY, _REST, _NEAR]


def _from_outside(expression: Expr, one: _Site, two: _Site) -> Expr:
    """In terms of two neighbours' amplitudes, and the tails that reach them from outside."""
    inner: dict[Symbol, Expr] = {}
    absent: dict[Symbol, int] = {}
    for first, second in zip(one.values, two.values, strict=True):
        (left, own, inner_right, wave), (inner_left, next_own, right, next_wave) = first, second
        leftward, rightward = _DECAY * (next_own + right), _DECAY * (left + own)
        inner |= {inner_right: leftward, wave: left + own + leftward}
        inner |= {inner_left: rightward, next_wave: rightward + next_own + right}
        absent |= dict.fromkeys({own, next_own} - {one.meanings[m], two.meanings[m]}, 0)
    return expression.xreplace(inner).xreplace(absent)


def _compiled(polynomial: Expr, symbols: list[Symbol]) -> Rate:
    """A function of the symbols' values that only adds and multiplies."""
    if polynomial.is_Symbol:
        return operator.itemgetter(symbols.index(polynomial))
    if polynomial.is_Rational:
        return lambda values: real(polynomial.p) / polynomial.q
    operands = [polynomial.base] * polynomial.exp if polynomial.is_Pow else polynomial.args
    parts = [_compiled(operand, symbols) for operand in operands]
    combine: Any = operator.add if polynomial.is_Add else operator.mul
    return lambda values: reduce(combine, [part(values) for part in parts])
