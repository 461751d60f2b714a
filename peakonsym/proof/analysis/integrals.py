"""Integrate piecewise sums of x^n exp(c x), and Dirac deltas."""

from collections.abc import Iterator

import sympy
from sympy import Expr, S, Symbol

from peakonsym.algebra.exact.rational import RationalFunction
from peakonsym.expressions import arithmetic
from peakonsym.expressions.deferred import constants_in, contains, is_entire, worded
from peakonsym.expressions.trees import OutsideError, difference
from peakonsym.proof.analysis.distributions import DistributionReader, pieces
from peakonsym.proof.analysis.knowledge import Knowledge, is_infinite, order_of
from peakonsym.proof.analysis.nearby import NearPoint

_DIVERGES = "the integral diverges, since its antiderivative is unbounded"


def integral(
    knowledge: Knowledge, body: Expr, variable: Symbol, ends: tuple[Expr, Expr], rules: list[str]
) -> Expr:
    """Each gap must converge by itself. `rules` gathers the conventions that were needed.

    One antiderivative serves a smooth function between finite ends, whichever comes first.
    """
    is_smooth = not is_infinite(*ends) and is_entire(body, [variable])
    direction = 1 if is_smooth else order_of(knowledge, *ends)
    low, high = ends[:: direction or 1]
    is_nested = contains(sympy.Tuple(body, *ends), knowledge.spread)
    reader = DistributionReader(knowledge, variable, rules, is_nested)
    found, parts = reader(body), []
    for spike in found.spikes:
        orders = (order_of(knowledge, low, spike.point), order_of(knowledge, spike.point, high))
        if min(orders) > 0:
            parts += [each.weight for each in reader.settled(spike) if not each.order]
        elif min(orders) == 0 and reader.collected([spike]):
            raise OutsideError(f"a delta lies on an end of the integral, {reader.at(spike.point)}")
    gaps = pieces(knowledge, found.regular, variable, low, high) if direction else []
    for gap, formula in gaps:
        primitive = _antiderivative(knowledge, formula, variable)
        first, last = (
            NearPoint(knowledge, variable, end, side).limit(primitive, _DIVERGES)
            for end, side in ((gap.low, 1), (gap.high, -1))
        )
        parts.append(arithmetic.keeping(difference(last, first), constants_in(formula, variable)))
    total = arithmetic.multiply([S(direction), arithmetic.add(parts)])
    finite = (end for end in ends if not is_infinite(end))
    return arithmetic.keeping(total, arithmetic.add([*finite, reader.constants(body)]))


def _antiderivative(knowledge: Knowledge, formula: Expr, variable: Symbol) -> Expr:
    algebra, terms = knowledge.algebra, []
    x = algebra(variable)
    for coefficient, n, rate in _terms(knowledge, formula, variable):
        if knowledge.is_zero(algebra.tree(coefficient)):
            continue
        if knowledge.vanishes(algebra.tree(rate)):
            terms.append(algebra.tree(coefficient * x ** (n + 1) / (n + 1)))
            continue
        growth = arithmetic.apply("exp", [algebra.tree(rate * x)])
        for k in range(n, -1, -1):  # by parts
            coefficient /= rate
            terms.append(arithmetic.multiply([algebra.tree(coefficient * x**k), growth]))
            coefficient *= -k
    return arithmetic.add(terms)


def _terms(
    knowledge: Knowledge, formula: Expr, variable: Symbol
) -> Iterator[tuple[RationalFunction, int, RationalFunction]]:
    """The coefficient, n and c of each term x^n exp(c x) of a formula."""
    algebra = knowledge.algebra
    value, x, rates = algebra(formula), algebra(variable), {}
    outside = OutsideError(
        f"{worded(formula)} is outside the class that can be integrated: the piecewise sums of "
        "terms x^n exp(c x), and deltas"
    )
    for name in algebra.inside(value):
        if name != variable and contains(name, [variable]):
            rate = algebra(name.args[0]) / x if name.func is sympy.exp else x
            if contains(algebra.tree(rate), [variable]):
                raise outside
            rates[name] = rate
    lowest = [value.powers.get(next(iter(algebra.generator(name).powers)), 0) for name in rates]
    for name, count in zip(rates, lowest, strict=True):
        value /= algebra.generator(name) ** count
    try:
        parts = value.coefficients([variable, *rates])
    except ValueError:
        raise outside from None
    for (n, *counts), coefficient in parts.items():
        shares = zip(rates.values(), counts, lowest, strict=True)
        yield coefficient, n, algebra.sum(rate * (count + low) for rate, count, low in shares)
