"""The stated ODEs at one site, in the rational coordinates X and M of the closed form.

For x_1 < ... < x_N a wave is `left` exp(−x) + `right` exp(x) near a site, plus the site's own
peakon. Here `left` sums m exp(x) over its sites to the left, and `right` sums m exp(−x) over those
to the right. So the ODEs need no absolute values.
"""

import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any

import sympy
from sympy import Expr, Symbol

from peakonsym.algebra.any_ring.evaluate import Evaluator
from peakonsym.equations.record import Equation
from peakonsym.equations.symbols import m, u, u_x, v, v_x, x

X, M = Symbol("X", positive=True), Symbol("M", real=True)
LEFT = {component: Symbol(f"left_{component}") for component in "uv"}
RIGHT = {component: Symbol(f"right_{component}") for component in "uv"}
_WAVES = {"u": (u, u_x), "v": (v, v_x)}


def in_coordinates(equation: Equation, expression: Expr) -> Expr:
    """Rewrite a small expression in a site's x and m in terms of X and M."""
    power, root = equation.closed_form.power, sympy.Dummy(positive=True)
    values = {x: sympy.log(root), m: M * root ** (power - 1)}
    in_root = sympy.cancel(expression.rewrite(sympy.exp).subs(values).subs(root, root**2))
    return sympy.factor(in_root.subs(root, X ** sympy.Rational(1, 2 * power)))


def shares(equation: Equation, position: Any, amplitude: Any) -> tuple[Any, Any]:
    """m exp(x) and m exp(−x), which a site adds to the two tails, from its X and M in any field."""
    if equation.closed_form.power == 1:
        return amplitude * position, amplitude / position
    return amplitude * position, amplitude


@cache
def local_rates(equation: Equation, component: str) -> tuple[Expr, Expr]:
    """X'/X and M'/M at a site of the component, in X, M, LEFT and RIGHT."""
    waves = {}
    for name, (height, slope) in _WAVES.items():
        left, right = LEFT[name] * sympy.exp(-x), RIGHT[name] * sympy.exp(x)
        waves[height] = left + right + (m if name == component else 0)
        waves[slope] = right - left
    ode, power = equation.odes[component], equation.closed_form.power
    rates = (power * ode.velocity, ode.growth / m - (power - 1) * ode.velocity)
    first, second = (in_coordinates(equation, rate.xreplace(waves)) for rate in rates)
    return first, second


def required_rates(
    equation: Equation, layout: str, sites: Sequence[tuple[Any, Any]], integer: Any
) -> Iterator[tuple[Any, Any]]:
    """What the ODEs require of X'/X and M'/M at each site, given every (X, M) in some field.

    `integer` converts an int to that field.
    """
    parts = [shares(equation, *site) for site in sites]
    lefts = tails(LEFT, layout[:-1], [left for left, _ in parts[:-1]], integer(0))
    rights = tails(RIGHT, layout[1:], [right for _, right in parts[1:]], integer(0))
    for component, site, left, right in zip(layout, sites, lefts, rights, strict=True):
        values = {X: site[0], M: site[1], **left, **right}
        first, second = map(
            Evaluator(integer, values.__getitem__), local_rates(equation, component)
        )
        yield first, second


def tails(
    side: Mapping[str, Symbol],
    layout: Sequence[str],
    parts: Sequence[Any],
    zero: Any,
    add: Callable[[Any, Any], Any] = operator.add,
) -> list[dict[Symbol, Any]]:
    """The tails on one side, LEFT or RIGHT, in each of the gaps before, between and after sites.

    `layout` gives each site's component, and `parts` what it adds to that component's tail. A tail
    is added up from its own end of the line, so that in a closed form the partial sums telescope.

    >>> [gap[RIGHT["u"]] for gap in tails(RIGHT, "uvu", [1, 20, 300], 0)]
    [301, 300, 300, 0]
    """
    step = 1 if side is LEFT else -1
    totals = [dict.fromkeys(side.values(), zero)]
    for component, part in [*zip(layout, parts, strict=True)][::step]:
        totals.append({**totals[-1], side[component]: add(totals[-1][side[component]], part)})
    return totals[::step]
