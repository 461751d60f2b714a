"""The derivative of each symbol in each direction, given an author's functions, fields and ODEs.

A derivative of an unknown function that no ODE fixes is a symbol of its own, such as dx(dt(u)). At
one point, all these can take any values independently, since a polynomial has them as its Taylor
coefficients. Where there are ODEs, a solution passes through each such point.
"""

from typing import Any

import sympy
from sympy import Expr, Symbol

from peakonsym._errors import InputError
from peakonsym.equations.symbols import dt, dx, partial, x
from peakonsym.expressions.trees import shorten
from peakonsym.proof.system import System

Direction = Any  # dt, dx, or the symbol by which a partial derivative is taken
_Jet = tuple[Symbol, int, int]  # a function, and how often it is differentiated in t and in x


class Derivatives:
    """
    >>> q = Symbol("q", real=True)
    >>> rules = Derivatives(System(functions=frozenset({q}), odes={dt(dt(q)): -q}), Symbol("t"))
    >>> speed = rules.rate(q, dt)
    >>> speed.name, rules.rate(speed, dt), rules.rate(speed, dx)
    ('dt(q)', -q, 0)
    """

    def __init__(self, system: System, time: Symbol) -> None:
        self._time, self._fields = time, system.fields
        self._jets: dict[Symbol, _Jet] = {f: (f, 0, 0) for f in system.functions | system.fields}
        self._odes: dict[Symbol, tuple[int, int, Expr]] = {}
        for left, right in system.odes.items():
            function, in_t, in_x = _counted(left)
            if function not in self._jets or (in_x and function not in self._fields):
                raise InputError(f"{shorten(left)} can have no ODE, since it is always zero")
            if function in self._odes:
                raise InputError(f"{function} has two ODEs")
            self._odes[function] = (in_t, in_x, right)

    def split(self, expression: Expr) -> tuple[Expr, Direction] | None:
        """What a derivative is taken of, and in which direction. It is None for anything else."""
        if expression.func in (dt, dx) and len(expression.args) == 1:
            return expression.args[0], expression.func
        if expression.func != partial or len(expression.args) != 2:
            return None
        return expression.args[0], self._coordinate(expression.args[1])

    def rate(self, symbol: Symbol, direction: Direction) -> Expr:
        if direction not in (dt, dx) or symbol not in self._jets:
            variable = {dt: self._time, dx: x}.get(direction, direction)
            return sympy.Integer(symbol == variable)
        function, in_t, in_x = self._jets[symbol]
        if direction == dx and function not in self._fields:
            return sympy.S.Zero
        in_t, in_x = in_t + (direction == dt), in_x + (direction == dx)
        if (ode := self._odes.get(function)) and in_t >= ode[0] and in_x >= ode[1]:
            return _differentiated(ode[2], in_t - ode[0], in_x - ode[1])
        jet = Symbol(f"{'dx(' * in_x}{'dt(' * in_t}{function}{')' * (in_t + in_x)}", real=True)
        self._jets[jet] = (function, in_t, in_x)
        return jet

    def is_unknown(self, symbol: Symbol) -> bool:
        """Whether the symbol is a function or a field, or a derivative of one."""
        return symbol in self._jets

    def varies_in_x(self, symbol: Symbol) -> bool:
        if symbol in self._jets:
            return self._jets[symbol][0] in self._fields
        return symbol == x and bool(self._fields)

    def _coordinate(self, variable: Expr) -> Symbol:
        if isinstance(variable, Symbol):
            return variable
        if variable.func in (dt, dx):
            jet = self.rate(self._coordinate(variable.args[0]), variable.func)
            if jet in self._jets and jet.name.startswith(f"{variable.func}("):
                return jet
        raise InputError(
            f"a partial derivative cannot be taken by {shorten(variable)}, "
            "which is not an independent variable"
        )


def _counted(derivative: Expr) -> _Jet:
    if derivative.func not in (dt, dx):
        return derivative, 0, 0
    function, in_t, in_x = _counted(derivative.args[0])
    return function, in_t + (derivative.func == dt), in_x + (derivative.func == dx)


def _differentiated(expression: Expr, in_t: int, in_x: int) -> Expr:
    for operator in [dt] * in_t + [dx] * in_x:
        expression = operator(expression)
    return expression
