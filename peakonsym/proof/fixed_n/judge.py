"""From a statement to a verdict: try points, then prove, then try more points."""

from collections.abc import Callable
from dataclasses import replace

from peakonsym.proof.fixed_n.assumptions import Assumptions, OutsideError
from peakonsym.proof.fixed_n.goals import Statement
from peakonsym.proof.fixed_n.models import Bimoments, Model, Moments, Parameters, SumsAlone
from peakonsym.proof.fixed_n.search import QUICK, THOROUGH, search
from peakonsym.proof.fixed_n.sign_cases import prove
from peakonsym.proof.verdict import Verdict

_NOWHERE = "found no parameter values at which the claim is defined"


def judge(statement: Statement, blank: Verdict) -> Verdict:
    """Fill in an undecided verdict. Its conditions are kept only if the statement is proved."""
    try:
        return _judge(statement, blank)
    except OutsideError as error:
        return replace(blank, reason=str(error), conditions=())
    except RecursionError:
        return replace(blank, reason="the expression is nested too deeply", conditions=())


def _judge(statement: Statement, blank: Verdict) -> Verdict:
    scope, effort = statement.scope, QUICK
    models: list[Callable[[Assumptions], Model]] = [
        m for m in (SumsAlone, Moments, Bimoments) if m.serve(scope)
    ]
    finding, proof, failure = search(statement, effort), None, _NOWHERE
    for model in (*models, Parameters):
        if finding.counterexample or (proof and finding.is_defined):
            break
        try:
            proof = prove(statement, model)
        except OutsideError as error:
            failure = f"{error}, and no counterexample was found"
        if effort is QUICK and model is not SumsAlone and not (proof and finding.is_defined):
            finding = search(statement, effort := THOROUGH)
    if finding.counterexample is not None:
        example = replace(finding.counterexample, n=blank.n if isinstance(blank.n, int) else None)
        return replace(blank, verdict="refuted", counterexample=example, conditions=())
    if proof is None or not finding.is_defined:
        raise OutsideError(failure if finding.is_defined else _NOWHERE)
    return replace(
        blank,
        verdict="proved",
        rests_on=("exact expansion", *proof.rests_on),
        conditions=(*blank.conditions, *_constraints(scope), *proof.conditions),
    )


def _constraints(scope: Assumptions) -> list[str]:
    pairs = scope.lower_bounds.items() if scope.has_signs else ()
    return [f"{low} < {high}" for high, low in pairs]
