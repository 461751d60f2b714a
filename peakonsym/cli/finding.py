"""What `peakonsym derive` prints for a typed PDE or a claim file."""

import textwrap
from dataclasses import replace
from pathlib import Path
from typing import NoReturn

import typer

from peakonsym._api.finding import FoundSolution, find_solution
from peakonsym._errors import UndecidedError
from peakonsym.cli.output import progress_display, report_and_exit
from peakonsym.proof.reports import as_record, json_report
from peakonsym.proof.verdict import Verdict, exit_code
from peakonsym.proof.workers.pool import Budget

_WIDTH = 100


def find_and_report(
    source: str,
    n: str | None,
    shared: bool,
    layout: str | None,
    out: Path | None,
    budget: Budget,
    json: bool,
) -> NoReturn:
    try:
        with progress_display("searching") as progress:
            found = find_solution(
                source, n, shared=shared, layout=layout, out=out, budget=budget, progress=progress
            )
    except UndecidedError as error:
        size = int(n) if n and n.strip().isdecimal() else n
        reason = str(error).removeprefix("undecided: ")
        verdict = Verdict(name=source, equation=None, n=size, verdict="undecided", reason=reason)
        report_and_exit([verdict], json=json)
    print(_json(found) if json else _text(found))
    raise typer.Exit(exit_code([found.verdict]))


def _json(found: FoundSolution) -> str:
    more = {
        "formulas": found.formulas,
        "constants": found.constants,
        "assumed": found.assumed,
        "claims": found.claims,
        "files": [*map(str, found.files)],
    }
    return json_report([{**as_record(found.verdict), "explanation": [], **more}])


def _text(found: FoundSolution) -> str:
    verdicts = [
        f"{each.verdict}: {each.name}" + f", N = {each.n}" * (each.n is not None)
        for each in found.verdicts
    ]
    verdicts += [f"assumed, and not proved: {each}" for each in found.assumed]
    verdict = found.verdict
    details = (replace(verdict, reason="") if found else verdict).details
    blocks = [
        found.formulas,
        [textwrap.fill(each, _WIDTH, subsequent_indent="  ") for each in found.constants],
        [*verdicts, *(f"    {line}" for line in details)],
        [f"wrote {path}" for path in found.files],
    ]
    return "\n\n".join("\n".join(block) for block in blocks if block)
