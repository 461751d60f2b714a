"""Prove that a closed form keeps its sites in order and its amplitudes positive, for every N.

The eigenvalues are positive and distinct, and the residues are positive. The residues stay so as
time passes, so whatever holds for all such values holds for all t.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Literal

from peakonsym.algebra.exact.rational import RationalFunction
from peakonsym.equations.record import Equation, SiteConstraint, n_next
from peakonsym.equations.symbols import G, N, i, k, n, p
from peakonsym.proof.every_n.rules.analytic import ClaimReader
from peakonsym.proof.every_n.rules.inequalities import sign_of
from peakonsym.proof.every_n.rules.obligations import ONE, Obligation, site_indices
from peakonsym.proof.every_n.rules.proofs import Aids, Case
from peakonsym.proof.every_n.rules.sums.region_evaluator import Bindings, holds
from peakonsym.proof.every_n.rules.sums.regions import (
    Form,
    Region,
    Unproved,
    at_most,
    cover,
    variable,
)
from peakonsym.proof.every_n.rules.sums.sum_system import system_of

TITLE = "signs at a site"

# The layout that N alone selects, for every N; every layout; or one, by the sizes of its groups.
Layouts = Literal["usual", "every"] | tuple[int, ...]


def prove_order(equation: Equation, layouts: Layouts, aids: Aids) -> tuple[Case, ...]:
    """The cases of the proof, which cover every site. Raises `Unproved` if there is none."""
    return tuple(
        replace(case, splits=splits)
        for region in _regions(equation, layouts)
        for case, splits in cover(region, partial(_prove_site, aids, equation))
    )


class _PointwiseReader(ClaimReader):
    """Accepts a denominator only if it is 0 at no admissible value of the parameters."""

    def power(self, base: RationalFunction, exponent: int) -> RationalFunction:
        if exponent < 0 and sign_of(self, base):
            return base**exponent
        return super().power(base, exponent)


def _regions(equation: Equation, layouts: Layouts) -> Iterator[Region]:
    if isinstance(layouts, tuple):
        for rank, (following, size) in enumerate(pairwise((1, *layouts[::-1])), start=1):
            for member in range(1, size + 1):
                numbers = {p: rank, G: len(layouts), i: member, n: size, n_next: following}
                yield {name: Form(number) for name, number in numbers.items()}
        return
    if layouts == "every":
        group, place = variable(0).plus(1), variable(2).plus(1)
        sites = {p: group, G: group.plus(variable(1)), i: place, n: place.plus(variable(3))}
        yield {**sites, n_next: variable(4).plus(1)}
        return
    yield {k: ONE, N: variable(0).plus(equation.smallest_n)}
    yield {k: variable(0).plus(2), N: variable(0).plus(variable(1)).plus(2)}


def _prove_site(aids: Aids, equation: Equation, region: Region) -> Case:
    form = equation.closed_form
    site = region if p in region else {**site_indices(equation, region[N], region[k]), n_next: ONE}
    reader = _PointwiseReader(system_of(equation), site, aids)
    if form.constraint is not None:
        _assume(reader, form.constraint, site)
    position = reader(form.position, site)
    _require(reader, position, "the exponential of the position is not positive")
    _require(reader, reader(form.amplitude, site), "the amplitude is not positive")
    if (following := _next_site(equation, site)) is not None:
        _require(reader, reader(form.position, following) - position, "the sites are not in order")
    obligation = Obligation(site, {}, {})
    return Case(TITLE, region, reader.frame, obligation, (), signs=tuple(reader.signs))


def _next_site(equation: Equation, site: Bindings) -> Bindings | None:
    if k in site:
        return None if at_most(site[k], ONE) else site_indices(equation, site[N], site[k].minus(1))
    if not at_most(site[n], site[i]):
        return {**site, i: site[i].plus(1)}
    if at_most(site[p], ONE):
        return None
    return {G: site[G], p: site[p].minus(1), i: ONE, n: site[n_next]}


def _assume(reader: ClaimReader, constraint: SiteConstraint, site: Bindings) -> None:
    """Take the site's constraint as given, and carry out one step of the induction on i."""
    before = reader(constraint.growing, {**site, i: site[i].minus(1)})
    if at_most(site[i], ONE):
        _require(reader, before, "the growing quantity starts below 0", strict=False)
    reader.assumed.append((before, False, 0, ()))
    if holds(constraint.applies, site):
        reader.assumed.append((reader(constraint.high - constraint.low, site), True, 1, ()))
    if not at_most(site[n], site[i]):
        after = reader(constraint.growing, site)
        _require(reader, after - before, "the growing quantity decreases", strict=False)
        reader.assumed.append((after, False, 2, ()))


def _require(
    reader: ClaimReader, value: RationalFunction, failure: str, *, strict: bool = True
) -> None:
    if sign_of(reader, value, strict=strict) < strict:
        raise Unproved(failure)
