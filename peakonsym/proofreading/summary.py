"""The findings as a screen of text, and as JSON."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict

from peakonsym.language.places import ReadError, printable, shorten
from peakonsym.proof.reports import JSON_FORMAT
from peakonsym.proofreading.findings import STATUSES, DisplayFinding, lines_text

_MOST_LISTED = 5  # displays of each status that has a cause
_MOST_LINES = 24  # line numbers of the proved displays


def as_json(findings: Sequence[DisplayFinding], faults: Sequence[ReadError]) -> str:
    warnings = [{"file": e.place.file, "line": e.place.line, "message": e.message} for e in faults]
    document = {"format": JSON_FORMAT, "displays": [*map(asdict, findings)], "warnings": warnings}
    return json.dumps(document, indent=2)


def grounds(finding: DisplayFinding) -> str:
    """Such as "from lines 7, 9, at N = 2"."""
    parts = [f"from {lines_text(finding.uses)}"] if finding.uses else []
    parts += [f"at N = {finding.n}"] if finding.n else []
    return ", ".join(parts)


def failure(finding: DisplayFinding) -> str:
    """The counterexample in one line."""
    if (example := finding.counterexample) is None:
        return ""
    point = ", ".join(f"{name} = {value}" for name, value in example.values.items())
    where = f"with {shorten(point, 150)} " if point else ""
    return f"{where}the sides are {shorten(example.left)} and {shorten(example.right)}"


def counts(findings: Sequence[DisplayFinding]) -> str:
    found = Counter(finding.status for finding in findings)
    parts = ", ".join(f"{found[status]} {status}" for status in STATUSES)
    return f"{len(findings)} display{'s' * (len(findings) != 1)}: {parts}"


def summary_lines(findings: Sequence[DisplayFinding]) -> Iterator[str]:
    """Every suspect, then the counts, and the first few displays that were not checked."""
    for finding in findings:
        if finding.status == "suspect" and finding.repair:
            yield printable(finding.headline)
            yield f"    it does not follow {grounds(finding)}".rstrip() + ":"
            yield f"    {printable(failure(finding))}"
            yield f"    it does if {printable(finding.repair.words)}:"
            yield f"    {shorten(finding.repair.latex, 300)}"
            yield ""
    yield counts(findings)
    if proved := [finding for finding in findings if finding.status == "proved"]:
        sizes = sorted({finding.n for finding in proved if finding.n})
        at = f" (at N = {' or '.join(map(str, sizes))}, where N matters)" if sizes else ""
        more = ", ..." * (len(proved) > _MOST_LINES)
        yield f"proved{at}: {lines_text([each.line for each in proved[:_MOST_LINES]])}{more}"
    for status in ("undecided", "unreadable"):
        listed = [finding for finding in findings if finding.status == status]
        for finding in listed[:_MOST_LISTED]:
            yield f"{printable(finding.headline)}: {shorten(finding.reason, 110)}"
        if len(listed) > _MOST_LISTED:
            yield f"... and {len(listed) - _MOST_LISTED} more {status}; --html and --json list all"
