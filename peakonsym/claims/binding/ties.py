"""Refuse a claim that holds a name fixed while a constraint ties it to something that varies.

Under `assume: k^2 = z`, the claim `k = O(1) as z -> inf` is true if k is held fixed, as all other
names are. It is false if k follows z, as its author is likely to mean. So neither is chosen.
The same goes for `assume: k > z` in a limit as z -> inf, since no fixed k stays above z.
"""

from collections.abc import Iterator, Sequence

from sympy import Expr, Symbol

from peakonsym.claims.binding import matrices
from peakonsym.claims.binding.binder import Binder
from peakonsym.equations.symbols import t
from peakonsym.expressions.deferred import contains, put
from peakonsym.expressions.trees import OutsideError, difference
from peakonsym.proof.analysis.fields import values_in
from peakonsym.proof.system import EqualityConstraint, Inequality

Variation = tuple[Expr, Expr]  # a variable, and a formula in which it varies


def refuse_ties(
    binder: Binder,
    hypotheses: Sequence[EqualityConstraint | Inequality],
    variations: Sequence[Variation],
) -> None:
    """An equation for fields counts as a formula in which the variables of its fields vary."""
    constraints = [one for one in hypotheses if isinstance(one, EqualityConstraint)]
    own = [(variable, one.zero) for one in constraints for variable in one.variables]
    tied: dict[Expr, set[str]] = {}
    for variable, formula in [*variations, *own]:
        if variable not in tied:
            tied[variable] = _tied(binder, constraints, variable)
        if tied[variable] and (names := tied[variable] & _held(binder, formula, variable)):
            raise OutsideError(
                f"this is ambiguous: {min(names)} could be held fixed, or vary with {variable} as "
                f"a constraint says; define {min(names)} with :=, or let another letter vary"
            )


def ties_in_limit(
    binder: Binder,
    hypotheses: Sequence[EqualityConstraint | Inequality],
    body: Expr,
    letter: Symbol,
) -> Iterator[tuple[str, str, Expr]]:
    """The hypotheses that move with the variable of a limit, and bear on a fixed name of its body.

    Each is given as that name, its relation, and its left side minus its right, in the letter.
    """
    unknowns, train = binder.unknowns, binder.train
    if (variable := unknowns.letters.get(letter)) is None:
        return
    gaps, in_body = [], _held(binder, put(body, letter, variable), variable)
    for one in hypotheses:
        if isinstance(one, Inequality):
            relation, gap, free = str(one.relation), difference(one.left, one.right), tuple[Expr]()
        else:
            relation, gap, free = "=", one.zero, one.variables
        leaves, names = unknowns.leaves(gap), _held(binder, gap, variable, free)
        moves = variable in leaves and variable not in free
        if variable == t and train and not leaves.isdisjoint(train.flow):
            moves, names = True, names - {each.name for each in train.symbols}  # initial data
        gaps.append((relation, gap, names, moves))
    for relation, gap, linked, moves in gaps:
        for _ in gaps if moves else ():
            linked = linked.union(*(names for _, _, names, _ in gaps if names & linked))
        if moves and linked & in_body:
            if variable == t and unknowns.leaves(gap).isdisjoint(unknowns.of_kind("functions")):
                moved = matrices.scalar(binder.at_time(gap, letter))
            else:
                moved = put(gap, variable, letter)
            yield min(linked & in_body), relation, moved


def _tied(binder: Binder, constraints: Sequence[EqualityConstraint], variable: Expr) -> set[str]:
    """The names that a chain of constraints links to the variable."""
    found: set[str] = set()
    groups = [
        (_is_bound_by(binder, one, variable), _held(binder, one.zero, variable, one.variables))
        for one in constraints
    ]
    for _ in groups:
        found = found.union(*(names for is_direct, names in groups if is_direct or names & found))
    return found


def _is_bound_by(binder: Binder, constraint: EqualityConstraint, variable: Expr) -> bool:
    """Beside a residue, t may only serve to give its value at another time, as in a[1](0)."""
    leaves = binder.unknowns.leaves(constraint.zero)
    if variable == t and binder.train and not leaves.isdisjoint(binder.train.flow):
        return False
    return variable in leaves and variable not in constraint.variables


def _held(binder: Binder, value: Expr, variable: Expr, free: Sequence[Expr] = ()) -> set[str]:
    """The constants and fields in a value that stay fixed when the variable moves."""
    unknowns = binder.unknowns
    moving = {variable, *free, *unknowns.of_kind("fields")}
    if variable == t:
        moving |= {*unknowns.of_kind("functions"), *(binder.train.flow if binder.train else ())}
    constants = (each for each in unknowns.leaves(value) - moving if not each.is_Dummy)
    fields = (each for each in values_in([value]) if not contains(each, [variable]))
    return {each.name for each in (*constants, *fields)}
