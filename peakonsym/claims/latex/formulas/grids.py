"""Read a displayed matrix, whose rows and columns may have an ellipsis.

Either every row follows a pattern and so do the rows, apart from a border that is written out, as
in a Hankel or Vandermonde matrix. Or the matrix is banded, and each diagonal follows a pattern.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from peakonsym.claims.latex.formulas import rewriting
from peakonsym.claims.latex.formulas.ellipsis_patterns import (
    DOTS,
    Pattern,
    are_equal,
    find_pattern,
    simplified,
)
from peakonsym.claims.latex.formulas.linear_forms import ONE, ZERO, Linear, shifted
from peakonsym.language import syntax
from peakonsym.language.places import Place, ReadError
from peakonsym.language.syntax import Branch, Name, Node, Range, Relation

BLANK, DIAGONAL_DOTS = Name(""), Name("⋱")
_FILLERS = (BLANK, DOTS, DIAGONAL_DOTS)
_MOST_SHOWN = 16  # rows or columns of a matrix with an ellipsis
Grid = Sequence[Sequence[Node]]


def matrix_of(grid: Grid, operator: str, place: Place) -> Node:
    """`operator` is "" for the matrix itself, or else "det" or "pf". An empty cell is 0."""
    cells = [cell for row in grid for cell in row]
    if DOTS not in cells and DIAGONAL_DOTS not in cells:
        rows = (tuple(ZERO if cell == BLANK else cell for cell in row) for row in grid)
        return syntax.Matrix(operator, tuple(rows), place=place)
    if max(len(grid), *map(len, grid)) > _MOST_SHOWN:
        message = f"this matrix is past the limit of {_MOST_SHOWN} rows or columns shown"
        raise ReadError(message, place)
    if not operator and all(cell in (ZERO, *_FILLERS) for cell in cells):
        return ZERO  # which equals the zero matrix of any size
    i = Name(rewriting.fresh_index(*cells))
    j = Name(rewriting.fresh_index(*cells, i))
    for reading in (_by_rows, _by_diagonals):
        try:
            entry, height, width = reading(grid, i, j)
        except (ReadError, _NoPatternError):
            continue
        height, width = (height or width, width or height) if operator else (height, width)
        if height is None or width is None:
            continue
        if {i.name, j.name}.isdisjoint({*height.slopes, *width.slopes}):
            spans = (
                Range(at.name, ONE, n.tree(), place=place) for at, n in ((i, height), (j, width))
            )
            matrix = syntax.Indexed("matrix", entry, tuple(spans), place=place)
            if operator == "det":
                return syntax.Indexed("det", entry, matrix.ranges, place=place)
            return syntax.call(operator, matrix, place=place) if operator else matrix
    message = (
        "cannot read the ellipsis in this matrix: the entries shown do not fix its size and one "
        "pattern along its rows or its diagonals"
    )
    raise ReadError(message, place)


class _NoPatternError(Exception):
    pass


def _require(condition: object) -> None:
    if not condition:
        raise _NoPatternError


@dataclass(frozen=True)
class _Line:
    """A row, a column or a diagonal: a pattern in the position, between entries that are apart."""

    first: Sequence[Node]
    middle: Node | None
    last: Sequence[Node]
    length: Linear | None


def _line(cells: Sequence[Node], position: Name) -> _Line:
    """The position counts from 1."""
    cells = [cell for at, cell in enumerate(cells) if [*cells[at : at + 2]] != [DOTS, DOTS]]
    if DOTS not in cells:
        return _Line(cells, None, (), Linear() + len(cells))
    _require(cells.count(DOTS) == 1)
    pattern = find_pattern(cells, cells.index(DOTS), constant=True)
    first, last = cells[: pattern.start], cells[pattern.stop :]
    length = None if pattern.length is None else pattern.length + len(first) + len(last)
    return _Line(first, _at_position(pattern, position), last, length)


def _at_position(pattern: Pattern, position: Node) -> Node:
    return pattern.at(syntax.add([shifted(position, -pattern.start - 1), pattern.span.low]))[0]


def _choice(branches: Sequence[tuple[Node, Node, Node]], otherwise: Node | None) -> Node:
    """The value of the branch (value, left, right) in which left = right."""
    cases = [Branch(value, (Relation((left, right)),)) for value, left, right in branches]
    if otherwise is not None and not cases:
        return otherwise
    return syntax.Cases((*cases, *([] if otherwise is None else [Branch(otherwise)])))


def _entry(line: _Line, position: Name, length: Linear | None) -> Node:
    ends = [(Linear() + at, cell) for at, cell in enumerate(line.first, start=1)]
    if line.last:
        assert length is not None
        ends += [(length - at, cell) for at, cell in enumerate(reversed(line.last))]
    return _choice([(cell, position, at.tree()) for at, cell in ends], line.middle)


def _by_rows(grid: Grid, i: Name, j: Name) -> tuple[Node, Linear | None, Linear | None]:
    """The rows that show both their ends fix the pattern. What the others show must fit it."""
    is_whole = [_is_whole(row) for row in grid]
    shown = [_with_dots(row) for row, whole in zip(grid, is_whole, strict=True) if whole]
    _require(shown and len({len(row) for row in shown}) == 1)
    _require(len({DOTS in row for row in shown}) == 1)
    lines = [_line(row, j) for row in shown]
    widths = {line.length for line in lines} - {None}
    _require(len(widths) <= 1)
    width = next(iter(widths), None)
    _require(width is not None or not any(line.last for line in lines))
    entries = (_entry(line, j, width) for line in lines)
    rows = _line([next(entries) if whole else DOTS for whole in is_whole], i)
    _require(rows.length is not None or not rows.last)
    # A row that stands apart is a border. More than two are a pattern that was not understood.
    _require(rows.middle is None or len(rows.first) + len(rows.last) <= 2)
    entry = simplified(_entry(rows, i, rows.length))
    gaps = [all(cell in _FILLERS for cell in row) for row in grid]
    for at, row in enumerate(grid):
        for column, cell in enumerate(row if not is_whole[at] else ()):
            if cell not in _FILLERS:
                across = _position([each in _FILLERS for each in row], column, width)
                place = {i.name: _position(gaps, at, rows.length), j.name: across}
                _require(are_equal(cell, simplified(rewriting.substituted(entry, place))))
    return entry, rows.length, width


def _is_whole(row: Sequence[Node]) -> bool:
    ends = row[0] not in _FILLERS and row[-1] not in _FILLERS
    return ends and DIAGONAL_DOTS not in row and (BLANK not in row or DOTS in row)


def _with_dots(row: Sequence[Node]) -> list[Node]:
    """An empty cell beside the dots belongs to them. Any other is a 0, and ends the search."""
    cells = [DOTS if cell == BLANK else cell for cell in row]
    _require(sum(pair[0] != DOTS == pair[1] for pair in pairwise(cells)) <= 1)
    return cells


def _position(gaps: Sequence[bool], at: int, length: Linear | None) -> Node:
    """The number of a row or a column, counted from the end that no gap parts it from."""
    _require(any(gaps))
    if not any(gaps[:at]):
        return shifted(ONE, at)
    _require(length is not None and not any(gaps[at:]))
    assert length is not None
    return (length - (len(gaps) - 1 - at)).tree()


def _by_diagonals(grid: Grid, i: Name, j: Name) -> tuple[Node, Linear | None, Linear | None]:
    count = len(grid)
    _require(max(map(len, grid)) == count)
    square = [[*row, *[BLANK] * (count - len(row))] for row in grid]
    bands, sizes = {}, set()
    for offset in range(1 - count, count):
        cells = [square[k][k + offset] for k in range(count) if 0 <= k + offset < count]
        entries = [cell for cell in cells if cell not in _FILLERS]
        if all(cell == ZERO for cell in entries):
            _require(entries or DIAGONAL_DOTS not in cells or abs(offset) > 1)
            continue
        _require(BLANK not in cells or len(cells) > 2)
        line = _line([DOTS if cell in _FILLERS else cell for cell in cells], j if offset < 0 else i)
        _require(line.middle is not None and not line.first and not line.last)
        bands[offset] = line.middle
        sizes |= set() if line.length is None else {line.length + abs(offset)}
    _require(len(sizes) == 1)
    branches = [(band, j, shifted(i, offset)) for offset, band in bands.items() if band]
    return _choice(branches, ZERO), min(sizes, key=str), min(sizes, key=str)


def diagonal_matrix(entries: Sequence[Node], place: Place) -> Node:
    """diag(a, b) or diag(m_1, ..., m_N)."""
    size = range(len(entries))
    if DOTS in entries:
        entries = [DIAGONAL_DOTS if entry == DOTS else entry for entry in entries]
    grid = [[entries[i] if i == j else BLANK for j in size] for i in size[: _MOST_SHOWN + 1]]
    return matrix_of(grid, "", place)
