"""The waves u and v, their momenta m and n, and their derivatives, each as one symbol.

A second derivative in x is always written through the momentum, u_xx = u − m. What is left (u, u_x,
m, m_x, m_xx, ..., and their derivatives in t) is free of relations, so that two differential
polynomials are equal exactly when they are equal as polynomials in these symbols.
"""

import re
from dataclasses import dataclass, replace

import sympy
from sympy import Expr, Function, Symbol

from peakonsym.equations.symbols import dt, u, v

dx = Function("dx")  # like dt, it is inert until `differentiated` applies it

MOMENTA = {"u": "m", "v": "n"}
_NAME = re.compile(r"([uvmn])(?:_(?=.)(x*)(t*))?")


@dataclass(frozen=True)
class Jet:
    """The letter u, v, m or n, differentiated x times in x and t times in t."""

    letter: str
    x: int = 0
    t: int = 0

    @property
    def symbol(self) -> Symbol:
        suffix = "x" * self.x + "t" * self.t
        return Symbol(f"{self.letter}_{suffix}" if suffix else self.letter, real=True)


def jets_in(expression: Expr) -> dict[Symbol, Jet]:
    """The symbols of the expression that are waves, momenta or their derivatives."""
    matches = ((symbol, _NAME.fullmatch(symbol.name)) for symbol in expression.free_symbols)
    return {
        symbol: Jet(match[1], len(match[2] or ""), len(match[3] or ""))
        for symbol, match in sorted(matches, key=lambda pair: pair[0].name)
        if match
    }


def momentum(component: str) -> Symbol:
    return Jet(MOMENTA[component]).symbol


def differentiated(expression: Expr, offset: Expr = u) -> Expr:
    """Apply each dx and dt, where m = offset − u_xx and n = v − v_xx.

    >>> differentiated(dx(dx(u)) + dt(dx(u)))
    -m + u + u_xt
    """
    if not expression.has(dx, dt):
        return expression
    parts = [differentiated(part, offset) for part in expression.args]
    if expression.func not in (dx, dt):
        return expression.func(*parts)
    step = _in_t if expression.func == dt else lambda jet: _in_x(jet, offset)
    return sympy.Add(
        *(parts[0].diff(symbol) * step(jet) for symbol, jet in jets_in(parts[0]).items())
    )


def _in_t(jet: Jet) -> Expr:
    return replace(jet, t=jet.t + 1).symbol


def _in_x(jet: Jet, offset: Expr) -> Expr:
    if jet.letter not in MOMENTA or jet.x == 0:
        return replace(jet, x=jet.x + 1).symbol
    second = (offset if jet.letter == "u" else v) - momentum(jet.letter)
    for _ in range(jet.t):
        second = dt(second)
    return differentiated(second, offset)
