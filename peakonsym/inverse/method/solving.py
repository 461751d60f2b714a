"""Step 4, for all spectral data: the systems solved, and compared with the closed form."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import sympy
from sympy import Expr, Symbol
from sympy.core.function import AppliedUndef

from peakonsym.algebra.exact.rational import Field, RationalFunction
from peakonsym.approximation.pade import Cramer, PadeSystem
from peakonsym.equations.spectral import Entry, Y
from peakonsym.equations.train import Site, Train
from peakonsym.inverse.method.leftmost import LeftmostSite
from peakonsym.inverse.method.moments import MomentSymbols
from peakonsym.inverse.method.named_sums import (
    NamedSums,
    likely_factors,
    quoted_theorems,
    relabelled,
    without_full_labels,
)
from peakonsym.inverse.method.problems import LevelProblem, known_point
from peakonsym.inverse.method.recovery import Sites, read_strings, to_sites
from peakonsym.inverse.method.systems import LinearSystem, build_system, present
from peakonsym.inverse.method.transfer import Transfer
from peakonsym.inverse.method.weyl import Functions
from peakonsym.proof.workers.child import finished


@dataclass(frozen=True)
class FreeSystem:
    """A problem's linear system, with the moments as indeterminates.

    `shown` is the same system as it is printed. The two determinants differ by the factor `sign`.
    """

    problem: LevelProblem
    built: PadeSystem
    shown: LinearSystem
    sign: int


@dataclass(frozen=True)
class Solved:
    """`strings` has each site's string data in the closed form's sums, where they have a name.

    `share` is a leftmost site's share of W(0), in the same sums. `differing` lists the sites, if
    any, that were not proved equal to the closed form.
    """

    systems: tuple[LinearSystem, ...]
    strings: Mapping[int, Mapping[Symbol, Expr]]
    share: Expr | None
    theorems: tuple[str, ...]
    differing: tuple[int, ...]


def free_systems(
    transfer: Transfer, functions: Functions, problems: Sequence[LevelProblem]
) -> tuple[MomentSymbols, list[FreeSystem]]:
    points = {
        known_point(transfer, point, site): None
        for problem in problems
        for _, point in problem.stated.vanishing
        for site in problem.sites
    }
    moments, systems = MomentSymbols(transfer.train, list(points)), []
    for problem in problems:
        built = build_system(transfer, functions, problem, moments)
        shown, sign = present(transfer, functions, problem, moments, built)
        systems.append(FreeSystem(problem, built, shown, sign))
    return moments, systems


def solve(
    transfer: Transfer,
    moments: MomentSymbols,
    systems: Sequence[FreeSystem],
    leftmost: LeftmostSite | None,
) -> Solved:
    """Cramer's rule, the readings and the inverse Liouville transformation, over free moments."""
    train, sums = transfer.train, NamedSums(transfer.train, moments)
    stated = sums.roomy.sites[bool(leftmost) :]
    formulas = [part for site in stated for part in (site.position, site.amplitude)]
    positions = [site.position for site in stated]
    if max(each.problem.level for each in systems) > train.n:
        positions.append(sums.roomy.at_level(train.equation.closed_form.position, train.n + 1))
    sums.learn(likely_factors(sums, transfer.liouville, formulas, positions))

    solved, shown = {}, []
    for each in systems:
        cramer = Cramer(each.built)
        solved[each.problem] = cramer, (determinant := sums.from_ring(cramer.determinant))
        named = sums.name(each.sign * determinant / sums.from_ring(each.built.scale))
        shown.append(replace(each.shown, determinant=named))
        finished(f"the system of {each.problem}")

    @cache
    def coefficient(problem: LevelProblem, entry: Entry, power: int) -> RationalFunction:
        cramer, determinant = solved[problem]
        return sums.from_ring(cramer.numerator(entry.symbol.name, power)) / determinant

    strings = read_strings(transfer, list(solved), coefficient, sums)
    sites, share = to_sites(transfer, strings, sums), None
    differing = [at for at, found in sites.items() if not _is_closed_form(train, sums, at, found)]
    if leftmost:
        share = _name_share(sums, leftmost, sums.from_ring(leftmost.at_zero(moments)), sites)
        if share is None or not _leftmost_is_closed_form(train, leftmost, share):
            differing.append(1)
    named_strings = {site: _named(sums, string) for site, string in strings.items()}
    theorems = quoted_theorems(sums.roomy, sums.used)
    return Solved(tuple(shown), named_strings, share, theorems, tuple(differing))


def _is_closed_form(
    train: Train, sums: NamedSums, site: int, found: tuple[RationalFunction, RationalFunction]
) -> bool:
    """Compare with the closed form of a train that has spare nodes, so that no sum is empty.

    Setting the sums over too many nodes to 0 then gives the closed form of the train itself.
    """
    roomy, own = _formulas(sums.roomy.sites[site - 1]), _formulas(train.sites[site - 1])
    pairs = [(train.unfold(a), train.unfold(b)) for a, b in zip(roomy, own, strict=True)]
    field = _field_of(sympy.Tuple(*pairs))
    return found == tuple(map(sums, roomy)) and all(field(a) == field(b) for a, b in pairs)


def _name_share(
    sums: NamedSums, leftmost: LeftmostSite, at_zero: RationalFunction, sites: Sites
) -> Expr | None:
    """Write the leftmost site's term of W(0) in the closed form's sums.

    It telescopes to sums of the sizes that this site's formulas have, with other labels.
    """
    formulas = sympy.Tuple(*_formulas(sums.roomy.sites[0]))
    sums.learn(relabelled(sums.roomy, formulas))
    return sums.name(leftmost.share(at_zero, sites, sums))


def _leftmost_is_closed_form(train: Train, leftmost: LeftmostSite, share: Expr) -> bool:
    """Compare the leftmost site with the closed form.

    The number of eigenvalues matters here only because some of the sums run over all of them.
    """
    stated = sympy.Tuple(share, *map(_formulas, train.sites))
    reduced = without_full_labels(train, train.unfold(stated))
    field = _field_of(sympy.Tuple(reduced, *train.symbols))
    first, *rest = ((field(position), field(amplitude)) for position, amplitude in reduced[1:])
    return leftmost.site(field(reduced[0]), dict(enumerate(rest, 2)), field) == first


def _field_of(expression: Expr) -> Field:
    """The field in which each sum and parameter is an indeterminate."""
    return Field(sorted(expression.atoms(AppliedUndef, Symbol), key=sympy.default_sort_key))


def _formulas(site: Site) -> tuple[Expr, Expr]:
    return site.position, site.amplitude


def _named(sums: NamedSums, string: Mapping[Symbol, RationalFunction]) -> dict[Symbol, Expr]:
    """Name a site's string data. Its place y is named through 1 − y, which factors."""
    named = {name: sums.name(1 - value if name == Y else value) for name, value in string.items()}
    return {n: 1 - value if n == Y else value for n, value in named.items() if value is not None}
