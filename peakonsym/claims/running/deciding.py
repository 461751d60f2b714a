"""Decide one claim at one N. These functions can run long, and are called in a worker."""

import sys
from contextlib import suppress
from dataclasses import dataclass, replace

from peakonsym._errors import InputError
from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.claims.analytic_instance import AnalyticInstance
from peakonsym.claims.binding.analysis import uses_analysis
from peakonsym.claims.binding.names import NameTable
from peakonsym.claims.every_n.without_n import without_n
from peakonsym.claims.instance import Instance, NeedsConstraintError, together
from peakonsym.claims.reading.documents import error_verdict
from peakonsym.claims.running.refereeing import BY_EVERY_N, opinion_of, refereed
from peakonsym.claims.settings import train_of
from peakonsym.expressions.trees import OutsideError
from peakonsym.language import syntax
from peakonsym.language.places import ReadError
from peakonsym.language.records import Claim
from peakonsym.language.settings import Size
from peakonsym.proof.verdict import Verdict
from peakonsym.referee.examination import Opinion

_CONSTRAINTS = "the constants meet the constraints of each layout"
_FIRST_SIZES = (1, 2, 3)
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
        if n == "all" and uses_analysis(claim):
            return _at_first_sizes(claim)
        return _for_every_n(claim, sampled) if n == "all" else _at_one_n(claim, n, sampled)
    except RecursionError:
        return Decision(_refusal(claim, n, InputError("written out, the claim nests too deeply")))
    except OutsideError as error:
        verdict = Verdict(name="", equation=None, n=n, verdict="undecided", reason=str(error))
        return Decision(verdict_on(claim, n, refereed(claim, n, verdict, opinion_of(claim, n))))
    except InputError as error:
        return Decision(_refusal(claim, n, error))
    finally:
        sys.setrecursionlimit(limit)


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
    instances = [_instance(replace(claim, setting=setting), n) for setting in settings]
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
    verdict = _with_warning_at_peaks(claim, n, verdict)
    return Decision(verdict_on(claim, n, verdict), used, empty=bool(verdict) and not verdicts)


def _with_warning_at_peaks(claim: Claim, n: Size, verdict: Verdict) -> Verdict:
    """An equality that is proved away from the kinks may still fail as one of distributions."""
    statement = claim.statement
    if not (verdict and verdict.skips_kinks and statement.signs == ("=",)) or statement.weakly:
        return verdict
    if isinstance(statement.sides[1], syntax.Question) or not NameTable(claim).has_space:
        return verdict
    weak = replace(claim, statement=replace(statement, weakly=True))
    for size in _FIRST_SIZES[:2] if n == "all" else [n]:
        with suppress(InputError, OutsideError):
            failure = AnalyticInstance(weak, size).decide(sampled=False)
            if example := failure.counterexample:
                cause = example.remark.partition("\n")[0]
                warning = f"warning: at the peak it fails as an equality of distributions: {cause}"
                return replace(verdict, reason="\n".join(filter(None, [verdict.reason, warning])))
    return verdict


def _instance(claim: Claim, n: Size) -> Instance:
    if not uses_analysis(claim):
        with suppress(NeedsConstraintError):
            return Instance(claim, n)
    return AnalyticInstance(claim, n)


def _at_first_sizes(claim: Claim) -> Decision:
    """Limits, integrals and constraints have no proofs for every N, but a small N may refute.

    A claim with no N in it says the same at every N, so one N decides it.
    """
    if without_n(claim) == claim:
        decision = decide_claim(claim, _FIRST_SIZES[1])
        return replace(decision, verdict=replace(decision.verdict, n="all"))
    decisions = {n: decide_claim(claim, n) for n in _FIRST_SIZES}
    found = [each.verdict for each in decisions.values()]
    refuted = [each for each in found if each.verdict == "refuted"]
    if refuted or all(each.verdict == "error" for each in found):
        return Decision(replace((refuted or found)[0], n="all"))
    sizes = ", ".join(str(n) for n, each in decisions.items() if each.verdict and not each.empty)
    reason = "limits, integrals, distributions and constraints are decided only at a given N"
    reason += f"; the claim was proved at N = {sizes}" * bool(sizes)
    verdict = Verdict(name="", equation=None, n=None, verdict="undecided", reason=reason)
    return Decision(verdict_on(claim, "all", verdict))


def _decide_instance(
    claim: Claim, instance: Instance, n: Size, sampled: bool, opinion: Opinion
) -> Verdict:
    """A claim may follow from its proof for every N.

    That proof is tried first where expanding an author's sums would take longer, and otherwise
    last.
    """
    setting = claim.setting
    is_special = setting.layout or setting.multiplicities or setting.antiresonant
    is_special = is_special or isinstance(instance, AnalyticInstance)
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
    verdict = _with_warning_at_peaks(claim, "all", verdict)
    return Decision(verdict_on(claim, "all", verdict), used, bool(verdict) and found is None)
