"""peakonsym odes"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from peakonsym._errors import InputError
from peakonsym._sizes import read_count

_IMPLIED = {".py": "python", ".tex": "latex", ".claims": "claims"}


def command(
    pde: Annotated[
        str,
        typer.Argument(
            metavar="PDE",
            help='An equation\'s name, or text such as "m_t + (u*m)_x + 2*u_x*m". '
            "A semicolon separates two components' equations.",
        ),
    ],
    n: Annotated[
        str | None,
        typer.Option("-n", metavar="N|all", help="The number of sites; all gives a claim file."),
    ] = None,
    layout: Annotated[
        str | None,
        typer.Option(metavar="WORD", help="With two components: each site's, such as uuvuv."),
    ] = None,
    form: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="text|latex|python|claims",
            help="By default text, or what the name FILE.tex, FILE.py or FILE.claims says.",
        ),
    ] = None,
    regularization: Annotated[
        str,
        typer.Option(
            metavar="lax|weak",
            help="What a function of u_x is at a site: the average of its one-sided values (lax), "
            "or its mean over the jump (weak).",
        ),
    ] = "lax",
    shocks: Annotated[
        bool, typer.Option("--shocks", help="Let u jump at the sites, as in shockpeakons of dp.")
    ] = False,
    alpha: Annotated[
        str | None,
        typer.Option(metavar="A", help="The length scale in m = u - A^2 u_xx: a number or a name."),
    ] = None,
    period: Annotated[
        str | None,
        typer.Option(metavar="L", help="Repeat the peakons with this period: a number or a name."),
    ] = None,
    shared: Annotated[
        bool, typer.Option("--shared", help="With two components: put both at every site.")
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FILE", help="By default, standard output."),
    ] = None,
) -> None:
    """Put the peakon ansatz into a PDE, and write the ODEs that follow."""
    from peakonsym._files import check_writable, write_files
    from peakonsym.export.odes import FORMATS, to_claims
    from peakonsym.pde.as_claims import TYPICAL_SIZE
    from peakonsym.pde.odes import derive_odes
    from peakonsym.pde.parse import read_length, read_pde

    every_n = n is not None and n.strip().lower() == "all"
    if form is None:
        form = _IMPLIED.get(output.suffix if output else "", "claims" if every_n else "text")
    if form.lower() not in FORMATS:
        raise InputError(f"the format is text, latex or python, or else claims, not {form[:40]!r}")
    if every_n and (form.lower() not in ("claims", "text") or layout is not None):
        raise InputError("-n all writes a claim file, in which two components alternate")
    size = TYPICAL_SIZE if every_n else None if n is None else read_count(n, "N")
    if output is not None:
        check_writable(output)
    odes = derive_odes(
        read_pde(pde, None if alpha is None else read_length(alpha, "--alpha")),
        size,
        layout=layout,
        regularization=regularization.lower(),
        shocks=shocks,
        period=None if period is None else read_length(period, "--period"),
        shared=shared,
    )
    text = to_claims(odes, every_n=True) if every_n else FORMATS[form.lower()](odes)
    if output is None:
        sys.stdout.write(text)
    else:
        write_files({output: text})
        print(f"wrote {output}", file=sys.stderr)
