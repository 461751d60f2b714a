"""From a statement to a verdict: try points, then prove, and failing that try more points."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import replace

from peakonsym._errors import InputError
from peakonsym.equations.standing import Standing
from peakonsym.expressions.trees import OutsideError
from peakonsym.proof.conclusion import proved, vetoed
from peakonsym.proof.fixed_n.rules.assumptions import Assumptions, scope_of
from peakonsym.proof.fixed_n.rules.goals import Identity, Proposition
from peakonsym.proof.fixed_n.rules.models import Model, Moments, Parameters, SumsAlone
from peakonsym.proof.fixed_n.rules.sign_cases import Expansion, are_contradictory, prove
from peakonsym.proof.fixed_n.search.points import (
    QUICK,
    THOROUGH,
    Finding,
    as_counterexample,
    can_be_satisfied,
    search,
)
from peakonsym.proof.verdict import Counterexample, Verdict

_NOWHERE = "found no parameter values at which the claim is defined"
_UNSATISFIED = "found no values that satisfy the assumptions, so a proof might say nothing"


def judge(statement: Proposition, blank: Verdict, *, proves: bool = True) -> Verdict:
    """Fill in an undecided verdict. Its conditions are kept only if the statement is proved.

    Without `proves`, the statement is only tried at some points, which can refute it.
    """
    try:
        return _judge(statement, blank) if proves else _try_points(statement, blank)
    except OutsideError as error:
        return replace(blank, reason=str(error), conditions=())
    except RecursionError:
        return replace(blank, reason="the expression is nested too deeply", conditions=())


def _try_points(statement: Proposition, blank: Verdict) -> Verdict:
    finding = search(statement, QUICK)
    if finding.counterexample is None:
        raise OutsideError("no counterexample was found")
    return _refuted(replace(blank, conditions=()), finding.counterexample, None)


def _judge(statement: Proposition, blank: Verdict) -> Verdict:
    scope, effort = statement.scope, QUICK
    finding, proof, failure = search(statement, effort), None, _NOWHERE
    if not finding.is_defined and scope.system.assumptions:
        require_satisfiable(scope)
    for model in _models(scope):
        if finding.counterexample or (proof and finding.is_defined):
            break
        try:
            proof = prove(statement, model)
        except OutsideError as error:
            failure = f"{error}, and no counterexample was found"
        if effort is QUICK and model is not SumsAlone and not (proof and finding.is_defined):
            finding = search(statement, effort := THOROUGH, finding.witness)
    example = finding.counterexample or (None if proof else _equal_sides(statement, finding))
    if example is not None:
        return _refuted(replace(blank, conditions=()), example, proof)
    if proof is None or not finding.is_defined:
        raise OutsideError(failure if finding.is_defined else _NOWHERE)
    assumed = [one.text for one in scope.hypotheses] + [Standing.DISTINCT.value] * bool(
        scope.distinct
    )
    premises = ("exact expansion", *proof.rests_on)
    return proved(blank, proof, premises, conditions=(*assumed, *proof.conditions))


def _models(scope: Assumptions) -> Sequence[Callable[[Assumptions], Model]]:
    return [*(model for model in (SumsAlone, Moments) if model.serve(scope)), Parameters]


def _refuted(blank: Verdict, example: Counterexample, proof: Expansion | None) -> Verdict:
    """A proof with a condition of its own may well fail elsewhere. Any other has met a fault."""
    example = replace(example, n=blank.n if isinstance(blank.n, int) else None)
    verdict = replace(blank, verdict="refuted", counterexample=example)
    if proof is None or proof.conditions:
        return verdict
    return vetoed(blank, verdict.details)


def _equal_sides(statement: Proposition, finding: Finding) -> Counterexample | None:
    """Balls cannot show that two sides are equal, as refuting a strict inequality may require."""
    scope = statement.scope
    if scope.relation != "<" or finding.witness is None or not isinstance(statement, Identity):
        return None
    opposite = Identity(replace(scope, relation="<="), "", statement.right, statement.left)
    with contextlib.suppress(OutsideError):
        if not prove(opposite, _models(scope)[:2][-1]).conditions:
            example = as_counterexample(statement, finding.witness)
            return replace(example, remark="the two sides are equal there")
    return None


def require_satisfiable(scope: Assumptions) -> None:
    """Assumptions that nothing satisfies would prove anything."""
    alone = scope_of([], scope.train, scope.time, system=scope.system, relation="<")
    if are_contradictory(alone):
        texts = dict.fromkeys(one.text for one in alone.hypotheses)
        raise InputError(f"nothing satisfies the assumptions: {'; '.join(texts)}")
    if not can_be_satisfied(scope):
        raise OutsideError(_UNSATISFIED)
