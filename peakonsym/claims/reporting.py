"""The report of `peakonsym check`: as text, as JSON, and as annotations for GitHub Actions."""

import json
import os
import re
from collections import Counter
from dataclasses import asdict

from peakonsym.claims.checker import Report
from peakonsym.claims.places import shorten
from peakonsym.claims.records import Definition
from peakonsym.proof.reports import JSON_FORMAT, as_record
from peakonsym.proof.verdict import Verdict

_DATA = str.maketrans({"%": "%25", "\r": "%0D", "\n": "%0A"})
_PROPERTY = _DATA | str.maketrans({":": "%3A", ",": "%2C"})


def as_json(report: Report) -> str:
    definitions = [
        {"name": case.text, "checked": False, "location": asdict(case.location)}
        for case in report.definitions
    ]
    results = [as_record(verdict) for verdict in report.verdicts]
    return json.dumps(
        {"format": JSON_FORMAT, "results": results, "definitions": definitions}, indent=2
    )


def verdict_text(verdict: Verdict, explain: bool) -> str:
    premises = [f"rests on: {premise}" for premise in verdict.rests_on if explain]
    return _inert("\n    ".join([str(verdict), *verdict.explanation, *premises]))


def definition_text(case: Definition, explain: bool) -> str:
    text = case.text if explain else shorten(case.text, 100)
    return _inert(f"{case.location.file}:{case.location.line}: definition, not checked: {text}")


def summary(report: Report) -> str:
    counts = Counter(verdict.verdict for verdict in report.verdicts)
    errors, definitions = counts.pop("error", 0), len(report.definitions)
    parts = [f"{count} {outcome}" for outcome, count in sorted(counts.items())]
    parts += [f"{errors} error{'s' * (errors > 1)}"] if errors else []
    parts += [f"{definitions} definition{'s' * (definitions > 1)} not checked"] * bool(definitions)
    return ", ".join(parts)


def _inert(text: str) -> str:
    """Break up what a CI runner would take for a command, should a user's text contain one."""
    return re.sub(r"(?m)^(\s*):(?=:)", r"\1: ", text).replace("##[", "## [")


def annotation(verdict: Verdict) -> str:
    """The workflow command that shows a verdict on its line, in a commit or a pull request."""
    properties = {}
    if (place := verdict.location) is not None:
        properties = {"file": _in_repository(place.file), "line": str(place.line)}
    properties["title"] = f"peakonsym: {verdict.verdict}"
    listed = ",".join(f"{key}={value.translate(_PROPERTY)}" for key, value in properties.items())
    return f"::error {listed}::{str(verdict).translate(_DATA)}"


def _in_repository(file: str) -> str:
    """GitHub matches a path only if it starts at the repository's root."""
    root, path = os.environ.get("GITHUB_WORKSPACE") or os.curdir, os.path.abspath(file)
    inside = path.startswith(os.path.join(os.path.abspath(root), ""))
    return (os.path.relpath(path, root) if inside else file).replace(os.sep, "/")
