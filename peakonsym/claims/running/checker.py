"""Check claim files and manuscripts: read them here, and decide each claim in a worker."""

import os
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from itertools import chain

from peakonsym.claims.hypotheses import premises_of
from peakonsym.claims.latex.document.accounting import Account, Manuscript, accounts, not_checked
from peakonsym.claims.reading.documents import Document, error_verdict
from peakonsym.claims.running.deciding import Decision, decide_claim, verdict_on
from peakonsym.claims.running.input_files import read_paths
from peakonsym.claims.running.repairing import add_repairs
from peakonsym.language import syntax
from peakonsym.language.limits import CLAIM_SECONDS, LEMMAS
from peakonsym.language.places import Location, ReadError
from peakonsym.language.printing import show
from peakonsym.language.records import Assumption, Claim, Definition
from peakonsym.language.settings import Size
from peakonsym.language.syntax import Name
from peakonsym.proof.verdict import Verdict
from peakonsym.proof.workers.pool import NO_LIMITS, Budget, Job, Progress, Stopped, run_jobs


@dataclass(frozen=True)
class Report:
    """The verdicts in the order of the files, and what is taken as given and so is not checked.

    `displays` says what became of each display of the manuscripts. A warning fails no run.
    """

    verdicts: tuple[Verdict, ...]
    definitions: tuple[Definition, ...]
    assumptions: tuple[Assumption, ...] = ()
    displays: tuple[Account, ...] = ()
    warnings: tuple[Verdict, ...] = ()


def check_paths(
    paths: Iterable[str | os.PathLike[str]], limits: Budget = NO_LIMITS, *, sampled: bool = False
) -> list[Verdict]:
    """One verdict for each claim and N. Input that cannot be read gets the verdict "error"."""
    return list(check_documents(read_paths(paths), limits, sampled=sampled).verdicts)


def check_documents(
    documents: Sequence[Document],
    limits: Budget = NO_LIMITS,
    progress: Progress | None = None,
    *,
    sampled: bool = False,
) -> Report:
    reports = reports_on(documents, limits, progress, sampled=sampled)
    parts = ([getattr(report, part.name) for report in reports] for part in fields(Report))
    return Report(*(tuple(chain.from_iterable(part)) for part in parts))


def reports_on(
    documents: Sequence[Document],
    limits: Budget = NO_LIMITS,
    progress: Progress | None = None,
    *,
    sampled: bool = False,
) -> list[Report]:
    """A report for each document. Unless `sampled`, refutations get a repair in the time left."""
    start = time.monotonic()
    claims = [claim for document in documents for claim in document.claims]
    decisions = _decide(with_earlier(claims), limits, progress, sampled)
    decided = dict(zip(map(id, claims), decisions, strict=True))
    left = limits.timeout and limits.timeout - (time.monotonic() - start)
    if not sampled and (left is None or left > 0):
        add_repairs(documents, decided, replace(limits, timeout=left), progress)
    return [report_on(each, [decided[id(claim)] for claim in each.claims]) for each in documents]


def check_claims(claims: Sequence[Claim], limits: Budget = NO_LIMITS) -> list[list[Verdict]]:
    """The verdicts of each claim. For it to use its file's lemmas, see `with_earlier`."""
    return list(map(_over_all_sizes, claims, _decide(claims, limits, None, sampled=False)))


def _decide(
    claims: Sequence[Claim], limits: Budget, progress: Progress | None, sampled: bool
) -> list[list[Decision]]:
    """Unless `limits` sets a time, each claim has `CLAIM_SECONDS` at each N."""
    if limits.timeout is None and limits.job_timeout is None:
        limits = replace(limits, job_timeout=CLAIM_SECONDS)
    jobs = [
        Job(_title(claim, n), decide_claim, (claim, n, sampled))
        for claim in claims
        for n in claim.setting.sizes
    ]
    results = iter(run_jobs(jobs, limits, progress))
    return [
        [
            _undecided(claim, n, result) if isinstance(result, Stopped) else result
            for n, result in zip(claim.setting.sizes, results, strict=False)
        ]
        for claim in claims
    ]


def with_earlier(claims: Sequence[Claim]) -> list[Claim]:
    """Each claim for every N, with the last few such claims of its file as possible lemmas."""
    found, above = [], dict[str, list[Claim]]()
    for claim in claims:
        is_general = "all" in claim.setting.sizes
        earlier = above.setdefault(claim.location.file, []) if is_general else []
        found.append(replace(claim, earlier=tuple(earlier[-LEMMAS:])) if earlier else claim)
        earlier.append(claim)
    return found


def _title(claim: Claim, n: Size) -> str:
    return f"{claim.location.file}:{claim.location.line}" + ("" if n is None else f", N = {n}")


def report_on(document: Document, results: Sequence[Sequence[Decision]]) -> Report:
    verdicts, used = list(document.errors), set[tuple[Location, Name]]()
    outcomes: dict[int, list[str]] = {}
    for claim, decisions in zip(document.claims, results, strict=True):
        own = _over_all_sizes(claim, decisions)
        if isinstance(document, Manuscript):
            own = _with_unchecked(claim, own)
        verdicts += own
        outcomes[id(claim)] = [each.verdict for each in own if not _is_elsewhere(each, claim)]
        for decision in decisions:
            places = range(len(claim.definitions)) if decision.used is None else decision.used
            used.update(_identity(claim.definitions[at]) for at in places)
    verdicts += [_unused(case) for case in document.must_use if _identity(case) not in used]
    given = tuple(document.definitions), tuple(document.assumptions)
    if not isinstance(document, Manuscript):
        return Report(tuple(_in_order(verdicts)), *given)
    verdicts += [verdict for display in document.displays for verdict in display.unchecked]
    displays = tuple(accounts(document, outcomes, verdicts))
    return Report(tuple(_in_order(verdicts)), *given, displays, tuple(document.warnings))


def _identity(case: Definition) -> tuple[Location, Name]:
    """A definition is read once for each stage of its scope, and a use in any of them counts."""
    return case.location, case.head


def _is_elsewhere(verdict: Verdict, claim: Claim) -> bool:
    """Whether this is an error in a definition or an assumption, and not in the claim itself."""
    if verdict.verdict != "error" or (place := verdict.location) is None:
        return False
    parts = syntax.walk(claim.statement)
    lines = {claim.location.line, *(part.place.line for part in parts)}
    return place.file != claim.location.file or place.line not in lines


def _with_unchecked(claim: Claim, verdicts: Sequence[Verdict]) -> list[Verdict]:
    """An error on another line is given once, so the claim that met it gets its own verdict."""
    return [
        *verdicts,
        *(
            not_checked(claim.name, each.equation, each.n, claim.location, cause)
            for each in verdicts
            if each.location and _is_elsewhere(each, claim)
            if (cause := f"it needs line {each.location.line}, which has an error")
        ),
    ]


def _undecided(claim: Claim, n: Size, stop: Stopped) -> Decision:
    verdict = Verdict(name="", equation=None, n=n, verdict="undecided", reason=str(stop))
    return Decision(verdict_on(claim, n, verdict))


def _over_all_sizes(claim: Claim, decisions: Sequence[Decision]) -> list[Verdict]:
    if all(decision.empty for decision in decisions):
        place = (*claim.statement.ranges, *claim.statement.conditions)[0].place
        error = ReadError("this range is empty at every N, so nothing is claimed", place)
        return [error_verdict(error, claim.location.label)]
    verdicts = [decision.verdict for decision in decisions]
    failing = [verdict.n for verdict in verdicts if verdict.verdict == "refuted"]
    reading = (
        f"read as: {show(claim.statement)}",
        *(f"where {case.text}" for case in claim.definitions),
        *map(str, premises_of(claim)),
    )
    results = []
    for verdict in verdicts:
        reason = verdict.reason
        if verdict.verdict == "refuted" and len(verdicts) > 1:
            reason = f"the smallest N at which it fails is {failing[0]}\n{reason}".rstrip()
        results.append(replace(verdict, reason=reason, explanation=reading + verdict.explanation))
    return results


def _unused(case: Definition) -> Verdict:
    message = (
        f"{show(case.head)} is a new name, so this defines it, but no claim uses it; "
        "if this is a claim, correct the name, and if not, put `% peakonsym: assume` before it"
    )
    return error_verdict(ReadError(message, case.head.place), case.location.label)


def _in_order(verdicts: Sequence[Verdict]) -> list[Verdict]:
    """By file and line, with an error that several claims or sizes meet given once."""
    files: dict[str, int] = {}
    distinct: dict[object, tuple[tuple[int, int], Verdict]] = {}
    for at, verdict in enumerate(verdicts):
        file, line = (place.file, place.line) if (place := verdict.location) else ("", 0)
        key = (file, line, verdict.name, verdict.reason) if verdict.verdict == "error" else at
        distinct.setdefault(key, ((files.setdefault(file, len(files)), line), verdict))
    return [verdict for _, verdict in sorted(distinct.values(), key=lambda pair: pair[0])]
