"""The arguments that several commands share, and how their text is read."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from peakonsym._sizes import read_count

if TYPE_CHECKING:
    from peakonsym.equations.train import Train

NAMES = "ch, dp, novikov, gx or mch"  # for the help only, which must not wait for SymPy
Layout = Annotated[
    str | None, typer.Option(metavar="WORD", help="For gx: each site's component, such as uuvuv.")
]
Multiplicities = Annotated[
    str | None,
    typer.Option(metavar="LIST", help="For dp and novikov: repeated eigenvalues, such as 2,1."),
]
Antiresonant = Annotated[
    bool, typer.Option("--antiresonant", help="For dp: one pair of eigenvalues sums to zero.")
]
Pairs = Annotated[
    str | None,
    typer.Option(metavar="K", help="For dp: K pairs of eigenvalues sum to zero, not just one."),
]
Certificate = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Write the proofs for every N as a script for Maxima."),
]
Json = Annotated[bool, typer.Option("--json", help="Print the results as JSON.")]
Junit = Annotated[Path | None, typer.Option(metavar="FILE", help="Also write a JUnit report.")]
Timeout = Annotated[
    float | None, typer.Option(metavar="S", help="Stop after S seconds, with `undecided`.")
]
Memory = Annotated[
    float | None, typer.Option(metavar="GB", help="Stop a worker that uses more than this.")
]
Jobs = Annotated[int, typer.Option(metavar="J", help="How many workers run at once.")]


def read_multiplicities(text: str | None) -> tuple[int, ...] | None:
    if text is None:
        return None
    return tuple(read_count(part, "a multiplicity") for part in text.split(","))


def read_train(
    equation: str,
    n: str | None,
    layout: str | None = None,
    multiplicities: str | None = None,
    antiresonant: bool = False,
    *,
    limit: int,
) -> "Train":
    from peakonsym.equations.selection import make_train

    return make_train(
        equation,
        None if n is None else read_count(n, "N"),
        layout=layout,
        multiplicities=read_multiplicities(multiplicities),
        antiresonant=antiresonant,
        limit=limit,
    )
