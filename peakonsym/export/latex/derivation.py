"""Typeset the steps of a derivation: each has a title, and sentences and equalities."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from peakonsym.export.latex.displays import ROOM, Display, Row, display
from peakonsym.export.latex.options import LatexOptions
from peakonsym.export.latex.printer import Printer
from peakonsym.export.latex.prose import sentence


def derivation_to_latex(
    steps: Sequence[Any],
    options: LatexOptions | None = None,
    printer: Printer | None = None,
    name: str = "peakons",
) -> str:
    """An unnumbered section that needs only amsmath."""
    options, printer = options or LatexOptions(), printer or Printer()
    lines = [r"\section*{Appendix: derivation}"]
    for number, step in enumerate(steps, 1):
        lines += ["", rf"\subsection*{{{number}. {sentence(step.title, printer.notation)}}}"]
        for block in _blocks(step.items, printer, ROOM[options.columns]):
            lines.append(block.tex if isinstance(block, Display) else block)
    return "\n".join(lines)


def derivation_to_markdown(steps: Sequence[Any]) -> str:
    """The same for a notebook, with displays that MathJax and KaTeX can show."""
    paragraphs = []
    for number, step in enumerate(steps, 1):
        paragraphs.append(f"**{number}. {step.title}**")
        for block in _blocks(step.items, Printer(), 2 * ROOM[1], markdown=True):
            paragraphs.append(f"$${block.aligned}$$" if isinstance(block, Display) else block)
    return "\n\n".join(paragraphs)


def _blocks(
    items: Sequence[Any], printer: Printer, room: float, markdown: bool = False
) -> Iterator[str | Display]:
    for is_text, run in groupby(items, key=lambda item: isinstance(item, str)):
        if is_text:
            yield from (sentence(text, printer.notation, markdown) for text in run)
        else:
            rows = [Row(printer(item.lhs), (printer.box(item.rhs),)) for item in run]
            yield display(rows, room)
