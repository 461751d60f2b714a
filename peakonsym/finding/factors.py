"""Steps 3 and 4. Sum the series: each unknown is its leading motion times powers of polynomials.

With numbers modulo a prime, one line through the ε shows how many polynomials there are, their
degrees and their exponents. Their terms follow, still in numbers. Only the few coefficients that
determine them are then computed in symbols.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations, permutations, product
from typing import Any

import sympy

from peakonsym.algebra.any_ring.spans import LinearSpan
from peakonsym.algebra.exact.graded import (
    ExactPieces,
    Exponential,
    Exponents,
    ModularPieces,
    added,
    logarithm,
    random_residues,
)
from peakonsym.algebra.exact.power_products import SPARE_TERMS, Coefficients, powers_in
from peakonsym.algebra.exact.rational import Field
from peakonsym.finding.failure import NotFoundError
from peakonsym.finding.leading import LeadingMotion
from peakonsym.finding.series import PerturbationSeries

_ORDERS = (2, 50, 38, 28, 20, 14, 10)  # how far the series is taken, by the number of ε
Polynomial = dict[Exponents, Any]
Channel = tuple[int, bool]  # a coordinate, and whether its integral is meant, or its logarithm


@dataclass(frozen=True)
class Summed:
    """`exponents` has, for each unknown, its exponent of each polynomial in the ε."""

    polynomials: list[Polynomial]
    exponents: dict[Channel, list[Fraction]]


@dataclass(frozen=True)
class _Extraction:
    """How to find one polynomial T from a combination of the series.

    Once the polynomials found earlier are divided out, that is T itself, or else the quotient of
    the `above` by T. Then the coefficients at `equations` vanish in the quotient times T.
    """

    column: int
    combination: Mapping[Channel, Fraction]
    above: Mapping[int, int]
    support: Sequence[Exponents] = ()
    equations: Sequence[Exponents] = ()


def summed(leading: LeadingMotion, progress: Callable[[str], None]) -> Summed:
    trial = PerturbationSeries(leading, ModularPieces(len(leading.smalls)))
    exponents, degrees = _on_a_line(trial, leading)
    progress(f"the series is summed by {len(degrees)} polynomials")
    found: dict[int, Polynomial] = {}
    steps = []
    for step in _extractions(exponents, degrees):
        steps.append(step := _with_support(step, trial, exponents, degrees, found))
    steps = [_with_fewest_equations(step, trial, exponents, found) for step in steps]
    tops = {at for step in steps for at in (*step.support, *step.equations)}
    wanted = frozenset(low for top in tops for low in product(*(range(k + 1) for k in top)))
    constants = [value for rate in leading.regime.system.rates for value in rate.values()]
    constants += [each.value for each in leading.invariants]
    field = Field(sorted(sympy.Tuple(*constants).free_symbols, key=str))
    exact = PerturbationSeries(leading, ExactPieces(len(leading.smalls), field, wanted))
    found = {}
    for step in steps:
        polynomial = _extracted(step, exact, exponents, found)
        assert polynomial is not None
        found[step.column] = polynomial
    progress("their coefficients are found in symbols")
    return Summed([found[column] for column in range(len(degrees))], exponents)


def _pieces(series: PerturbationSeries, channel: Channel) -> list[Any]:
    at, is_integral = channel
    return series.potentials[at] if is_integral else series.logs[at]


def _on_a_line(
    series: PerturbationSeries, leading: LeadingMotion
) -> tuple[dict[Channel, list[Fraction]], list[int]]:
    """Each unknown's exponent of each polynomial, and the degrees of those."""
    ring, coordinates = series.ring, leading.regime.system.coordinates
    assert isinstance(ring, ModularPieces)
    point = [*map(random_residues(1), range(max(1, ring.variables)))]
    slopes: dict[Channel, list[Any]] = {
        (at, is_integral): [0]
        for at, each in enumerate(coordinates)
        for is_integral in (True, False)
        if each.member and (at in series.potentials or not is_integral)
    }
    powers: dict[Channel, dict[Coefficients, Any]] = {}
    last = _ORDERS[min(ring.variables, len(_ORDERS) - 1)]
    while series.order < last and slopes:
        series.reach(series.order + 2)
        for channel, values in slopes.items():
            pieces = _pieces(series, channel)
            values += [k * ring.at(pieces[k], point) for k in range(len(values), len(pieces))]
        if series.order <= max(
            map(sum, (order for _, order in leading.monomials.values())), default=0
        ):
            continue  # a term of the ODEs has not yet had any effect
        while fit := next(_fits(slopes, powers), None):
            channel, powers[channel] = fit
            slopes = {other: values for other, values in slopes.items() if other[0] != channel[0]}
    for (at, _), each in sorted(powers.items()):
        if None in each.values():
            raise NotFoundError(
                f"the series of {coordinates[at].member} is no root of a rational function, "
                "though the derivative of its logarithm is rational"
            )
    if slopes:
        names = ", ".join(dict.fromkeys(str(coordinates[at].member) for at, _ in slopes))
        raise NotFoundError(
            f"for {names}, the series about t = ∞, taken to order {last}, is not rational up to "
            f"degree {(last - SPARE_TERMS) // 2}, and no root of such a function"
        )
    groups = _groups(powers := dict(sorted(powers.items())))
    exponents = {channel: [column[at] for column in groups] for at, channel in enumerate(powers)}
    return exponents, [sum(len(factor) - 1 for factor in group) for group in groups.values()]


def _fits(
    slopes: Mapping[Channel, list[Any]], powers: Mapping[Channel, Mapping[Coefficients, Any]]
) -> Iterator[tuple[Channel, dict[Coefficients, Any]]]:
    """The series that can be summed, perhaps with the help of a few polynomials already seen.

    An unknown's logarithm waits while its integral may still be summed more simply.
    """
    groups = [*_groups(powers).values()]
    for channel, values in slopes.items():
        if not channel[1] and (channel[0], True) in slopes and len(values) < 12:
            continue
        choices = (each for size in range(5) for each in combinations(groups, size))
        for chosen in choices if len(groups) < 12 else [(), *combinations(groups, 2)]:
            known = [factor for group in chosen for factor in group]
            if (fit := powers_in(values, known)) is not None:
                yield channel, fit


def _groups(
    powers: Mapping[Channel, Mapping[Coefficients, Any]],
) -> dict[tuple[Fraction, ...], list[Coefficients]]:
    """A polynomial may split on the line. Its parts have the same exponent in every unknown."""
    groups: dict[tuple[Fraction, ...], list[Coefficients]] = {}
    for factor in dict.fromkeys(factor for each in powers.values() for factor in each):
        column = tuple(each.get(factor, Fraction(0)) for each in powers.values())
        groups.setdefault(column, []).append(factor)
    return groups


def _extractions(
    exponents: Mapping[Channel, list[Fraction]], degrees: list[int]
) -> Iterator[_Extraction]:
    left = sorted(range(len(degrees)), key=degrees.__getitem__)
    while left:
        rows = {channel: [row[at] for at in left] for channel, row in exponents.items()}
        span = LinearSpan()
        used = [c for c in sorted(rows, key=lambda c: sum(map(bool, rows[c]))) if span.add(rows[c])]
        for column, above in _quotients(left, [*rows.values()]):
            target = {**above, column: -1} if above else {column: 1}
            if multiples := span.coordinates([Fraction(target.get(at, 0)) for at in left]):
                yield _Extraction(column, dict(zip(used, multiples, strict=True)), above)
                left.remove(column)
                break
        else:
            raise NotFoundError("the series is rational, but its factors could not be told apart")


def _quotients(left: list[int], rows: list[list[Fraction]]) -> Iterator[tuple[int, dict[int, int]]]:
    """Each polynomial alone, and then as the denominator below other ones, the simplest first."""
    yield from ((column, {}) for column in left)
    yield from ((low, {high: k}) for k in (1, 2) for low, high in permutations(left, 2))
    for row in rows:
        for column, own in zip(left, row, strict=True):
            above = {at: -k / own for at, k in zip(left, row, strict=True) if own and k}
            above.pop(column, None)
            if above and all(k > 0 and k.denominator == 1 for k in above.values()):
                yield column, {at: int(k) for at, k in above.items()}


def _with_support(
    step: _Extraction,
    trial: PerturbationSeries,
    exponents: Mapping[Channel, list[Fraction]],
    degrees: list[int],
    found: dict[int, Polynomial],
) -> _Extraction:
    """Find the polynomial in numbers, add it to `found`, and note which terms it has."""
    degree, top = degrees[step.column], sum(degrees[at] * k for at, k in step.above.items())
    equations = _exponents(trial.ring.variables, top + 1, top + degree) if step.above else []
    step = replace(step, support=_exponents(trial.ring.variables, 0, degree), equations=equations)
    if (polynomial := _extracted(step, trial, exponents, found)) is None:
        raise NotFoundError("the series is rational along a line, but not in all its variables")
    found[step.column] = polynomial
    return replace(step, support=sorted(polynomial, key=sum))


def _with_fewest_equations(
    step: _Extraction,
    trial: PerturbationSeries,
    exponents: Mapping[Channel, list[Fraction]],
    found: Mapping[int, Polynomial],
) -> _Extraction:
    """The lowest coefficients that determine a denominator, now that all terms are known."""
    if not step.above:
        return step
    taken = {step.support[0]}
    for column in (column for column, count in step.above.items() for _ in range(count)):
        taken = {added(one, other) for one in taken for other in found[column]}
    order = max(map(sum, step.equations))
    earlier = {at: found[at] for at in found if at != step.column and at not in step.above}
    quotient, span = _quotient(step, trial, exponents, earlier, order), LinearSpan()
    equations = [
        at
        for at in _exponents(trial.ring.variables, 1, order)
        if at not in taken and len(span.basis) < len(step.support) - 1
        if span.add(_equation(at, step.support, quotient, trial.ring.number(0))[:-1])
    ]
    return replace(step, equations=equations)


def _extracted(
    step: _Extraction,
    series: PerturbationSeries,
    exponents: Mapping[Channel, list[Fraction]],
    found: Mapping[int, Polynomial],
) -> Polynomial | None:
    ring = series.ring
    order = max(map(sum, (*step.support, *step.equations)))
    quotient = _quotient(step, series, exponents, found, order)
    if not step.above:
        return {at: quotient[at] for at in step.support if at in quotient}
    rows = [_equation(at, step.support, quotient, ring.number(0)) for at in step.equations]
    if (solution := ring.solve(rows)) is None:
        return None
    pairs = zip(step.support, [ring.number(1), *solution], strict=True)
    return {at: value for at, value in pairs if value}


def _quotient(
    step: _Extraction,
    series: PerturbationSeries,
    exponents: Mapping[Channel, list[Fraction]],
    found: Mapping[int, Polynomial],
    order: int,
) -> Polynomial:
    ring = series.ring
    series.reach(order)
    parts = [(k, _pieces(series, channel)) for channel, k in step.combination.items() if k]
    for column, polynomial in found.items():
        if count := sum(k * exponents[channel][column] for channel, k in step.combination.items()):
            parts.append((-count, logarithm(ring, polynomial, order)))
    result = Exponential(ring)
    for degree in range(1, order + 1):
        result.extend(ring.combined((ring.number(k), pieces[degree]) for k, pieces in parts))
    return {at: value for piece in result.pieces for at, value in ring.terms(piece).items()}


def _equation(
    at: Exponents, support: Sequence[Exponents], quotient: Polynomial, zero: Any
) -> list[Any]:
    """What multiplies each term of T in one coefficient of T times the quotient; the 1 is last."""
    lower = (tuple(a - b for a, b in zip(at, term, strict=True)) for term in support)
    first, *rest = (quotient.get(each, zero) for each in lower)
    return [*rest, first]


def _exponents(variables: int, low: int, high: int) -> list[Exponents]:
    every = (at for at in product(range(high + 1), repeat=variables) if low <= sum(at) <= high)
    return sorted(every, key=sum)
