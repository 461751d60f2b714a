"""The whole method at one rational point, which proves that nothing it divides by is 0.

A rational function that is nonzero at one point is not identically zero. The point also shows that
a generic string has simple poles, none of which add up to 0, since those are open conditions. And
it refutes a wrong closed form at once, with values.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

import sympy
from sympy import Expr, Symbol

from peakonsym.algebra.any_ring.evaluate import Evaluator
from peakonsym.approximation.pade import Cramer
from peakonsym.equations.spectral import Entry
from peakonsym.equations.symbols import z
from peakonsym.equations.train import Train
from peakonsym.inverse.method.leftmost import LeftmostSite
from peakonsym.inverse.method.moments import ExactMoments
from peakonsym.inverse.method.problems import LevelProblem
from peakonsym.inverse.method.recovery import read_strings, require, to_sites
from peakonsym.inverse.method.stages import Stage
from peakonsym.inverse.method.systems import build_system
from peakonsym.inverse.method.transfer import Transfer
from peakonsym.inverse.method.weyl import Functions

Values = Mapping[Symbol, Fraction]
Site = tuple[Fraction, Fraction]


def prime_values(train: Train, start: int = 1) -> Values:
    """The primes from the start-th on, as the train's parameters."""
    return {symbol: Fraction(sympy.prime(at)) for at, symbol in enumerate(train.symbols, start)}


def check_witness(
    transfer: Transfer,
    functions: Functions,
    problems: Sequence[LevelProblem],
    leftmost: LeftmostSite | None,
    values: Values,
) -> None:
    """Solve the inverse problem at these values, then the forward problem for the result."""
    moments = ExactMoments(transfer.train.measures, Evaluator(Fraction, values.__getitem__))
    solved = {each: Cramer(build_system(transfer, functions, each, moments)) for each in problems}
    for problem, cramer in solved.items():
        require(cramer.determinant, f"the system of {problem} is singular at {describe(values)}")

    def coefficient(problem: LevelProblem, entry: Entry, power: int) -> Fraction:
        cramer = solved[problem]
        return Fraction(cramer.numerator(entry.symbol.name, power)) / cramer.determinant

    strings = read_strings(transfer, problems, coefficient, moments.number)
    try:
        sites = to_sites(transfer, strings, moments.number)
        if leftmost:
            share = leftmost.share(leftmost.at_zero(moments), sites, moments.number)
            sites[1] = leftmost.site(share, sites, moments.number)
        in_order = [sites[site] for site in sorted(sites)]
        _check_forward(transfer, functions, in_order, values)
        _check_closed_form(transfer, in_order, values)
    except ZeroDivisionError:
        raise Stage.SOLUTION.failure(f"a denominator is 0 at {describe(values)}") from None


def describe(values: Values) -> str:
    return ", ".join(f"{symbol} = {value}" for symbol, value in values.items())


def _check_forward(
    transfer: Transfer, functions: Functions, sites: Sequence[Site], values: Values
) -> None:
    """Quotients of polynomials of degree ≤ N + 1 are equal if they agree at 2N + 3 points."""
    ring, string = transfer.ring, transfer.string(sites, Fraction)
    for name, weyl in functions.items():
        above, below = (ring.at(part, string) for part in transfer.quotient(weyl.stated))
        expansion = weyl.partial_fractions(transfer.train)
        for step in range(2 * transfer.train.n + 3):
            point = {z: step + Fraction(1, 2)}
            value = Evaluator(Fraction, {**values, **point}.__getitem__)(expansion)
            difference = above * value.denominator - below * value.numerator
            require(
                below and not ring.at(difference, point),
                f"the string recovered from {describe(values)} has another function {name}",
            )


def _check_closed_form(transfer: Transfer, sites: Sequence[Site], values: Values) -> None:
    train = transfer.train

    def leaf(atom: Expr) -> Fraction:
        if atom.is_Symbol:
            return values[atom]
        total = train.subset_sum(atom)
        exact = replace(total, measures=tuple(each.map(evaluate) for each in total.measures))
        return Fraction(sum(map(math.prod, exact.factors())))

    evaluate = Evaluator(Fraction, leaf)
    for symbols, stated, found in zip(transfer.coordinates, train.sites, sites, strict=True):
        formulas = (stated.position, stated.amplitude)
        for symbol, formula, value in zip(symbols, formulas, found, strict=True):
            claimed = evaluate(train.unfold(formula))
            require(
                claimed == value,
                f"at {describe(values)}, the inverse problem gives {transfer.in_peakons(symbol)} = "
                f"{value}, but the closed form {formula} gives {claimed}",
            )
