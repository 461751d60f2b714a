"""peakonsym check"""

import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from peakonsym.cli import options

if TYPE_CHECKING:
    from peakonsym.claims.running.checker import Report
    from peakonsym.language.records import Claim
    from peakonsym.proof.workers.pool import Budget


def command(
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help=".claims and .tex files, or folders of them."),
    ],
    explain: Annotated[
        bool, typer.Option("--explain", help="Print how each claim was read, and its premises.")
    ] = False,
    sampled: Annotated[
        bool, typer.Option("--sampled", help="Only test at random points, which proves nothing.")
    ] = False,
    certificate: options.Certificate = None,
    json: options.Json = False,
    junit: options.Junit = None,
    timeout: options.Timeout = None,
    memory: options.Memory = None,
    jobs: options.Jobs = 1,
) -> None:
    """Prove or refute your own identities, in claim files and LaTeX manuscripts."""
    from peakonsym.proof.workers.launch import quick_imports, warm_up

    warm_up("peakonsym.claims.running.deciding")
    with quick_imports():
        from peakonsym._errors import InputError
        from peakonsym._files import check_writable, write_files
        from peakonsym.claims.running.checker import check_documents
        from peakonsym.claims.running.input_files import read_paths
        from peakonsym.cli.output import progress_display
        from peakonsym.proof.reports import junit_report
        from peakonsym.proof.verdict import exit_code
        from peakonsym.proof.workers.pool import Budget

    limits = Budget(timeout, memory, jobs)
    for option, path in (("--junit", junit), ("--certificate", certificate)):
        if path is not None and path.suffix.casefold() in (".claims", ".tex", ".ltx"):
            example = "a report, such as report.xml" if path is junit else "one such as proof.mac"
            raise InputError(f"{option} would overwrite {path}; name {example}")
    with progress_display("Checking") as progress:
        documents = read_paths(paths)
        check_writable(junit, certificate)
        general = [one for each in documents for one in each.claims if "all" in one.setting.sizes]
        has_errors = any(document.errors for document in documents)
        if certificate is not None and (sampled or not (general or has_errors)):
            cause = "leave out --sampled" if sampled else "no claim here is under `N: all`"
            raise InputError(f"a certificate holds proofs for every N: {cause}")
        report = check_documents(documents, limits, progress, sampled=sampled)
    if not explain:
        report = replace(
            report, verdicts=tuple(replace(v, explanation=()) for v in report.verdicts)
        )
    _print(report, json=json, explain=explain)
    if junit is not None:
        write_files({junit: junit_report(report.verdicts)})
    code = exit_code(report.verdicts)
    if certificate is not None and not _certify(certificate, [] if code else general, limits):
        code = code or 3
    raise typer.Exit(code)


def _certify(path: Path, claims: list["Claim"], limits: "Budget") -> bool:
    """Write the certificate of these proved claims, and say whether it holds all of them."""
    from peakonsym.claims.running.certificates import certificate_of
    from peakonsym.cli.output import write_certificate
    from peakonsym.proof.workers.pool import Job, run_job

    if not claims:
        write_certificate(path, None)
        return False
    script, left_out = run_job(Job("certificate", certificate_of, (claims,)), limits)
    for line in left_out:
        print(line, file=sys.stderr)
    if script is not None:
        write_certificate(path, script)
    return not left_out


def _print(report: "Report", *, json: bool, explain: bool) -> None:
    """Errors go to standard error, as every command's do."""
    from peakonsym.claims.running import reporting

    for verdict in report.verdicts:
        if verdict.verdict == "error":
            sys.stdout.flush()
            print(reporting.verdict_text(verdict, explain), file=sys.stderr)
        elif not json:
            print(reporting.verdict_text(verdict, explain))
    sys.stdout.flush()
    for warning in report.warnings:
        print(reporting.warning_text(warning), file=sys.stderr)
    has_verdicts = any(verdict.verdict != "error" for verdict in report.verdicts)
    if json:
        print(reporting.as_json(report))
    elif report.definitions or report.displays or has_verdicts:
        for line in reporting.unchecked_lines(report, explain):
            print(line)
        if report.displays:
            print(reporting.display_summary(report))
        print(reporting.summary(report))
    if os.environ.get("GITHUB_ACTIONS", "").casefold() == "true":
        for line in reporting.annotations(report):
            print(line, file=sys.stderr if json else sys.stdout)
        if path := os.environ.get("GITHUB_STEP_SUMMARY"):
            _append(path, reporting.job_summary(report))


def _append(path: str, text: str) -> None:
    """A job summary that cannot be written changes no verdict."""
    from peakonsym._errors import InputError
    from peakonsym._files import check_not_input

    try:
        check_not_input(Path(path))
        with open(path, "a", encoding="utf-8", errors="replace") as file:
            file.write(text)
    except InputError as error:
        print(f"warning: no job summary: {error}", file=sys.stderr)
    except OSError as error:
        print(f"warning: cannot write the job summary: {error.strerror}", file=sys.stderr)
