"""The report of `peakonsym check`: as text, as JSON, and for GitHub Actions."""

import html
import json
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict

from peakonsym.claims.latex.document.accounting import STATUSES
from peakonsym.claims.running.checker import Report
from peakonsym.language.places import Location, printable, shorten
from peakonsym.proof.reports import JSON_FORMAT, as_record
from peakonsym.proof.verdict import Verdict

_DATA = str.maketrans({"%": "%25", "\r": "%0D", "\n": "%0A"})
_PROPERTY = _DATA | str.maketrans({":": "%3A", ",": "%2C"})
_WORST = ("error", "refuted", "undecided", "sampled", "proved")
_WORDS = {
    "definition": ("definition", "definitions"),
    "hypothesis": ("hypothesis", "hypotheses"),
    "outside": ("outside any scope",) * 2,
}
_SUMMARY_BYTES = 900_000  # GitHub drops a summary of more than 1 MiB


def as_json(report: Report) -> str:
    definitions = [
        {"name": case.text, "checked": False, "location": asdict(case.location)}
        for case in report.definitions
    ]
    results = [as_record(verdict) for verdict in report.verdicts]
    assumptions = [
        {"name": each.text, "checked": False, "location": asdict(each.location)}
        for each in report.assumptions
    ]
    warnings = [{"message": w.name, "location": as_record(w)["location"]} for w in report.warnings]
    document = {"format": JSON_FORMAT, "results": results, "definitions": definitions}
    document |= {"assumptions": assumptions, "warnings": warnings}
    document |= {"displays": [*map(asdict, report.displays)], "display_counts": _counts(report)}
    return json.dumps(document, indent=2)


def verdict_text(verdict: Verdict, explain: bool) -> str:
    premises = [f"rests on: {premise}" for premise in verdict.rests_on if explain]
    return _inert("\n    ".join([str(verdict), *verdict.explanation, *premises]))


def warning_text(warning: Verdict) -> str:
    return _inert(f"{_place(warning.location)}: warning: {warning.name}; no claim depends on it")


def unchecked_lines(report: Report, explain: bool) -> Iterator[str]:
    """A line for each definition, ODE, assumption and skipped display."""
    for place, kind, text in _given(report):
        yield _inert(
            f"{_place(place)}: {kind}, not checked: {text if explain else shorten(text, 100)}"
        )
    for display in report.displays:
        if display.status == "skipped":
            yield _inert(f"{_place(display.location)}: skipped, not checked")


def _given(report: Report) -> Iterator[tuple[Location, str, str]]:
    for case in report.definitions:
        yield case.location, "hypothesis" if case.order else "definition", case.text
    for assumption in report.assumptions:
        yield assumption.location, "hypothesis", assumption.text


def _place(location: Location | None) -> str:
    return f"{location.file}:{location.line}" if location else ""


def _counts(report: Report) -> dict[str, int]:
    counts = Counter(display.status for display in report.displays)
    return {status: counts[status] for status in STATUSES}


def display_summary(report: Report) -> str:
    """How many displays came to each end. Even a count of 0 is given."""
    parts = [
        f"{count} {_WORDS.get(status, (status, status))[count != 1]}"
        for status, count in _counts(report).items()
        if count or status != "sampled"
    ]
    total = len(report.displays)
    return f"{total} display{'s' * (total != 1)}: {', '.join(parts)}"


def summary(report: Report) -> str:
    """The count of verdicts, of which a claim has one for each N."""
    counts = Counter(verdict.verdict for verdict in report.verdicts)
    errors, given = counts.pop("error", 0), Counter(kind for _, kind, _ in _given(report))
    parts = [f"{count} {outcome}" for outcome, count in sorted(counts.items())]
    parts += [f"{errors} error{'s' * (errors > 1)}"] if errors else []
    trusted = [f"{given[kind]} {_WORDS[kind][given[kind] > 1]}" for kind in sorted(given)]
    parts += [f"{' and '.join(trusted)} not checked"] if trusted else []
    return ", ".join(parts)


def _inert(text: str) -> str:
    """Break up what a CI runner would take for a command, should a user's text contain one."""
    return re.sub(r"(?m)^(\s*):(?=:)", r"\1: ", text).replace("##[", "## [")


def _by_claim(verdicts: Iterable[Verdict]) -> list[list[Verdict]]:
    """The verdicts of each claim at its several N, the worst first."""
    groups: dict[object, list[Verdict]] = {}
    for verdict in verdicts:
        groups.setdefault((verdict.location, verdict.name), []).append(verdict)
    return [sorted(group, key=lambda v: _WORST.index(v.verdict)) for group in groups.values()]


def _sizes(group: Sequence[Verdict]) -> str:
    """Such as "refuted at N = 2, 3; proved at N = 1"."""
    sizes: dict[str, list[str]] = {}
    for verdict in group:
        sizes.setdefault(verdict.verdict, []).extend([] if verdict.n is None else [str(verdict.n)])
    return "; ".join(
        word + (f" at N = {', '.join(dict.fromkeys(values))}" if values else "")
        for word, values in sizes.items()
    )


def annotations(report: Report) -> Iterator[str]:
    """One for each claim that fails, since GitHub shows only ten errors in a step."""
    for group in _by_claim(report.verdicts):
        if group[0].verdict not in ("proved", "sampled"):
            yield annotation(group[0], remark=_sizes(group) if len(group) > 1 else "")
    for warning in report.warnings:
        yield annotation(warning, level="warning")


def job_summary(report: Report) -> str:
    """The whole report in Markdown, with a row for each claim and for all that is not checked."""
    rows = [
        (group[0].location, _sizes(group), group[0].name, "\n".join(group[0].details))
        for group in _by_claim(report.verdicts)
    ]
    rows += [(each.location, "warning", each.name, "") for each in report.warnings]
    rows += [(*each, "") for each in _given(report)]
    rows += [
        (d.location, d.status, "", "")
        for d in report.displays
        if d.status in ("skipped", "outside")
    ]
    rows.sort(key=lambda row: (row[0].file, row[0].line) if row[0] else ("", 0))
    lines = ["### peakonsym check", "", *[display_summary(report), ""] * bool(report.displays)]
    lines += [
        summary(report),
        "",
        "| place | label | verdict | formula | details |",
        "|---" * 5 + "|",
    ]
    size = 0
    for place, verdict, formula, details in rows:
        cells = _place(place), place.label if place else "", verdict, formula, details[:500]
        lines.append(f"| {' | '.join(map(_markdown, cells))} |")
        if (size := size + len(lines[-1].encode())) > _SUMMARY_BYTES:
            lines += ["", "The table is cut here, at GitHub's limit. The step's log has the rest."]
            break
    return "\n".join([*lines, "", ""])


def _markdown(text: str) -> str:
    """A user's text as one cell of a table, in which nothing is markup."""
    plain = (re.sub(r"[\\`*_\[\]|~$!#@]", r"\\\g<0>", printable(line)) for line in text.split("\n"))
    return "<br>".join(html.escape(line, quote=False) for line in plain)


def annotation(verdict: Verdict, *, remark: str = "", level: str = "error") -> str:
    """The workflow command that shows a verdict on its line, in a commit or a pull request."""
    properties = {}
    if (place := verdict.location) is not None:
        properties = {"file": _in_repository(place.file), "line": str(place.line)}
    properties["title"] = f"peakonsym: {verdict.verdict if level == 'error' else level}"
    listed = ",".join(f"{key}={value.translate(_PROPERTY)}" for key, value in properties.items())
    text = str(verdict) + f"\n    {remark}" * bool(remark) if level == "error" else verdict.name
    return f"::{level} {listed}::{text.translate(_DATA)}"


def _in_repository(file: str) -> str:
    """GitHub matches a path only if it starts at the repository's root."""
    root, path = os.environ.get("GITHUB_WORKSPACE") or os.curdir, os.path.abspath(file)
    inside = path.startswith(os.path.join(os.path.abspath(root), ""))
    return (os.path.relpath(path, root) if inside else file).replace(os.sep, "/")
