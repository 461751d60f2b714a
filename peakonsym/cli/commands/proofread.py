"""peakonsym proofread"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from peakonsym.cli import options


def command(
    path: Annotated[Path, typer.Argument(metavar="FILE", help="A LaTeX manuscript.")],
    json: options.Json = False,
    html: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write a page with each display as written and as read."),
    ] = None,
    annotate: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a copy with comments for `check`.")
    ] = None,
    timeout: Annotated[
        float | None,
        typer.Option(metavar="S", help="Leave a claim undecided after S seconds (20)."),
    ] = None,
    memory: options.Memory = None,
    jobs: options.Jobs = 2,
) -> None:
    """Find the misprints in a LaTeX manuscript as it is, with no comments.

    Exit codes: 1 if a display is suspect, 2 if the file cannot be read, and otherwise 0.
    """
    from peakonsym._errors import InputError
    from peakonsym._files import check_writable, write_files
    from peakonsym.cli.output import progress_display
    from peakonsym.language.places import printable, shorten
    from peakonsym.proof.workers.pool import Budget
    from peakonsym.proofreading import summary
    from peakonsym.proofreading.annotation import annotated
    from peakonsym.proofreading.findings import examine_paper
    from peakonsym.proofreading.page import page
    from peakonsym.proofreading.passages import read_paper

    budget = Budget(memory=memory, jobs=jobs, job_timeout=timeout)
    if html is not None and html.suffix.casefold() in (".tex", ".ltx", ".claims"):
        raise InputError(f"--html would overwrite {html}; name a page, such as report.html")
    with progress_display("Proofreading") as progress:
        paper = read_paper(path)
        check_writable(html, annotate)
        examined = examine_paper(paper, budget, lambda step: progress(shorten(step, 110)))
    findings = [each.finding for each in examined]
    for fault in paper.faults:
        place = f"{fault.place.file}:{fault.place.line}"
        print(printable(f"{place}: warning: {fault.message}"), file=sys.stderr)
    if json:
        print(summary.as_json(findings, paper.faults))
    else:
        print(*summary.summary_lines(findings), sep="\n")
    for target, write in ((html, page), (annotate, annotated)):
        if target is not None:
            write_files({target: write(paper, examined)})
            print(f"Wrote {printable(str(target))}", file=sys.stderr)
    raise typer.Exit(int(any(finding.status == "suspect" for finding in findings)))
