"""Put a prover's verdict together with the referee's opinion of the same claim."""

import re
from dataclasses import replace

from peakonsym.language import syntax
from peakonsym.language.places import ReadError, shorten
from peakonsym.language.plain import parse_expression, parse_relation
from peakonsym.language.records import Claim
from peakonsym.language.settings import Size
from peakonsym.proof.conclusion import vetoed
from peakonsym.proof.verdict import Counterexample, Refereeing, Verdict
from peakonsym.proof.workers.child import finished
from peakonsym.referee.examination import Opinion, examine

BY_EVERY_N = "the proof for every N"  # what a verdict at one N may rest on
_UNSATISFIED = "the referee found no values that satisfy the assumptions, so a proof might be empty"
_DOUBT = "the referee's estimates, which are not certain, speak against the claim:"
_MOST_KINKS = 4
_ANSWER = re.compile(
    r"(?P<case>(?:\w+ = -?\d+(?:, )?)*)(?:entry \((?P<row>\d+), (?P<column>\d+)\))?"
    r"(?:: )?= (?P<formula>.+)"
)


def opinion_of(claim: Claim, n: Size) -> Opinion:
    """The referee goes first, so that what it found is reported even if the prover is stopped."""
    opinion = examine(claim, n)
    if opinion.failure is not None and opinion.failure.refutes:
        finished("the referee finds that " + "; ".join(_evidence(opinion)))
    elif opinion.outcome == "held":
        finished(str(_record(opinion)))
    return opinion


def refereed(claim: Claim, n: Size, verdict: Verdict, opinion: Opinion) -> Verdict:
    """The verdict to report. It is "proved" only if the referee has no objection."""
    if verdict.verdict in ("error", "refuted") or verdict.is_fault:
        return verdict
    if verdict and isinstance(claim.statement.sides[-1], syntax.Question):
        opinion = _of_answer(claim, n, verdict.reason)
    is_general = n == "all" or BY_EVERY_N in verdict.rests_on
    if n != "all" and is_general and opinion.outcome == "unknown":
        opinion = replace(examine(claim, "all"), kinks=opinion.kinks)  # this N is out of its reach
    if verdict.verdict == "undecided":
        if opinion.failure is not None and opinion.failure.refutes:
            return _refutation(opinion)
        if opinion.failure is not None and opinion.failure.is_estimate:
            lines = [verdict.reason, _DOUBT, *_evidence(opinion)]
            verdict = replace(verdict, reason="\n".join(filter(None, lines)))
    elif opinion.objects:
        verdict = vetoed(verdict, _evidence(opinion))
    elif opinion.outcome == "unsatisfied" and is_general:
        verdict = Verdict(name="", equation=None, n=n, verdict="undecided", reason=_UNSATISFIED)
    elif verdict and opinion.kinks and not verdict.skips_kinks:
        verdict = _with_kinks(verdict, opinion)
    return replace(verdict, referee=_record(opinion))


def _of_answer(claim: Claim, n: Size, answer: str) -> Opinion:
    """The answer to `f = ?` is read back as it is printed, and each line is tested as a claim."""
    statement, opinions = claim.statement, []
    for line in answer.splitlines():
        if not (found := _ANSWER.fullmatch(line)):
            continue
        try:
            left, right = statement.sides[0], parse_expression(found["formula"])
            chosen = [*map(parse_relation, re.findall(r"\w+ = -?\d+", found["case"] or ""))]
        except ReadError:
            return Opinion("unknown", reason="it cannot read the answer")
        if found["row"]:
            left = syntax.call("entry", left, *map(syntax.number, found.group("row", "column")))
        conditions = (*chosen, *statement.conditions)
        stated = replace(statement, sides=(left, right), conditions=conditions)
        opinions.append(examine(replace(claim, statement=stated), n))
    unread = Opinion("unknown" if "= " in answer else "empty", reason="it cannot read the answer")
    return min(opinions, key=lambda each: (not each.objects, each.points), default=unread)


def _record(opinion: Opinion) -> Refereeing:
    return Refereeing(opinion.outcome, opinion.points, opinion.sizes, opinion.reason)


def _refutation(opinion: Opinion) -> Verdict:
    failure = opinion.failure
    assert failure is not None
    case = "the case " * ("=" in failure.where) or "the " * failure.where.startswith("entry")
    example = Counterexample(
        case + failure.where or "the claim", failure.n, failure.values, failure.left, failure.right
    )
    return Verdict(
        name="",
        equation=None,
        n=failure.n,
        verdict="refuted",
        counterexample=example,
        referee=_record(opinion),
    )


def _evidence(opinion: Opinion) -> list[str]:
    if opinion.failure is not None:
        return _refutation(opinion).details
    size = "" if opinion.n is None else f" at N = {opinion.n}"
    return [f"the claim has no meaning{size}: {opinion.reason}"]


def _with_kinks(verdict: Verdict, opinion: Opinion) -> Verdict:
    """List the kinks that the referee has met, should the prover not have listed any."""
    places = [shorten(kink, 60) for kink in opinion.kinks[:_MOST_KINKS]]
    places += ["..."] * (len(opinion.kinks) > _MOST_KINKS)
    condition = f"away from the peaks, where {' or '.join(places)} is zero"
    return replace(verdict, conditions=(*verdict.conditions, condition), skips_kinks=True)
