"""Arrange equalities in amsmath displays that fit the line and break across pages."""

from collections.abc import Sequence
from dataclasses import dataclass

from peakonsym.language.boxes import Box, break_lines
from peakonsym.language.widths import width

# The ems that a formula may take, by the number of columns. The article class has lines of 32.9 em
# or more in one column, and of 22.9 em in two at 10 pt. The rest is left for the equation number.
ROOM = {1: 30.0, 2: 21.0}
_GAP = 1.5  # between two equalities on one line
_MOST_UNBROKEN_LINES = 8
_MARKS = width("=") + width(",")


@dataclass(frozen=True)
class Row:
    """left = links[0] = links[1] ..., followed by a remark in TeX such as a case's condition."""

    left: str
    links: tuple[Box, ...]
    remark: str = ""

    @property
    def right(self) -> str:
        return " = ".join(link.tex for link in self.links)


@dataclass(frozen=True)
class Alignment:
    """Lines of an alignment, with their punctuation."""

    lines: tuple[str, ...]
    label: str = ""

    @property
    def aligned(self) -> str:
        return "\\begin{aligned}\n  " + " \\\\\n  ".join(self.lines) + "\n\\end{aligned}"

    @property
    def tex(self) -> str:
        """One numbered display if it has a label. A long one may break across pages."""
        star, label = ("", rf"\label{{{self.label}}}") if self.label else ("*", "")
        if len(self.lines) > _MOST_UNBROKEN_LINES:
            body = (" \\notag \\\\\n  " if label else " \\\\\n  ").join(self.lines)
            body = body.replace(
                "\\\\\n  & \\quad", "\\\\*\n  & \\quad"
            )  # a remark stays on the page
            inner = f"\\begin{{align{star}}}\n  {body} {label}".rstrip()
            return f"\\begingroup\\allowdisplaybreaks\n{inner}\n\\end{{align{star}}}\n\\endgroup"
        single = len(self.lines) == 1 and self.lines[0].count("&=") == 1
        body = self.lines[0].replace("&=", "=") if single else self.aligned
        indented = "\n".join(f"  {line}" for line in body.splitlines())
        return f"\\begin{{equation{star}}}{label}\n{indented}\n\\end{{equation{star}}}"


def room_for(lefts: Sequence[str], room: float) -> float:
    """What remains for the right sides."""
    return room - max(map(width, lefts)) - _MARKS


def display(
    rows: Sequence[Row],
    room: float,
    *,
    grids: Sequence[Sequence[Sequence[Row]]] = (),
    label: str = "",
    end: str = ".",
) -> Alignment:
    """The first of the `grids` that fits, or else the rows one below the other."""
    for grid in grids:
        if _grid_width(grid) <= room:
            lines = [", & ".join(f"{row.left} &= {row.right}" for row in line) for line in grid]
            return Alignment((*(line + "," for line in lines[:-1]), lines[-1] + end), label)
    lines = []
    right_room = room_for([row.left for row in rows], room)
    for at, row in enumerate(rows):
        lines += _row_lines(row, right_room)
        lines[-1] += end if at == len(rows) - 1 else ","
    return Alignment(tuple(lines), label)


def long_equality(left: Box, right: Box, room: float, end: str) -> Alignment:
    """An equality whose left side is too wide to align on."""
    if width(f"{left.tex} = {right.tex}{end}") <= room:
        return Alignment((f"{left.tex} &= {right.tex}{end}",))
    lines = [f"&{line}" for line in break_lines(left, room)]
    first, *rest = break_lines(right, room - _MARKS - 1)
    if not rest and width(f"{lines[-1][1:]} = {first}{end}") <= room:
        lines[-1] += f" = {first}"
    else:
        lines += [rf"&\quad = {first}", *(rf"&\quad {line}" for line in rest)]
    return Alignment((*lines[:-1], lines[-1] + end))


def in_lines_of(rows: Sequence[Row], *counts: int) -> list[list[Sequence[Row]]]:
    """Grids with the given numbers of equalities to a line."""
    return [[rows[at : at + count] for at in range(0, len(rows), count)] for count in counts]


def _grid_width(grid: Sequence[Sequence[Row]]) -> float:
    total = -_GAP
    for at in range(max(map(len, grid))):
        column = [line[at] for line in grid if at < len(line)]
        total += max(width(row.left) for row in column) + max(width(row.right) for row in column)
        total += _MARKS + _GAP
    return total


def _row_lines(row: Row, room: float) -> list[str]:
    lines: list[str] = []
    if width(row.right) <= room:
        lines.append(f"&= {row.right}")
    else:
        for link in row.links:
            first, *rest = break_lines(link, room)
            lines += [f"&= {first}", *(f"&{line}" for line in rest)]
    if row.remark and width(lines[-1].replace("&=", "") + r" \quad " + row.remark) > room:
        lines.append("&")
    if row.remark:
        lines[-1] += rf" \quad {row.remark}"
    lines[0] = f"{row.left} {lines[0]}"
    return lines
