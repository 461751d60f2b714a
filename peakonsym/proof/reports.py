"""Verdicts as JSON and as JUnit XML."""

import json
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any
from xml.etree import ElementTree

from peakonsym.proof.verdict import Verdict

JSON_FORMAT = 1

# An undecided claim is an error, not a skip: CI systems show a skip as green.
_JUNIT_TAGS = {"refuted": "failure", "undecided": "error", "error": "error"}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def as_record(verdict: Verdict) -> dict[str, Any]:
    return asdict(verdict)


def json_report(records: Sequence[dict[str, Any]]) -> str:
    """The document around results from `as_record`, to which a command may add keys."""
    return json.dumps({"format": JSON_FORMAT, "results": records}, indent=2)


def junit_report(verdicts: Sequence[Verdict]) -> str:
    tags = Counter(_JUNIT_TAGS.get(verdict.verdict) for verdict in verdicts)
    totals = {"tests": len(verdicts), "failures": tags["failure"], "errors": tags["error"]}
    counts = {name: str(count) for name, count in totals.items()}
    root = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(root, "testsuite", counts, name="peakonsym", skipped="0")
    for verdict in verdicts:
        name = verdict.name + ("" if verdict.n is None else f" [N={verdict.n}]")
        case = ElementTree.SubElement(suite, "testcase", name=name)
        case.set("classname", verdict.equation or "peakonsym")
        if place := verdict.location:
            case.attrib |= {"classname": place.file, "file": place.file, "line": str(place.line)}
        if tag := _JUNIT_TAGS.get(verdict.verdict):
            ElementTree.SubElement(case, tag, message=verdict.verdict).text = str(verdict)
        else:
            ElementTree.SubElement(case, "system-out").text = str(verdict)
    ElementTree.indent(root)
    text = ElementTree.tostring(root, encoding="unicode")
    return '<?xml version="1.0" encoding="utf-8"?>\n' + _NOT_XML.sub("\ufffd", text) + "\n"
