"""The motion as t → ±∞ in symbols, from the dominant term of each sum.

Conditions: the residues and constants are positive, and 0 < λ_1 < λ_2 < ..., as for μ. Each term
of a subset sum grows like exp(t Σ 1/λ_i), so the first indices dominate as t → +∞ and the last as
t → −∞. Compare (2.74)–(2.77), (3.44)–(3.47) and (5.18)–(5.23).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, chain

import sympy
from sympy import Expr

from peakonsym._errors import InputError, UndecidedError
from peakonsym.algebra.any_ring.dominance import dominant
from peakonsym.algebra.any_ring.evaluate import Evaluator
from peakonsym.algebra.sums.measures import Measure
from peakonsym.equations.train import Train
from peakonsym.proof.rational_checks import factored


@dataclass(frozen=True)
class Asymptote:
    """At one site, x = speed t + intercept + o(1) and ln m = log_slope t + log_intercept + o(1).

    `amplitude` is the limit of m. It is None unless log_slope is identically zero.
    """

    speed: Expr
    intercept: Expr
    amplitude: Expr | None
    log_slope: Expr
    log_intercept: Expr


@dataclass(frozen=True)
class Asymptotics:
    """The sites' asymptotes from left to right, in the residues at t = 0.

    `phase_shifts[j]` is the intercept with which the line `past[j]` leaves, less that with which it
    came. Parallel lines keep their order. It is None unless as many of that speed leave as came.
    """

    past: tuple[Asymptote, ...]
    future: tuple[Asymptote, ...]
    phase_shifts: tuple[Expr | None, ...]
    conditions: tuple[str, ...]


def asymptotics(train: Train) -> Asymptotics:
    if train.multiplicities or train.antiresonant:
        raise InputError(
            "symbolic asymptotics need distinct positive eigenvalues: a repeated one brings powers "
            "of t, and an antiresonant pair ends in a collision"
        )
    power = train.equation.closed_form.power
    past, future = _asymptotes(train, -1), _asymptotes(train, +1)
    shifts = tuple(_phase_shift(line, past, future, power) for line in past)
    orders = (" < ".join(map(str, (0, *kind.nodes))) for kind in train.measures if kind.nodes)
    conditions = (*orders, "the other parameters are positive", "the sites stay in order")
    return Asymptotics(past, future, shifts, conditions)


def _phase_shift(
    line: Asymptote, past: Sequence[Asymptote], future: Sequence[Asymptote], power: int
) -> Expr | None:
    """Sites that approach one line, as those of a Geng–Xue group do, count once."""

    def starts(lines: Sequence[Asymptote]) -> list[Expr]:
        parallel = (other for other in lines if other.speed == line.speed)
        return list(dict.fromkeys(factored(sympy.exp(power * one.intercept)) for one in parallel))

    incoming, outgoing = starts(past), starts(future)
    if len(incoming) != len(outgoing):
        return None
    (start,) = starts([line])
    return sympy.log(factored(outgoing[incoming.index(start)] / start)) / power


def _asymptotes(train: Train, direction: int) -> tuple[Asymptote, ...]:
    power = train.equation.closed_form.power

    def leading(expression: Expr) -> Expr:
        if expression.func not in train.equation.closed_form.sums:
            return expression
        total = train.subset_sum(expression)
        chosen = (slice(size) if direction > 0 else slice(-size, None) for size in total.sizes)
        measures = tuple(
            Measure(measure.nodes[part][:size], measure.weights[part][:size])
            for measure, part, size in zip(total.measures, chosen, total.sizes, strict=True)
        )
        return replace(total, measures=measures).terms()[0]

    largest = Evaluator(sympy.Integer, leading, lambda terms: _dominant(train, terms, direction))
    lines = []
    for site in train.sites:
        position, reduced = (largest(train.unfold(f)) for f in (site.position, site.amplitude))
        raised = reduced**power * position ** (power - 1)  # m^power
        slope = _rate(train, raised) / power
        lines.append(
            Asymptote(
                speed=_rate(train, position) / power,
                intercept=sympy.log(position) / power,
                amplitude=sympy.root(raised, power) if slope == 0 else None,
                log_slope=slope,
                log_intercept=sympy.log(raised) / power,
            )
        )
    return tuple(lines)


def _degrees(train: Train, term: Expr) -> list[list[int]]:
    """The exponent of each residue in a product, by kind."""
    powers = term.as_powers_dict()
    return [[int(powers[residue]) for (residue,) in kind.weights] for kind in train.measures]


def _rate(train: Train, term: Expr) -> Expr:
    pairs = zip(train.flow.items(), chain(*_degrees(train, term)), strict=True)
    return sympy.Add(*(degree * rate / residue for (residue, rate), degree in pairs))


def _dominant(train: Train, terms: Sequence[Expr], direction: int) -> Expr:
    """The leading part of a sum of products.

    Since 1/λ_1 > 1/λ_2 > ... > 0, one rate is at least another if every running total of its
    exponents is.
    """
    totals = {
        term: [direction * total for kind in _degrees(train, term) for total in accumulate(kind)]
        for term in terms
    }

    def compare(first: Expr, second: Expr) -> int | None:
        gaps = [a - b for a, b in zip(totals[first], totals[second], strict=True)]
        signs = {1 if gap > 0 else -1 for gap in gaps if gap}
        return sum(signs) if len(signs) < 2 else None

    leaders = dominant(terms, compare)
    leading = leaders[0] if len(leaders) == 1 else sympy.factor(sympy.Add(*leaders))
    if leading == 0:
        raise UndecidedError(f"no one term of a sum in {train.name} dominates for all eigenvalues")
    return leading
