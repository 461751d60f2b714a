"""peakonsym derive"""

from pathlib import Path
from typing import Annotated

import typer

from peakonsym.cli import options as shared


def command(
    equation: shared.EquationName,
    n: Annotated[
        str | None, typer.Option("-n", metavar="N", help="The number of sites, up to 7.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Also write the solution there, as LaTeX and as Python."),
    ] = None,
    json: shared.Json = False,
    timeout: shared.Timeout = None,
    memory: shared.Memory = None,
) -> None:
    """Derive the N-peakon solution by the inverse spectral method, and prove it."""
    from peakonsym.cli.deriving import run

    raise typer.Exit(run(equation, n, out, json, timeout, memory))
