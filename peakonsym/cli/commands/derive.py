"""peakonsym derive"""

import shutil
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NoReturn

import typer

from peakonsym._errors import RefutedError, UndecidedError
from peakonsym.cli import options as shared

if TYPE_CHECKING:
    from peakonsym.cli.deriving import Report
    from peakonsym.proof.verdict import Outcome


def command(
    equation: Annotated[
        str,
        typer.Argument(
            metavar="EQUATION",
            help='A PDE such as "m_t + u*m_x + 3*u_x*m", a .claims file with ODEs, or one of the '
            "names ch, dp, novikov, gx and mch.",
        ),
    ],
    n: Annotated[
        str | None,
        typer.Option("-n", metavar="N|all", help="The number of sites; for a name, up to 7."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Also write the solution there, as LaTeX, Python and, if found, claims.",
        ),
    ] = None,
    json: shared.Json = False,
    timeout: shared.Timeout = None,
    memory: shared.Memory = None,
    layout: Annotated[
        str | None,
        typer.Option(metavar="WORD", help="With two components: each site's, such as uuv."),
    ] = None,
    together: Annotated[
        bool, typer.Option("--shared", help="With two components: put both at every site.")
    ] = False,
) -> None:
    """Find the closed form of a PDE's peakons or of a lattice, and prove it.

    A name is derived by the inverse spectral method instead.
    """
    from peakonsym._api.finding import is_name

    if not is_name(equation) or together or layout is not None:
        from peakonsym.cli.finding import find_and_report
        from peakonsym.proof.workers.pool import Budget

        find_and_report(equation, n, together, layout, out, Budget(timeout, memory), json)
    _derive_by_name(equation, n, out, json, timeout, memory)


def _derive_by_name(
    equation: str,
    n: str | None,
    out: Path | None,
    json: bool,
    timeout: float | None,
    memory: float | None,
) -> NoReturn:
    from peakonsym._files import write_files
    from peakonsym.cli.output import progress_display
    from peakonsym.proof.workers.pool import Budget, Job, Stopped, run_jobs

    screen = None if json else (shutil.get_terminal_size((100, 24)).columns, sys.stdout.encoding)
    job, limits = Job("derive", _work, (equation, n, out, screen)), Budget(timeout, memory)
    try:
        with progress_display("deriving") as progress:
            (result,) = run_jobs([job], limits, progress)
    except RefutedError as error:
        _fail(equation, n, "refuted", str(error), json)
    except UndecidedError as error:
        _fail(equation, n, "undecided", str(error), json)
    if isinstance(result, Stopped):
        _fail(equation, n, "undecided", str(result), json)
    text, files, code = result
    write_files(files)
    print(text)
    raise typer.Exit(code)


def _work(*arguments: Any) -> "Report":
    """The worker also reads the arguments, so that SymPy is loaded once and not twice."""
    from peakonsym.cli.deriving import derive_and_report

    return derive_and_report(*arguments)


def _fail(equation: str, n: str | None, outcome: "Outcome", reason: str, json: bool) -> NoReturn:
    from peakonsym.cli.output import report_and_exit
    from peakonsym.inverse.derivation import MAX_N
    from peakonsym.proof.verdict import Verdict

    train = shared.read_train(equation, n, limit=MAX_N)
    verdict = Verdict(
        name=train.name, equation=train.equation.name, n=train.n, verdict=outcome, reason=reason
    )
    report_and_exit([verdict], json=json)
