"""Results go to standard output, and progress to standard error."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NoReturn

import typer

from peakonsym._files import write_files
from peakonsym.proof.reports import as_record, json_report, junit_report
from peakonsym.proof.verdict import Verdict, exit_code

_LOG_EVERY = 2.0  # seconds between lines in a log, so that quick runs stay quiet


@contextmanager
def progress_display(title: str) -> Iterator[Callable[[str], None]]:
    """Show steps beside a spinner on a terminal, and as plain lines anywhere else."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status(Text(title)) as status:
            yield lambda step: status.update(Text(step))
        return
    start = last = time.monotonic()

    def log(step: str) -> None:
        nonlocal last
        if (now := time.monotonic()) - last >= _LOG_EVERY:
            print(f"[{now - start:5.0f} s] {step}", file=sys.stderr, flush=True)
            last = now

    yield log


def report_and_exit(
    verdicts: Sequence[Verdict], *, json: bool, junit: Path | None = None, explain: bool = False
) -> NoReturn:
    if not explain:
        verdicts = [replace(verdict, explanation=()) for verdict in verdicts]
    if json:
        print(json_report([as_record(verdict) for verdict in verdicts]))
    else:
        for verdict in verdicts:
            premises = [f"rests on: {premise}" for premise in verdict.rests_on if explain]
            print(verdict, *premises, *verdict.explanation, sep="\n    ")
    if junit is not None:
        write_files({junit: junit_report(verdicts)})
    raise typer.Exit(exit_code(verdicts))


def write_certificate(path: Path, script: str | None) -> None:
    """Write a script for Maxima, and say how to run it. None stands for an incomplete proof."""
    from peakonsym.proof.every_n.maxima import replay_command

    if script is None:
        typer.echo(f"{path} was not written, because not everything is proved", err=True)
        return
    write_files({path: script})
    typer.echo(f"Wrote {path}. Replay it with: {replay_command(path)}", err=True)
