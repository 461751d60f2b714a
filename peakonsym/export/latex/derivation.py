"""Typeset the steps of a derivation: each has a title, and sentences and equalities."""

from collections.abc import Iterator, Sequence
from itertools import groupby, product
from typing import Any

import sympy
from sympy import Expr

from peakonsym.export.latex.displays import (
    ROOM,
    Alignment,
    Row,
    display,
    in_lines_of,
    long_equality,
)
from peakonsym.export.latex.options import LatexOptions
from peakonsym.export.latex.printer import Printer
from peakonsym.export.latex.prose import sentence
from peakonsym.export.order import InOrder
from peakonsym.language.boxes import Box


def derivation_to_latex(
    steps: Sequence[Any],
    options: LatexOptions | None = None,
    printer: Printer | None = None,
) -> str:
    """An unnumbered section that needs only amsmath."""
    options, printer = options or LatexOptions(), printer or Printer()
    lines = [
        r"\section*{Appendix: derivation}",
        "Equation numbers in this appendix are those of Lundmark and Szmigielski,",
        r"\emph{A view of the peakon world through the lens of approximation theory} (2022).",
    ]
    for number, step in enumerate(steps, 1):
        lines += ["", rf"\subsection*{{{number}. {sentence(step.title, printer.notation)}}}"]
        for block in _blocks(step.items, printer, ROOM[options.columns]):
            lines.append(block.tex if isinstance(block, Alignment) else block)
    return "\n".join(lines)


def derivation_to_markdown(steps: Sequence[Any]) -> str:
    """The same for a notebook, with displays that MathJax and KaTeX can show."""
    paragraphs = []
    for number, step in enumerate(steps, 1):
        paragraphs.append(f"**{number}. {step.title}**")
        for block in _blocks(step.items, Printer(), 2 * ROOM[1], markdown=True):
            paragraphs.append(f"$${block.aligned}$$" if isinstance(block, Alignment) else block)
    return "\n\n".join(paragraphs)


def _blocks(
    items: Sequence[Any], printer: Printer, room: float, markdown: bool = False
) -> Iterator[str | Alignment]:
    runs = [list(run) for _, run in groupby(items, key=lambda item: isinstance(item, str))]
    for run, following in zip(runs, [*runs[1:], ["."]], strict=True):
        if isinstance(run[0], str):
            yield from (sentence(text, printer.notation, markdown) for text in run)
        else:
            sides = [pair for item in run for pair in _sides(item.lhs, item.rhs, printer, room)]
            yield from _displays(sides, room, "," if following[0][0].islower() else ".")


def _sides(left: Expr, right: Expr, printer: Printer, room: float) -> list[tuple[Box, Box]]:
    """The equality itself, or one for each entry if its matrices are too wide."""
    whole = printer.box(left), printer.box(right)
    if not isinstance(right, sympy.MatrixBase) or whole[0].width + whole[1].width + 2 <= room:
        return [whole]
    if isinstance(left, sympy.MatMul):
        matrix, unknowns = left.args
        rows = (zip(row, unknowns, strict=True) for row in matrix.tolist())
        totals = (InOrder(*(a * x for a, x in row if a != 0)) for row in rows)
        return [(printer.box(a), printer.box(b)) for a, b in zip(totals, right, strict=True)]
    return [
        (Box(f"({whole[0].tex})_{{{i + 1}{j + 1}}}"), printer.box(right[i, j]))
        for i, j in product(*map(range, right.shape))
    ]


def _displays(sides: Sequence[tuple[Box, Box]], room: float, end: str) -> Iterator[Alignment]:
    """Neighbours are aligned on their equals signs, if their left sides are short."""
    groups = [
        list(run)
        for _, run in groupby(sides, key=lambda pair: pair[0].width <= room / 4 or object())
    ]
    for group in groups:
        mark, (left, right) = end if group is groups[-1] else ",", group[0]
        if left.width > room / 4:
            yield long_equality(left, right, room, mark)
        else:
            rows = [Row(left.tex, (right,)) for left, right in group]
            yield display(rows, room, grids=in_lines_of(rows, 3, 2), end=mark)
