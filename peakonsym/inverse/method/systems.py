"""Step 3, continued: a problem's linear system, built from the conditions that were checked."""

from dataclasses import dataclass
from typing import Any

import sympy
from sympy import Expr, ImmutableMatrix, S, Symbol

from peakonsym.algebra.any_ring.evaluate import Evaluator
from peakonsym.approximation import pade
from peakonsym.equations.spectral import ReducedSystem, alpha, beta, bimoment
from peakonsym.equations.symbols import i, j, r, z
from peakonsym.inverse.method.moments import MomentSource
from peakonsym.inverse.method.problems import LevelProblem, OrderTerm, known_point, require, terms
from peakonsym.inverse.method.transfer import Transfer
from peakonsym.inverse.method.weyl import Functions, Weyl


@dataclass(frozen=True)
class LinearSystem:
    """matrix * unknowns = right, for the coefficients of one problem at one level.

    `determinant` is in the closed form's sums; None if it is no product of them.
    """

    problem: str
    level: int
    matrix: ImmutableMatrix
    unknowns: ImmutableMatrix
    right: ImmutableMatrix
    determinant: Expr | None = None


def coefficient_symbol(polynomial: str, level: Expr | int, power: Expr | int) -> Symbol:
    """The coefficient q_r_j of λ^j in the polynomial Q of level r."""
    return Symbol(f"{polynomial.lower()}_{level}_{power}".replace(" ", ""))


def build_system(
    transfer: Transfer, functions: Functions, problem: LevelProblem, moments: MomentSource
) -> pade.PadeSystem:
    """The square system that is equivalent to the problem's conditions."""
    conditions: list[pade.OrderCondition | pade.Interpolation] = [
        pade.OrderCondition(
            {term.polynomial: _series(term, functions, moments) for term in terms(problem, form)},
            problem.integer(order),
        )
        for form, order in problem.stated.orders
    ]
    for form, stated in problem.stated.vanishing:
        for site in problem.sites:
            point = known_point(transfer, stated, site)
            values = {
                t.polynomial: _value(t, functions, moments, point) for t in terms(problem, form)
            }
            conditions.append(
                pade.Interpolation(values, *map(moments.number, point.as_numer_denom()))
            )
    system = pade.linear_system(problem.unknowns, conditions)
    rows, columns = len(system.matrix), len(system.unknowns)
    require(rows == columns, f"{problem} gives {rows} equations for {columns} unknowns")
    return system


def _series(
    term: OrderTerm, functions: Functions, moments: MomentSource
) -> pade.Series | pade.Monomial:
    if term.function is None:
        return pade.Monomial(term.sign, term.power)
    weyl = functions[term.function]

    def coefficient(power: int) -> Any:
        n = term.power - power  # the function's own coefficient of λ^(−n)
        value = _moment(weyl, n - 1, moments) if n else moments.number(weyl.constant)
        return term.sign * (-1) ** (n * term.reflected) * value

    return pade.Series(term.power - (weyl.constant == 0), coefficient)


def _moment(weyl: Weyl, n: int, moments: MomentSource) -> Any:
    """Σ λ^n times the residue at λ, over all the function's poles."""
    sign, shift = map(int, weyl.factor.as_coeff_exponent(z))
    total = moments.moment(weyl.kind, n + shift)
    if partner := weyl.partner:
        total *= moments.number(partner.constant)
        total -= partner.stated.sign * moments.bimoment(weyl.kind, n + shift, 0)
        if pole := partner.stated.pole_at_zero:
            total -= moments.number(pole) * moments.moment(weyl.kind, n + shift - 1)
    return sign * total + moments.number(weyl.stated.pole_at_zero * int(n == 0))


def _value(term: OrderTerm, functions: Functions, moments: MomentSource, point: Expr) -> Any:
    weyl = functions[term.function] if term.function else None
    plain = not weyl or not (weyl.kind or weyl.partner or weyl.stated.pole_at_zero)
    require(plain and not (term.power or term.reflected), "cannot interpolate such a form")
    if weyl is None:
        return term.sign
    return term.sign * (moments.number(weyl.constant) + weyl.stated.sign * moments.stieltjes(point))


def present(
    transfer: Transfer,
    functions: Functions,
    problem: LevelProblem,
    moments: MomentSource,
    built: pade.PadeSystem,
) -> tuple[LinearSystem, int]:
    """The system as SymPy matrices, and the sign by which its determinant differs."""
    symbols = [coefficient_symbol(name, problem.level, power) for name, power in built.unknowns]
    if problem.stated.system is None:
        matrix, right = _interpolation(problem)
        sign = 1
    else:
        matrix, right = _written(transfer, problem, problem.stated.system, built)
        sign = _compare(transfer, functions, problem, moments, built, matrix.row_join(right))
    unknowns = ImmutableMatrix(symbols)
    return LinearSystem(problem.stated.title, problem.level, matrix, unknowns, right), sign


def point_symbol(site: int | str) -> Symbol:
    return Symbol(f"z_{site}")


def _interpolation(problem: LevelProblem) -> tuple[ImmutableMatrix, ImmutableMatrix]:
    """The same construction as in `build_system`, with the points and values left as symbols."""
    require(not problem.stated.orders, f"{problem} does not say how its system is written")
    conditions = [
        pade.Interpolation(
            {
                term.polynomial: term.sign
                * (sympy.Function(term.function)(at) if term.function else 1)
                for term in terms(problem, form)
            },
            at,
        )
        for form, _ in problem.stated.vanishing
        for at in map(point_symbol, problem.sites)
    ]
    system = pade.linear_system(problem.unknowns, conditions)
    return ImmutableMatrix(system.matrix), ImmutableMatrix(system.right)


def _written(
    transfer: Transfer, problem: LevelProblem, stated: ReducedSystem, built: pade.PadeSystem
) -> tuple[ImmutableMatrix, ImmutableMatrix]:
    def at(expression: Expr, row: int, power: int = 0) -> Expr:
        return expression.xreplace({i: S(row), j: S(power), r: S(problem.level)})

    rows = range(len(built.unknowns))
    matrix = [[at(stated.entry, row, power) for _, power in built.unknowns] for row in rows]
    return ImmutableMatrix(matrix), ImmutableMatrix([at(stated.right, row) for row in rows])


def _compare(
    transfer: Transfer,
    functions: Functions,
    problem: LevelProblem,
    moments: MomentSource,
    built: pade.PadeSystem,
    written: ImmutableMatrix,
) -> int:
    """Prove that each printed row equals a derived row up to sign; return the signs' product."""
    spectral = transfer.train.equation.spectral
    first, second = (functions[spectral.weyl[kind].name] for kind in (0, -1))

    def leaf(atom: Expr) -> Any:
        if atom.func in (alpha, beta):
            return _moment(first if atom.func == alpha else second, int(atom.args[0]), moments)
        if atom.func != bimoment:
            return moments.number(atom)
        left, right = int(atom.args[0]) + spectral.bimoment_shift, int(atom.args[1])
        pole = moments.number(second.stated.pole_at_zero * int(right == 0))
        return moments.bimoment(0, left, right) + pole * moments.moment(0, left - 1)

    evaluate, sign = Evaluator(lambda n: moments.number(S(n)), leaf), 1
    for place, row in enumerate(written.tolist()):
        values, own = [*map(evaluate, row)], [*built.matrix[place], built.right[place]]
        require(
            values in (own, [-entry for entry in own]),
            f"in {problem}, the conditions do not give the row {row[:-1]} = {row[-1]}",
        )
        sign *= 1 if values == own else -1
    return sign
