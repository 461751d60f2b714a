"""Step 4: compute each site from the coefficients of the problems' polynomials, in any field.

A formula that gives a site's place or mass in those coefficients is called a reading.
"""

from collections.abc import Callable, Sequence
from typing import Any

import sympy
from sympy import Expr, S, Symbol

from peakonsym.algebra.any_ring.evaluate import Evaluator
from peakonsym.algebra.exact.rational import Field
from peakonsym.equations.spectral import Entry, Y
from peakonsym.equations.symbols import N, k, m, r, z
from peakonsym.inverse.method.problems import LevelProblem, amplitude
from peakonsym.inverse.method.stages import Stage
from peakonsym.inverse.method.transfer import Transfer

require = Stage.SOLUTION.require

Convert = Callable[[Expr], Any]  # takes numbers and parameters to a field
Coefficients = Callable[[LevelProblem, Entry, int], Any]  # of a power of λ, in that field
Strings = dict[int, dict[Symbol, Any]]  # by site, counted from 1 at the left
Sites = dict[int, tuple[Any, Any]]  # X and M, likewise


def read_strings(
    transfer: Transfer,
    problems: Sequence[LevelProblem],
    coefficients: Coefficients,
    convert: Convert,
) -> Strings:
    """The place and masses on the string of each site that the Weyl functions determine."""
    train, spectral = transfer.train, transfer.train.equation.spectral
    posed = {(entry.symbol, p.level): (p, entry) for p in problems for entry in p.stated.entries}
    stated = {entry.symbol: (a, entry) for a in spectral.approximations for entry in a.entries}

    def leaf(atom: Expr) -> Any:
        symbol, level, power = atom.args
        if (symbol, level) in posed:
            return coefficients(*posed[symbol, level], int(power))
        approximation, entry = stated[symbol]
        require(approximation.factors.subs(r, level) <= 0, f"{symbol} has no level {level}")
        return convert(S(entry.sign * (entry.place[0] == entry.place[1] and power == 0)))

    evaluate = Evaluator(lambda n: convert(S(n)), leaf)
    try:
        return {
            site: {
                name: evaluate(reading.xreplace({N: S(train.n), k: S(train.n + 1 - site)}))
                for name, reading in spectral.readings.items()
            }
            for site in range(train.n, 1 if spectral.leftmost else 0, -1)
        }
    except ZeroDivisionError:
        raise Stage.SOLUTION.failure("a formula for a site's string data divides by 0") from None


def check_readings(transfer: Transfer, problems: Sequence[LevelProblem]) -> None:
    """Prove the readings: on the transfer product's entries, they return the sites' own data."""
    ring, field = transfer.ring, Field(transfer.ring.generators)

    def own(problem: LevelProblem, entry: Entry, power: int) -> Any:
        parts = dict(enumerate(ring.coefficients(problem.entry(transfer, entry), z)))
        return ring.in_field(parts.get(power, ring.zero), field)

    for site, string in read_strings(transfer, problems, own, field).items():
        expected = {Y: 1 - sympy.Add(*transfer.lengths[site:]), **transfer.masses(site)}
        for name, value in string.items():
            require(value == field(expected[name]), f"the coefficients do not give {name}_{site}")


def to_sites(transfer: Transfer, strings: Strings, convert: Convert) -> Sites:
    """Undo the Liouville transformation: each site's (X, M)."""
    sites = {}
    for site, string in strings.items():
        known = transfer.liouville.conserves_amplitudes
        values = {**string, m: convert(amplitude(transfer, site))} if known else string
        sites[site] = transfer.liouville.to_site(values, lambda n: convert(S(n)))
    return sites
