"""Bring the hypotheses of a claim into the real and resolved form in which the prover uses them."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from sympy import Expr

from peakonsym._errors import InputError
from peakonsym.expressions.deferred import Bound, SlopeOf, worded
from peakonsym.expressions.trees import OutsideError, nodes_of
from peakonsym.proof.analysis.coefficients import Coefficients
from peakonsym.proof.analysis.complexes import ComplexSplitter
from peakonsym.proof.analysis.constraints import has_a_value
from peakonsym.proof.analysis.facts import CaseFacts, Givens
from peakonsym.proof.analysis.fields import FieldEquation, at_two_points, values_in
from peakonsym.proof.analysis.knowledge import FalseClaimError, OpenSignError
from peakonsym.proof.analysis.resolving import Resolver
from peakonsym.proof.system import EqualityConstraint, Inequality


def facts_of(
    start: Givens, inequalities: Sequence[Inequality], constraints: Sequence[EqualityConstraint]
) -> CaseFacts:
    """A limit or an integral in a hypothesis must have a value by the plain inequalities alone."""
    algebra = Coefficients()
    split = ComplexSplitter(algebra)
    nothing = CaseFacts(start, algebra, Resolver())

    def changed(one: Inequality, change: Callable[[Expr], Expr]) -> Inequality:
        return replace(one, left=change(one.left), right=change(one.right))

    real = [changed(one, lambda side: split.real(side, "an inequality")) for one in inequalities]
    plain = [changed(one, _resolving(nothing)) for one in real if _is_plain(one)]
    known = CaseFacts(replace(start, inequalities=tuple(plain)), algebra, Resolver())
    others = [changed(one, _resolving(known)) for one in real if not _is_plain(one)]
    zeros, equations = list[Expr](), list[FieldEquation]()
    for constraint in constraints:
        for part in (part for part in split(constraint.zero) if part != 0):
            zero = _resolving(nothing if constraint.variables else known)(part)
            if constraint.variables and values_in([zero]):
                equations.append(FieldEquation(zero, constraint.variables))
            else:
                zeros.append(zero)
    givens = replace(
        start, inequalities=(*plain, *others), zeros=tuple(zeros), equations=tuple(equations)
    )
    if _are_incompatible(equations, nothing):
        raise InputError(
            "nothing satisfies the assumptions: the equations of the fields cannot hold for all "
            "values of their variables"
        )
    return CaseFacts(givens, algebra, Resolver())


def _are_incompatible(equations: Sequence[FieldEquation], nothing: CaseFacts) -> bool:
    """Whether they were proved to fail at some points where they have values."""

    def is_empty(givens: Givens) -> bool:
        return CaseFacts(givens, nothing.algebra, Resolver()).is_empty()

    with suppress(OutsideError, InputError, ZeroDivisionError):
        if zeros := tuple(at_two_points(equations, nothing)):
            for zero in zeros:
                nothing.algebra(zero)
            defined = replace(nothing.givens, inequalities=tuple(map(has_a_value, zeros)))
            return is_empty(replace(defined, zeros=zeros)) and not is_empty(defined)
    return False


def _is_plain(one: Inequality) -> bool:
    bound = (part for part in nodes_of([one.left, one.right]) if isinstance(part, Bound))
    return all(isinstance(part, SlopeOf) for part in bound)


def _resolving(facts: CaseFacts) -> Callable[[Expr], Expr]:
    def resolved(value: Expr) -> Expr:
        try:
            return facts.notes.at_a_point(value, facts)
        except FalseClaimError as failure:
            raise InputError(f"in an assumption, {failure.cause}") from None
        except OpenSignError as question:
            cause = f"the value of an assumption depends on the sign of {worded(question.value)}"
            raise OutsideError(cause) from None

    return resolved
