"""Refuse the record of an equation that states something the rest of the program cannot honour.

Whether the formulas are true is for the provers to say. These checks are about what the provers,
the printers and the numerical code all take for granted, and so would not notice.
"""

import re
from collections.abc import Iterator
from numbers import Rational

import sympy

from peakonsym._errors import InputError
from peakonsym.equations.record import Equation
from peakonsym.equations.symbols import m, u, u_x, v, v_x


def validate(equation: Equation, name: str) -> None:
    """`name` is the one under which the equation is registered."""
    if faults := list(_faults(equation, name)):
        raise InputError(f"the record of the equation {name} is not valid: {'; '.join(faults)}")


def _faults(equation: Equation, name: str) -> Iterator[str]:
    form = equation.closed_form
    if equation.name != name or not re.fullmatch(r"[a-z][a-z0-9_]*", name):
        yield f"its name must be that of its package, in lower case, not {equation.name!r}"
    if equation.components not in ("u", "uv"):
        yield "`odes` must have the component u, or the components u and v"
    if set(equation.lax.pde) != set(equation.odes):
        yield "the PDE and the ODEs must have the same components"
    if equation.lax.offset != u:
        yield (
            "the momentum must be m = u − u_xx, since every wave is written as a sum of "
            "m_k exp(−|x − x_k|); rescale x, and use --alpha for another length scale"
        )
    for component, ode in equation.odes.items():
        if sympy.Tuple(ode.velocity, ode.growth).free_symbols - {m, u, u_x, v, v_x}:
            yield f"the ODEs of {component} may contain only m, u, u_x, v and v_x"
    if form.power not in (1, 2):
        yield f"`power` must be 1 or 2, not {form.power!r}"
    if not isinstance(form.rate, Rational) or form.rate <= 0:
        yield f"`rate` must be a positive integer or fraction, not {form.rate!r}"
    if {family.kernel.kinds for family in form.sums.values()} != {len(form.poles)}:
        yield "`poles` must count each kind of eigenvalue that the kernel of the sums has"
    formulas = (*(part for ode in equation.odes.values() for part in (ode.velocity, ode.growth)),)
    if sympy.Tuple(form.position, form.amplitude, *formulas).has(sympy.Float):
        yield "its formulas must be exact, so write Rational(1, 2) and not 0.5"
