"""Decide one claim at one N. These functions can run long, and are called in a worker."""

import sys
from dataclasses import dataclass, replace

from peakonsym._errors import InputError
from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.claims.instance import Instance, together
from peakonsym.claims.reading.documents import error_verdict
from peakonsym.claims.running.refereeing import BY_EVERY_N, opinion_of, refereed
from peakonsym.claims.settings import train_of
from peakonsym.language import syntax
from peakonsym.language.places import ReadError
from peakonsym.language.records import Claim
from peakonsym.language.settings import Size
from peakonsym.proof.verdict import Verdict
from peakonsym.referee.examination import Opinion

_CONSTRAINTS = "the constants meet the constraints of each layout"
_RECURSION = 12_000  # frames, enough for definitions nested to their limit


@dataclass(frozen=True)
class Decision:
    """`used` has the places of the definitions that were needed, in the claim's own list.

    It is None if an error left that unknown. `empty` says that the claim's range has no case.
    """

    verdict: Verdict
    used: frozenset[int] | None = None
    empty: bool = False


def decide_claim(claim: Claim, n: Size, sampled: bool = False) -> Decision:
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, _RECURSION))
    try:
        _refuse_analysis(claim)
        return _for_every_n(claim, sampled) if n == "all" else _at_one_n(claim, n, sampled)
    except RecursionError:
        return Decision(_refusal(claim, n, InputError("written out, the claim nests too deeply")))
    except InputError as error:
        return Decision(_refusal(claim, n, error))
    finally:
        sys.setrecursionlimit(limit)


def _refuse_analysis(claim: Claim) -> None:
    own = {each.key for each in (*claim.definitions, *claim.setting.symbols)}
    new = {each.key for each in claim.setting.symbols if each.variables or each.kind == "complexes"}
    trees = [claim.statement, *(case.body for case in claim.definitions)]
    trees += [assumption.statement for assumption in claim.assumptions]
    for node in (node for tree in trees for node in syntax.walk(tree)):
        match node:
            case syntax.Call(syntax.Name(name, ())):
                is_new = name in syntax.ANALYSIS and (name, 0) not in own
            case syntax.Name(name, indices):
                is_new = (name, len(indices)) in new
            case _:
                is_new = isinstance(node, syntax.Approach | syntax.Integral | syntax.Question)
        if is_new or claim.statement.weakly:
            raise ReadError("this form of analysis is not supported yet", node.place)


def verdict_on(claim: Claim, n: Size, verdict: Verdict) -> Verdict:
    return replace(
        verdict, name=claim.name, equation=claim.setting.equation, n=n, location=claim.location
    )


def _refusal(claim: Claim, n: Size, error: InputError) -> Verdict:
    if not isinstance(error, ReadError):
        error = ReadError(str(error), claim.statement.place)
    here = (error.place.file, error.place.line) == (claim.location.file, claim.location.line)
    verdict = error_verdict(error, claim.location.label if here else "")
    return replace(verdict, equation=claim.setting.equation, n=n)


def _at_one_n(claim: Claim, n: Size, sampled: bool) -> Decision:
    """Under the layout "all" there is an instance for each layout, and otherwise one."""
    settings, verdicts = claim.setting.each_layout(n), []
    instances = [Instance(replace(claim, setting=setting), n) for setting in settings]
    opinion = opinion_of(claim, n)
    for setting, instance in zip(settings, instances, strict=True):
        verdict = _decide_instance(claim, instance, n, sampled, opinion)
        if not verdict and setting.chosen:
            verdict = replace(verdict, reason=f"in the layout {setting.chosen}\n{verdict.reason}")
        if setting.chosen and (train := train_of(setting, n)):
            own = {f"{low} < {high}" for low, high in train.constraints}
            texts = (_CONSTRAINTS if text in own else text for text in verdict.conditions)
            verdict = replace(verdict, conditions=tuple(dict.fromkeys(texts)))
        verdicts += [verdict] * bool(instance.goals)
    used = frozenset[int]().union(*(instance.used for instance in instances))
    verdict = refereed(claim, n, together(verdicts), opinion)
    return Decision(verdict_on(claim, n, verdict), used, empty=bool(verdict) and not verdicts)


def _decide_instance(
    claim: Claim, instance: Instance, n: Size, sampled: bool, opinion: Opinion
) -> Verdict:
    """A claim may follow from its proof for every N.

    That proof is tried first where expanding an author's sums would take longer, and otherwise
    last.
    """
    setting = claim.setting
    is_special = setting.layout or setting.multiplicities or setting.antiresonant
    if sampled or is_special or not isinstance(n, int) or not instance.goals:
        return instance.decide(sampled)
    if setting.equation or not _is_long_to_expand(claim, instance, n):
        verdict = instance.decide(sampled=False)
        is_open = verdict.verdict == "undecided" and not verdict.is_fault
        return (is_open and _from_every_n(claim, instance)) or verdict
    if opinion.objects and (refuted := instance.refutation()) is not None:
        return refuted
    return _from_every_n(claim, instance) or instance.decide(sampled=False)


def _is_long_to_expand(claim: Claim, instance: Instance, n: int) -> bool:
    """From N = 4 for any sum over subsets or determinant, and from 3 if it divides by y + z."""
    if n < 4:
        totals = instance.system.sums.values()
        return n == 3 and any(total.kernel is not Kernel.HANKEL for total in totals)
    trees = [claim.statement, *(claim.definitions[at].body for at in instance.used)]
    return any(
        isinstance(node, syntax.Subsets)
        or (isinstance(node, syntax.Indexed) and node.operator in ("det", "pf"))
        for tree in trees
        for node in syntax.walk(tree)
    )


def _from_every_n(claim: Claim, instance: Instance) -> Verdict | None:
    from peakonsym.claims.every_n.deciding import proof_for_all

    verdict = proof_for_all(claim)
    if not verdict or not instance.has_a_point():
        return None
    return replace(verdict, rests_on=(BY_EVERY_N, *verdict.rests_on))


def _for_every_n(claim: Claim, sampled: bool) -> Decision:
    from peakonsym.claims.every_n.deciding import decide_for_all  # it is slow to import
    from peakonsym.claims.every_n.first_sizes import size_without_a_point

    opinion = opinion_of(claim, "all")
    found, used = decide_for_all(claim, sampled, opinion)
    if found and (n := size_without_a_point(claim)) is not None:
        reason = f"found no values that satisfy the assumptions at N = {n}"
        found = Verdict(name="", equation=None, n=None, verdict="undecided", reason=reason)
    verdict = refereed(claim, "all", together([]) if found is None else found, opinion)
    return Decision(verdict_on(claim, "all", verdict), used, bool(verdict) and found is None)
