"""What must hold at a symbolic site for the closed form to solve the ODEs at every site.

The stated tails are only hints. They are the true ones if they start from 0 at the two ends and
change by each site's share, and then the ODEs are local: Theorem 4 of docs/method.md.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial

from sympy import Expr, S, Symbol

from peakonsym.equations.odes import LEFT, RIGHT, M, X, local_rates, shares
from peakonsym.equations.record import Equation
from peakonsym.equations.symbols import G, N, dt, i, k, n, p
from peakonsym.proof.every_n.rules.sums.region_evaluator import Bindings
from peakonsym.proof.every_n.rules.sums.regions import (
    ZERO,
    Form,
    Region,
    Unproved,
    at_most,
    is_even,
    variable,
)

# The site's own tails: the left one with the site counted in, and likewise the right one.
LEFT_AFTER, RIGHT_BEFORE = Symbol("left_after"), Symbol("right_before")
ONE = Form(1)

Formula = tuple[Expr, Bindings]
Goals = Mapping[str, tuple[Expr, Expr]]


@dataclass(frozen=True)
class Obligation:
    """Equalities among quantities, each of which is a stated formula at some indices."""

    counts: Bindings
    quantities: Mapping[Symbol, Formula]
    goals: Goals


@dataclass(frozen=True)
class Family:
    title: str
    region: Region
    obligation: Callable[[Region], Obligation]


def site_indices(equation: Equation, size: Form, level: Form) -> Bindings:
    """The closed form's indices at the level-th site from the right, in the usual layout."""
    if equation.has_layouts:
        return {N: size, G: size, k: level, p: level, i: ONE, n: ONE}
    return {N: size, G: ONE, k: level, p: ONE, i: size.minus(level).plus(1), n: size}


def every_n(equation: Equation) -> Iterator[Family]:
    """The sites and the ends of each train that N alone selects."""
    level = variable(0).plus(1)
    sites = {k: level, N: level.plus(variable(1))}
    size = variable(0).plus(equation.smallest_n)
    if not equation.has_layouts:
        yield Family("site k from the right", sites, partial(_site, equation))
        yield Family("left end", {k: size, N: size}, partial(_end, equation, 0))
        yield Family("right end", {k: ZERO, N: size}, partial(_end, equation, 1))
        return

    def site(region: Region) -> Obligation:
        indices = site_indices(equation, region[N], region[k])
        return _site_in_group(equation, equation.components, indices)

    yield Family("rightmost site", {k: ONE, N: size}, site)
    yield Family("site k from the right", {name: at.plus(1) for name, at in sites.items()}, site)
    yield from _group_ends(equation, size)


def every_layout(equation: Equation) -> Iterator[Family]:
    """Site i of n in group p of G, whichever component the leftmost group has."""
    group, place = variable(0).plus(1), variable(2).plus(1)
    sites = {p: group, G: group.plus(variable(1)), i: place, n: place.plus(variable(3))}
    first, second = equation.odes
    swaps = ((first, second), (second, first))
    mirror = {side[a]: side[b] for side in (LEFT, RIGHT) for a, b in swaps}
    pairs = zip(local_rates(equation, first), local_rates(equation, second), strict=True)
    symmetric = all((one.xreplace(mirror) - two).expand() == 0 for one, two in pairs)
    for order in [first + second] if symmetric else [first + second, second + first]:
        yield Family("site i of n in group p", sites, partial(_site_in_group, equation, order))
    yield from _group_ends(equation, variable(0).plus(1))


def characteristics(equation: Equation) -> Iterator[Family]:
    """The curve with k sites to its right moves as a site of amplitude 0 would."""
    curve = equation.closed_form.characteristic
    if curve is None or equation.has_layouts:
        raise Unproved(f"no characteristics are stated for {equation.title}")

    def obligation(region: Region) -> Obligation:
        scope = {**region, G: ONE}
        quantities = {X: (curve, scope), M: (S.Zero, scope), **_waves(equation, scope, scope)}
        rate, _ = local_rates(equation, equation.components)
        return Obligation(scope, quantities, {"the ODE of a characteristic": (dt(X) / X, rate)})

    level = variable(0).plus(1)
    yield Family("curve right of all sites", {k: ZERO, N: level}, obligation)
    yield Family("curve left of site k", {k: level, N: level.plus(variable(1))}, obligation)


def _tails(equation: Equation) -> tuple[Expr, Expr]:
    tails = equation.lemmas.group_tails if equation.has_layouts else equation.closed_form.tails
    if tails is None:
        raise Unproved(f"no tails are stated for {equation.title}")
    return tails


def _waves(equation: Equation, before: Bindings, after: Bindings) -> dict[Symbol, Formula]:
    """The tails of a single component. A wave that the equation lacks is 0."""
    left, right = _tails(equation)
    waves: dict[Symbol, Formula] = dict.fromkeys([*LEFT.values(), *RIGHT.values()], (S.Zero, {}))
    own = equation.components
    return waves | {LEFT[own]: (left, before), RIGHT[own]: (right, after)}


def _site_goals(equation: Equation, own: str) -> dict[str, tuple[Expr, Expr]]:
    to_left, to_right = shares(equation, X, M)
    velocity, growth = local_rates(equation, own)
    return {
        "the step of the left tail": (LEFT_AFTER - LEFT[own], to_left),
        "the step of the right tail": (RIGHT_BEFORE - RIGHT[own], to_right),
        "the ODE for the position": (dt(X) / X, velocity),
        "the ODE for the amplitude": (dt(M) / M, growth),
    }


def _site(equation: Equation, region: Region) -> Obligation:
    form, (left, right) = equation.closed_form, _tails(equation)
    indices = site_indices(equation, region[N], region[k])
    before, after = ({N: region[N], G: ONE, k: region[k].minus(step)} for step in (0, 1))
    quantities = {X: (form.position, indices), M: (form.amplitude, indices)}
    quantities |= _waves(equation, before, after)
    quantities |= {LEFT_AFTER: (left, after), RIGHT_BEFORE: (right, before)}
    goals = _site_goals(equation, equation.components)
    return Obligation(indices, quantities, goals)


def _end(equation: Equation, side: int, region: Region) -> Obligation:
    scope = {G: ONE, **region}
    tail, name = Symbol("tail"), f"that the {('left', 'right')[side]} tail starts from 0"
    return Obligation(scope, {tail: (_tails(equation)[side], scope)}, {name: (tail, S.Zero)})


def _group_ends(equation: Equation, groups: Form) -> Iterator[Family]:
    for side, group in ((0, groups), (0, groups.minus(1)), (1, ZERO)):
        title = f"{('left', 'right')[side]} end"
        yield Family(title, {p: group, i: ZERO, G: groups}, partial(_end, equation, side))


def _site_in_group(equation: Equation, order: str, indices: Bindings) -> Obligation:
    """`order` lists the two components, that of the leftmost group first."""
    form, (left, right) = equation.closed_form, _tails(equation)
    group, place = indices[p], indices[i]

    def gap(group: Form, place: Form) -> Bindings:
        return {G: indices[G], p: group, i: place}

    own, other = list(order if is_even(indices[G].minus(group)) else order[::-1])
    ends_group = at_most(indices[n], place)
    before, beside = gap(group, place.minus(1)), gap(group.minus(1), ZERO)
    after = gap(group.minus(2), ZERO) if ends_group else gap(group, place)
    quantities = {
        X: (form.position, indices),
        M: (form.amplitude, indices),
        LEFT[own]: (left, before),
        RIGHT_BEFORE: (right, before),
        LEFT[other]: (left, beside),
        RIGHT[other]: (right, beside),
        RIGHT[own]: (right, after),
        LEFT_AFTER: (left, after),
    }
    goals = _site_goals(equation, own)
    if ends_group and at_most(group, ONE):  # the last site: no ODE needs the left tail after it
        quantities[RIGHT[own]] = S.Zero, {}
        del quantities[LEFT_AFTER], goals["the step of the left tail"]
    return Obligation(indices, quantities, goals)
