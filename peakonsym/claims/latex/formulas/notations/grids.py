"""Read a displayed matrix, whose rows and columns may have an ellipsis.

Either every row follows a pattern and so do the rows, apart from a border that is written out, as
in a Hankel or Vandermonde matrix. Or the matrix is banded, and each diagonal follows a pattern.
Or it is a Toeplitz matrix, which its first row and column fix.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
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
_SIZE = Linear((("#", Fraction(1)),))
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
    for reading in (_by_rows, _by_diagonals, _by_bands, _as_toeplitz):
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
    corners = square[0][-1], square[-1][0]
    if count > 3:  # the corners of a periodic matrix are no bands
        square[0][-1] = square[-1][0] = ZERO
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
    return _banded(bands, corners if count > 3 else (ZERO, ZERO), sizes.pop(), i, j)


def _banded(
    bands: Mapping[int, Node | None], corners: Sequence[Node], size: Linear, i: Name, j: Name
) -> tuple[Node, Linear, Linear]:
    """In a small periodic matrix a corner falls on a band, and is added to it."""
    branches = [(band, j, shifted(i, offset)) for offset, band in bands.items() if band]
    terms = [_choice(branches, ZERO)]
    for corner, (first, last) in zip(corners, ((i, j), (j, i)), strict=True):
        if corner not in (ZERO, *_FILLERS):
            conditions = Relation((first, ONE)), Relation((last, size.tree()))
            terms.append(syntax.Cases((Branch(corner, conditions), Branch(ZERO))))
    return syntax.add(terms), size, size


def _placed(grid: Grid) -> dict[tuple[Linear, Linear], Node]:
    """Each entry by its row and column, where dots fill one run of rows and one of columns.

    A place after the dots is counted from the unknown size `_SIZE`.
    """
    _require(len(set(map(len, grid))) == 1)
    numbers = []
    for lines in (grid, list(zip(*grid, strict=True))):
        gaps = [at for at, line in enumerate(lines) if all(cell in _FILLERS for cell in line)]
        _require(gaps and gaps[0] > 0 and gaps[-1] - gaps[0] < len(gaps))
        ends = {at: _SIZE - (len(lines) - 1 - at) for at in range(gaps[-1] + 1, len(lines))}
        numbers.append({at: Linear() + at + 1 for at in range(gaps[0])} | ends)
    return {
        (row, column): ZERO if grid[r][c] == BLANK else grid[r][c]
        for r, row in numbers[0].items()
        for c, column in numbers[1].items()
        if grid[r][c] not in (DOTS, DIAGONAL_DOTS)
    }


def _by_bands(grid: Grid, i: Name, j: Name) -> tuple[Node, Linear | None, Linear | None]:
    """A banded matrix of which only the corner blocks are shown."""
    cells, one = _placed(grid), Linear() + 1
    corners = cells.pop((one, _SIZE), ZERO), cells.pop((_SIZE, one), ZERO)
    diagonals: dict[Linear, tuple[list[Node], list[Node]]] = {}
    for (row, column), cell in cells.items():
        diagonals.setdefault(column - row, ([], []))[not row.is_constant].append(cell)
    bands, sizes = {}, set()
    for offset, (first, last) in diagonals.items():
        if any(cell != ZERO for cell in (*first, *last)):
            _require(offset.is_constant)
            shift = int(offset.constant)
            _require((one + max(0, -shift), one + max(0, shift)) in cells)
            _require((_SIZE - max(0, shift), _SIZE - max(0, -shift)) in cells)
            line = _line([*first, DOTS, *last], j if shift < 0 else i)
            _require(line.middle is not None and not line.first and not line.last)
            bands[shift] = line.middle
            sizes |= set() if line.length is None else {line.length + abs(shift)}
    # There might be more bands, unless zeros are seen on both sides, or the bands are symmetric.
    _require(len(sizes) == 1)
    edges = min(bands) - 1, max(bands) + 1
    seen = [Linear() + edge in diagonals for edge in edges]
    _require(all(seen) or (any(seen) and sum(edges) == 0))
    return _banded(bands, corners, sizes.pop(), i, j)


def _as_toeplitz(grid: Grid, i: Name, j: Name) -> tuple[Node, Linear | None, Linear | None]:
    """Each entry that is shown must be the one that the first row or column has on its diagonal."""
    cells, one = _placed(grid), Linear() + 1
    _require((one + 1, one + 1) in cells)
    edges = [line[0] for line in grid], grid[0]
    lines = [_line([DOTS if c in _FILLERS else c for c in edge], i) for edge in edges]
    sizes = {line.length for line in lines if line.length is not None}
    _require(len(sizes) == 1 and not any(line.last or len(line.first) > 2 for line in lines))
    size = sizes.pop()
    for (row, column), cell in cells.items():
        offset = row - column
        is_above = offset.slopes.get("#", offset.constant) < 0
        line, at = lines[is_above], (offset * -1 if is_above else offset) + 1
        if at.is_constant and at.constant <= len(line.first):
            wanted = line.first[int(at.constant) - 1]
        else:
            position = simplified(rewriting.substituted(at.tree(), {"#": size.tree()}))
            wanted = rewriting.substituted(line.middle or DOTS, {i.name: position})
        _require(are_equal(cell, simplified(wanted)))
    below, above = (
        simplified(rewriting.substituted(_entry(line, i, size), {i.name: at}))
        for line, at in zip(lines, (_distance(i, j), _distance(j, i)), strict=True)
    )
    return (
        syntax.Cases((Branch(below, (Relation((i, j), signs=(">=",)),)), Branch(above))),
        size,
        size,
    )


def _distance(far: Name, near: Name) -> Node:
    return syntax.add([far, syntax.Negative(near), ONE])


def diagonal_matrix(entries: Sequence[Node], place: Place) -> Node:
    """diag(a, b) or diag(m_1, ..., m_N)."""
    size = range(len(entries))
    if DOTS in entries:
        entries = [DIAGONAL_DOTS if entry == DOTS else entry for entry in entries]
    grid = [[entries[i] if i == j else BLANK for j in size] for i in size[: _MOST_SHOWN + 1]]
    return matrix_of(grid, "", place)
