"""From the options of `solve` to a course: by the closed form if it applies, or by integration."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import sympy

from peakonsym._errors import InputError
from peakonsym.dynamics.certified.collisions import OutOfOrderError
from peakonsym.dynamics.certified.dissipation import DissipativeCourse
from peakonsym.dynamics.certified.valid_motion import ClosedCourse
from peakonsym.dynamics.course import Course
from peakonsym.dynamics.inputs.initial import State, initial_data, read_state
from peakonsym.dynamics.inputs.numbers import read_positive, read_real
from peakonsym.dynamics.inputs.spectral_input import GivenSpectrum
from peakonsym.dynamics.inputs.table import read_table
from peakonsym.dynamics.integrated.course import IntegratedCourse
from peakonsym.dynamics.integrated.handover import Handover
from peakonsym.dynamics.problem import Problem
from peakonsym.dynamics.spectrum.degeneracy import UncoveredError
from peakonsym.dynamics.spectrum.forward import ForwardMap
from peakonsym.equations import EQUATIONS, find_equation
from peakonsym.equations.record import Equation
from peakonsym.pde.momenta import Momentum
from peakonsym.pde.odes import derive_odes
from peakonsym.pde.parse import read_length, read_pde
from peakonsym.proof.rational_checks import factored

_MOST_INTEGRATED_DIGITS = 16
# The certified collisions of N dissipative peakons number this over N², which takes a few seconds.
_CHAIN_BUDGET = 3000


def make_course(
    equation: str,
    *,
    x: Any = None,
    m: Any = None,
    s: Any = None,
    data: Path | None = None,
    layout: str | None = None,
    multiplicities: Sequence[int] | None = None,
    antiresonant: int = 0,
    alpha: Any = None,
    period: Any = None,
    dissipation: Any = None,
    shocks: bool = False,
    starts: Sequence[Fraction] = (Fraction(0),),
    digits: int = 16,
    integrate: bool = True,
    **spectrum: Any,
) -> Course:
    """The course from initial data or from spectral data. Options that are None are not given.

    Shock strengths `s` imply `shocks`, but a table's column of them is read only with it.

    Spectral data are followed from the first of `starts` at which they put the sites in order.
    Without `integrate`, initial data that the closed form does not cover raise UndecidedError.
    """
    problem = read_problem(equation, alpha, period, dissipation, shocks or s is not None)
    warnings: list[str] = []
    if data is not None:
        if x is not None or m is not None:
            raise InputError("--data replaces --x and --m: give one or the other")
        table = read_table(Path(data), problem.takes_ghosts, problem.shocks)
        if table.s is not None and s is not None:
            raise InputError(f"{data} has a column of shock strengths, so leave out --s")
        x, m, s, warnings = table.x, table.m, table.s or s, table.warnings
        layout = _table_layout(problem, table.components, layout, data)
    given = {name: value for name, value in {"m": m, **spectrum}.items() if value is not None}
    spectral = [name for name in given if name != "m"]
    spectral += ["multiplicities"] * (multiplicities is not None)
    spectral += ["antiresonant"] * bool(antiresonant)
    if x is None and spectral:
        if s is not None:
            raise InputError("shockpeakons have no spectral data: give s together with x and m")
        if problem.equation is None or problem.period is not None:
            setting = "a period" if problem.equation else "this PDE"
            raise InputError(f"there are no spectral data with {setting}: give x and m instead")
        source = GivenSpectrum(
            problem.equation, given, layout, multiplicities, antiresonant, problem.scale
        )
        closed = _from_first_ordered(problem, source, starts, digits)
        return _continued(closed, False, source.is_balanced)
    if spectral:
        raise InputError(f"{spectral[0]} belongs to spectral data, which the positions x determine")
    if x is None or m is None:
        raise InputError(
            "give the positions x and the amplitudes m, or spectral data such as lam and a"
        )
    course = _from_state(problem, read_state(problem, x, m, layout, s), digits, integrate)
    course.warnings += warnings
    return course


def read_problem(equation: str, alpha: Any, period: Any, dissipation: Any, shocks: bool) -> Problem:
    """Check the equation's name or text, and that the options go with it."""
    scale = Fraction(1) if alpha is None else read_positive(alpha, "alpha")
    try:
        problem = _known(find_equation(equation), scale)
    except InputError:
        problem = _typed(str(equation), alpha)
    fraction = Fraction(0) if dissipation is None else read_real(dissipation, "the dissipation")
    if not 0 <= fraction <= 1:
        raise InputError(f"the dissipation is a fraction from 0 to 1, not {dissipation}")
    name = problem.equation.name if problem.equation else "this PDE"
    if fraction and shocks:
        raise InputError("dissipation is for ch and shocks are for dp, so they cannot be combined")
    if fraction and name != "ch":
        raise InputError(f"only ch can take a dissipation, not {name}")
    if shocks and name != "dp":
        raise InputError(f"only dp can be continued with shocks, not {name}")
    length = problem.period if period is None else read_positive(period, "the period")
    if length and problem.momentum.is_linear:
        raise InputError(f"with m = {problem.momentum.value} the wave cannot be periodic")
    return replace(problem, period=length, dissipation=fraction, shocks=bool(shocks))


def _known(equation: Equation, scale: Fraction) -> Problem:
    rates = {name: (ode.velocity, ode.growth) for name, ode in equation.odes.items()}
    return Problem(equation.name, rates, equation, scale)


def _typed(text: str, alpha: Any) -> Problem:
    """A PDE whose ODEs are those of a known equation gets that equation's closed form."""
    pde = read_pde(text, None if alpha is None else read_length(str(alpha), "alpha"))
    if free := [symbol.name for symbol in pde.parameters if symbol.name != "pi"]:
        raise InputError(
            f"the parameter {free[0]} needs a value: write the number in its place, or add "
            f'"; {free[0]} = 2" to the PDE'
        )
    scale = read_positive(str(pde.literal(pde.scale)), "the length scale")
    # Terms are not allowed to vanish only in some layouts, so ask for the ODEs with a period.
    is_usual = pde.momentum is Momentum.HELMHOLTZ
    rates = derive_odes(pde, len(pde.residuals), period=sympy.S.One if is_usual else None).rates
    for equation in EQUATIONS.values() if is_usual else ():
        known = _known(equation, scale)
        pairs = (sympy.flatten(each.values()) for each in (rates, known.rates))
        if known.components == "".join(rates) and not any(
            factored(a - b) for a, b in zip(*pairs, strict=True)
        ):
            return known
    numbers = {**pde.irrationals, sympy.Symbol("pi"): sympy.pi}
    values = {
        name: sympy.Rational(float(read_real(str(v), "a number"))) for name, v in numbers.items()
    }
    literal = {name: tuple(rate.xreplace(values) for rate in site) for name, site in rates.items()}
    period = Fraction(1) if pde.momentum is Momentum.MEAN else None
    return Problem(pde.text, literal, None, scale, period, momentum=pde.momentum)


def _table_layout(
    problem: Problem, column: str | None, layout: str | None, path: Path
) -> str | None:
    if column is not None and layout is not None and layout.strip().lower() != column:
        raise InputError(f"--layout differs from the component column of {path}")
    matters = len(problem.components) > 1 or set(column or "") != {"u"}
    return (column or layout) if matters else layout


def _from_first_ordered(
    problem: Problem, source: GivenSpectrum, starts: Sequence[Fraction], digits: int
) -> ClosedCourse:
    for start in starts[:-1]:
        try:
            return ClosedCourse(problem, source, start, digits)
        except OutOfOrderError:
            continue
    return ClosedCourse(problem, source, starts[-1], digits)


def _from_state(problem: Problem, state: State, digits: int, integrate: bool) -> Course:
    obstacle: Exception
    if problem.equation is None or problem.period is not None:
        setting = "with a period" if problem.equation else "for this PDE"
        obstacle = InputError(f"there is no closed form {setting}")
    elif state.s:
        obstacle = InputError("there is no closed form for shockpeakons")
    else:
        data = initial_data(problem.equation, state, problem.scale)
        try:
            closed = ClosedCourse(problem, ForwardMap(data), Fraction(0), digits)
        except UncoveredError as error:
            obstacle = error
        else:
            return _continued(closed, data.is_antisymmetric, not sum(data.m))
    if not integrate:
        raise obstacle
    x = [place.value for place in state.x]
    course = IntegratedCourse(
        problem, state.layout, x, state.m, Fraction(0), digits, obstacle, state.s
    )
    if isinstance(obstacle, UncoveredError):
        course.notes.append(f"{obstacle}; so the ODEs are integrated, and no digit is certified")
    return course


def _continued(closed: ClosedCourse, antisymmetric: bool, balanced: bool) -> Course:
    """Add the continuation past collisions that the problem asks for."""
    if not closed.problem.dissipation:
        return Handover(closed, 1) if closed.problem.shocks else closed
    chain = DissipativeCourse(closed, antisymmetric, balanced)
    if closed.digits > _MOST_INTEGRATED_DIGITS:
        return chain
    course = Handover(chain, 1 + _CHAIN_BUDGET // closed.train.n**2)
    course.caveat = (
        f"--digits {_MOST_INTEGRATED_DIGITS + 1} or more certifies every row, but with this many "
        "collisions that can take hours"
    )
    return course
