"""The work behind `peakonsym derive`: run the worker, write the files, and report."""

import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from peakonsym._errors import RefutedError, UndecidedError
from peakonsym._files import check_writable, write_files
from peakonsym.cli.options import read_train
from peakonsym.cli.output import progress_display
from peakonsym.cli.terminal import Terminal
from peakonsym.equations.train import Train
from peakonsym.inverse.derivation import MAX_N, Derived, derive_train
from peakonsym.proof.reports import as_record, json_report
from peakonsym.proof.verdict import Outcome, Verdict, exit_code
from peakonsym.proof.worker import Job, Limits, Stopped, run_jobs


def run(
    equation: str,
    n: str | None,
    out: Path | None,
    json: bool,
    timeout: float | None,
    memory: float | None,
) -> int:
    """The exit code. Files are written only if the derivation and both exports succeed."""
    train, limits = read_train(equation, n, limit=MAX_N), Limits(timeout=timeout, memory=memory)
    paths = [] if out is None else [out / f"{train.name}{suffix}" for suffix in (".tex", ".py")]
    for path in paths:
        check_writable(path)
    job = Job(train.name, derive_and_export, (train, bool(paths)))
    try:
        with progress_display(f"deriving {train.name}") as progress:
            (result,) = run_jobs([job], limits, progress)
    except (RefutedError, UndecidedError) as error:
        outcome: Outcome = "refuted" if isinstance(error, RefutedError) else "undecided"
        return _report_failure(train, outcome, str(error), json)
    if isinstance(result, Stopped):
        return _report_failure(train, "undecided", str(result), json)
    derived, texts = result
    write_files(dict(zip(paths, texts, strict=True)))
    print(json_report([_record(derived, paths)]) if json else _text(derived, paths))
    return exit_code([derived.verdict])


def derive_and_export(train: Train, export: bool) -> tuple[Derived, tuple[str, ...]]:
    derived = derive_train(train)
    if not export:
        return derived, ()
    from peakonsym.export.latex import LatexOptions
    from peakonsym.export.request import checked_latex, checked_python

    return derived, (checked_latex(train, LatexOptions()), checked_python(train))


def _report_failure(train: Train, outcome: Outcome, reason: str, json: bool) -> int:
    verdict = Verdict(
        name=train.name, equation=train.equation.name, n=train.n, verdict=outcome, reason=reason
    )
    print(json_report([as_record(verdict)]) if json else verdict)
    return exit_code([verdict])


def _record(derived: Derived, paths: Sequence[Path]) -> dict[str, Any]:
    train = derived.transfer.train
    steps = [
        {
            "title": step.title,
            "items": [
                item if isinstance(item, str) else {"left": str(item.lhs), "right": str(item.rhs)}
                for item in step.items
            ],
        }
        for step in derived.steps
    ]
    formulas = {"x": [*map(str, train.positions)], "m": [*map(str, train.amplitudes)]}
    return {**as_record(derived.verdict), **formulas, "steps": steps, "files": [*map(str, paths)]}


def _text(derived: Derived, paths: Sequence[Path]) -> str:
    train, verdict = derived.transfer.train, derived.verdict
    terminal = Terminal(min(shutil.get_terminal_size((100, 24)).columns, 100), sys.stdout.encoding)
    blocks = [terminal.heading(f"The {train.equation.title} equation, N = {train.n}", "=")]
    for number, step in enumerate(derived.steps, 1):
        blocks += [terminal.heading(f"{number}. {step.title}", "-"), *terminal.items(step.items)]
    details = [*verdict.details, *(f"rests on: {premise}" for premise in verdict.rests_on)]
    blocks.append("\n".join([verdict.headline, *map(terminal.detail, details)]))
    if paths:
        blocks.append("\n".join(f"wrote {path}" for path in paths))
    return "\n\n".join(blocks)
