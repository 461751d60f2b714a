"""peakonsym export"""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from peakonsym._errors import InputError
from peakonsym.cli import motion_options as given
from peakonsym.cli import options as shared


def command(
    equation: Annotated[
        str,
        typer.Argument(metavar="EQUATION|FILE", help=f"{shared.NAMES}; or your own .claims file."),
    ],
    n: Annotated[
        str | None,
        typer.Option("-n", metavar="N", help="The number of sites, or the letter N for any."),
    ] = None,
    names: Annotated[
        list[str] | None,
        typer.Option(metavar="LIST", help="For a claim file: what to export, such as q\\[1..N]."),
    ] = None,
    layout: Annotated[
        str | None,
        typer.Option(metavar="WORD", help="Which wave each site is in, such as uuvuv, or all."),
    ] = None,
    multiplicities: shared.Multiplicities = None,
    antiresonant: shared.Antiresonant = False,
    pairs: shared.Pairs = None,
    alpha: given.Alpha = None,
    x: given.X = None,
    m: Annotated[
        str | None,
        typer.Option("--m", metavar="LIST", help="The amplitudes at t = 0, to be built in."),
    ] = None,
    data: given.Data = None,
    form: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="FORMAT",
            help="latex, python, matlab or c. By default latex, or that of -o FILE.py, .m or .c.",
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FILE", help="By default, standard output."),
    ] = None,
    plain: Annotated[
        bool, typer.Option("--plain", help="Short Python: just the formulas, written out.")
    ] = False,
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
    """Check a solution, and write it as LaTeX, Python, MATLAB or C.

    With --x and --m, or with --data, those initial data are built into the file.
    """
    from peakonsym._api.exporting import render_in_workers, table_warnings
    from peakonsym._files import check_writable, write_files
    from peakonsym._sizes import read_count
    from peakonsym.cli.output import progress_display
    from peakonsym.export.latex.notation import read_renames
    from peakonsym.export.latex.options import LatexOptions
    from peakonsym.export.own.request import SUFFIX, OwnExport
    from peakonsym.export.request import EVERY_N, Export
    from peakonsym.proof.workers.pool import Budget

    size = EVERY_N if n is not None and n.strip().lower() in ("n", "all") else None
    count: Any = size or (None if n is None else read_count(n, "N"))
    options = LatexOptions(
        standalone=standalone,
        expand=expand,
        characteristics=characteristics,
        derivation=derivation,
        columns=columns,
        prefix=prefix,
        rename=read_renames(",".join(rename) if rename else None),
    )
    stem = None if output is None or not output.suffix else output.stem
    how: Any = {"format": _format(form, output, plain), "plain": plain, "options": options}
    solution: dict[str, Any] = {
        "layout": layout if layout is None else layout.strip().lower(),
        "multiplicities": shared.read_multiplicities(multiplicities),
        "antiresonant": antiresonant if pairs is None else read_count(pairs, "--pairs"),
        **{"alpha": alpha, "x": x, "m": m, "data": data},
    }
    export: Export | OwnExport
    if equation.lower().endswith(SUFFIX):
        if extra := [name for name, value in solution.items() if value]:
            raise InputError(f"--{extra[0]} applies only to the built-in equations")
        export = OwnExport(claims=Path(equation), names=", ".join(names or ()), n=count, **how)
    elif names:
        raise InputError(f"--names applies only to a claim file, whose name ends in {SUFFIX}")
    else:
        export = Export(equation=equation, n=count, stem=stem, **solution, **how)
    limits = Budget(timeout=timeout, memory=memory)
    for warning in table_warnings([export]):
        given.warn(warning)
    check_writable(output)
    with progress_display(f"checking {export.file_name}") as progress:
        (text,) = render_in_workers({export.file_name: export}, limits, progress).values()
    if output is None:  # as bytes, so that a redirected file is UTF-8 in any locale
        sys.stdout.buffer.write(text.encode())
    else:
        write_files({output: text})
        print(f"wrote {output}", file=sys.stderr)
        _note_function_name(export.stem, export.format)


def _format(chosen: str | None, output: Path | None, plain: bool) -> str:
    """The format that was asked for, or else the one that the file's suffix stands for."""
    from peakonsym.export.request import SUFFIXES

    suffix = "" if output is None else output.suffix.lower()
    implied = next((name for name, end in SUFFIXES.items() if end == suffix), None)
    form = (chosen or implied or ("python" if plain else "latex")).lower()
    is_file = output is not None and (output.is_file() or not output.exists())
    if is_file and form in SUFFIXES and implied != form:
        what = f"the suffix {suffix!r}" if suffix else "a name with no suffix"
        cause = f"stands for {implied}" if implied else "stands for no format"
        advice = "" if chosen else f"; use --format, or one of {', '.join(SUFFIXES.values())}"
        given.note(f"warning: {what} {cause}, and the file is written as {form}{advice}")
    return form


def _note_function_name(stem: str | None, form: str) -> None:
    from peakonsym.export.numeric.names import function_name

    if stem is None or form not in ("matlab", "c") or (name := function_name(stem, form)) == stem:
        return
    advice = f"; to call it, rename the file to {name}.m" if form == "matlab" else ""
    given.note(
        f"warning: {stem!r} cannot be the name of a function there, so it is called {name}{advice}"
    )
