"""Refuse a claim that holds a name fixed while a constraint ties it to something that varies.

Under `assume: k^2 = z`, the claim `k = O(1) as z -> inf` is true if k is held fixed, as all other
names are. It is false if k follows z, as its author is likely to mean. So neither is chosen.
"""

from collections.abc import Sequence

from sympy import Expr

from peakonsym.claims.binding.binder import Binder
from peakonsym.equations.symbols import t
from peakonsym.expressions.deferred import contains
from peakonsym.expressions.trees import OutsideError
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
