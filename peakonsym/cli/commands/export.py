"""peakonsym export"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from peakonsym.cli import options as shared


def command(
    equation: shared.EquationName,
    n: Annotated[
        str | None,
        typer.Option("-n", metavar="N", help="The number of sites, or the letter N for any."),
    ] = None,
    layout: Annotated[
        str | None,
        typer.Option(metavar="WORD", help="For gx: each site's component, such as uuvuv, or all."),
    ] = None,
    multiplicities: shared.Multiplicities = None,
    antiresonant: shared.Antiresonant = False,
    form: Annotated[
        str | None,
        typer.Option(
            "--format", metavar="latex|python", help="By default latex, or python for a FILE.py."
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FILE", help="By default, standard output."),
    ] = None,
    standalone: Annotated[
        bool, typer.Option("--standalone", help="A whole document for pdflatex, not a fragment.")
    ] = False,
    expand: Annotated[
        bool, typer.Option("--expand", help="Write every sum out as factored terms.")
    ] = False,
    columns: Annotated[
        int, typer.Option(metavar="1|2", help="Break lines for a page with this many columns.")
    ] = 1,
    prefix: Annotated[
        str | None,
        typer.Option("--prefix", "--label-prefix", metavar="TEXT", help="How labels start."),
    ] = None,
    rename: Annotated[
        list[str] | None,
        typer.Option(metavar="PAIRS", help="Your own notation, such as lambda:zeta,a:r."),
    ] = None,
    characteristics: Annotated[
        bool, typer.Option("--characteristics", help="Add the curves between the sites.")
    ] = False,
    derivation: Annotated[
        bool, typer.Option("--derivation", help="Add the steps of `derive` as an appendix.")
    ] = False,
    timeout: shared.Timeout = None,
    memory: shared.Memory = None,
) -> None:
    """Check a solution, and write it as LaTeX or as a NumPy module."""
    from peakonsym._files import check_writable, write_files
    from peakonsym.cli.output import progress_display
    from peakonsym.export.latex.notation import read_renames
    from peakonsym.export.latex.options import LatexOptions
    from peakonsym.export.request import EVERY_N, Export, render
    from peakonsym.proof.workers.pool import Job, Limits, run_job

    implied = "python" if output is not None and output.suffix == ".py" else "latex"
    size = EVERY_N if n is not None and n.strip().lower() in ("n", "all") else None
    export = Export(
        equation=equation,
        n=size or (None if n is None else shared.read_integer(n, "N")),
        layout=layout if layout is None else layout.strip().lower(),
        multiplicities=shared.read_multiplicities(multiplicities),
        antiresonant=antiresonant,
        format=implied if form is None else form.lower(),
        options=LatexOptions(
            standalone=standalone,
            expand=expand,
            characteristics=characteristics,
            derivation=derivation,
            columns=columns,
            prefix=prefix,
            rename=read_renames(",".join(rename) if rename else None),
        ),
    )
    limits = Limits(timeout=timeout, memory=memory)
    if output is not None:
        check_writable(output)
    with progress_display(f"checking {export.file_name}") as progress:
        text = run_job(Job(export.file_name, render, (export,)), limits, progress)
    if output is None:  # as bytes, so that a redirected file is UTF-8 in any locale
        sys.stdout.buffer.write(text.encode())
    else:
        write_files({output: text})
        print(f"wrote {output}", file=sys.stderr)
