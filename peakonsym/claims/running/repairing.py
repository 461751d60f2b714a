"""Offer a repair with the refutations of a display, or of a line of a claim file."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from peakonsym.claims.latex.document.accounting import Manuscript
from peakonsym.claims.reading.documents import Document
from peakonsym.claims.repairs.search import Faulty, proved_repair
from peakonsym.claims.running.deciding import Decision
from peakonsym.language.places import Location
from peakonsym.language.records import Claim, Repair
from peakonsym.proof.workers.pool import Budget, Job, Progress, run_jobs

_SECONDS = 30  # for finding and proving one repair


def add_repairs(
    documents: Sequence[Document],
    decisions: dict[int, list[Decision]],
    budget: Budget,
    progress: Progress | None,
) -> None:
    """`decisions` has those of each claim, by its `id`. A search that fails changes none."""
    faulty = [
        found
        for document in documents
        for claims, file, lines in _groups(document)
        if (found := _faulty(claims, file, lines, decisions))
    ]
    jobs = [Job(f"{f.file}:{f.lines[0]}, a repair", proved_repair, (f,)) for f in faulty]
    budget = replace(budget, job_timeout=min(_SECONDS, budget.job_timeout or _SECONDS))
    for each, repair in zip(faulty, run_jobs(jobs, budget, progress), strict=True):
        for claim in each.claims if isinstance(repair, Repair) else ():
            decisions[id(claim)] = [
                replace(old, verdict=replace(old.verdict, repair=repair))
                if _failing_size(old) == (each.n,)
                else old
                for old in decisions[id(claim)]
            ]


def _groups(document: Document) -> Iterator[tuple[Sequence[Claim], str, range]]:
    if isinstance(document, Manuscript):
        for display in document.displays:
            file, line = display.location.file, display.location.line
            yield display.claims, file, range(line, max(line, display.last_line) + 1)
        return
    by_line: dict[Location, list[Claim]] = {}
    for claim in document.claims:
        by_line.setdefault(claim.location, []).append(claim)
    for place, claims in by_line.items():
        yield claims, place.file, range(place.line, place.line + 1)


def _failing_size(decision: Decision) -> tuple[int | None, ...]:
    """The N of a refutation, as a tuple that is empty for any other verdict."""
    verdict = decision.verdict
    if verdict.verdict != "refuted":
        return ()
    example = verdict.counterexample
    return (example.n if example else 1,) if isinstance(verdict.n, str) else (verdict.n,)


def _faulty(
    claims: Sequence[Claim], file: str, lines: range, decisions: dict[int, list[Decision]]
) -> Faulty | None:
    """The repair is for the smallest N that fails, and is tried at the claim's nearby N too."""
    failing = [
        (n, claim) for claim in claims for each in decisions[id(claim)] for n in _failing_size(each)
    ]
    if not failing or any(claim.statement.signs not in ((), ("=",)) for _, claim in failing):
        return None
    n, sizes = min((n for n, _ in failing), key=lambda n: n or 0), claims[0].setting.sizes
    near = (each for each in (n - 1, n + 1, n + 2) if each > 0) if n else ()
    others = tuple(each for each in near if each in sizes or ("all" in sizes and each > (n or 0)))
    return Faulty(tuple(claims), file, lines, n, others)
