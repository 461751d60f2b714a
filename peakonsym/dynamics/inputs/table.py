"""Read initial data from a table, as spreadsheets, editors and `numpy.savetxt` save it."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from peakonsym._errors import InputError
from peakonsym._files import read_text
from peakonsym.dynamics.inputs.constants import read_constant

MAX_BYTES = 1_000_000
MAX_ROWS = 1000

_ALIASES = {
    "x": ("q", "position", "positions", "x0", "q0"),
    "m": ("p", "amplitude", "amplitudes", "m0", "p0"),
    "s": ("s0", "shock", "shocks", "strength", "strengths", "shock strength", "shock_strength"),
}
# Columns that a user may well expect to count, and what to do instead. Others are labels or notes.
_ADVICE = {
    ("s", *_ALIASES["s"]): "shock strengths need the equation dp, solved with --shocks",
    (
        "n",
        "n0",
        "layout",
        "components",
    ): "list every amplitude under m, with its wave under component",
    ("t", "t0", "time"): "every row is a site at t = 0",
    ("u", "u0", "v", "v0", "height", "speed", "velocity"): "the wave follows from x and m",
    ("lam", "lambda", "λ", "mu", "μ", "a", "b", "c", "sigma", "tau", "eigenvalue", "residue"): (
        "spectral data follow from x and m"
    ),
    ("alpha", "α"): "give the length scale with --alpha",
    ("period",): "give it with --period",
    ("dissipation",): "give it with --dissipation",
}
_UNIT = re.compile(r"\s*(\([^()]*\)|\[[^][]*\])|(?<=\b[xmqps])_[0ijk]\b")  # x (cm), m(0), q_i
_SUMMARY = re.compile(
    r"(?i)[\W_]*((grand|sub)\W*)?(total(s|e|es)?|totaal|sum(s|me|ma)?|somm[ae]|suma|gesamt\w*"
    r"|insgesamt|mean|average|avg|mittelwert|moyenne|σ|∑|итого|合计|合計)\W*(\(.*\))?"
)
# A comment runs to the end of its line, and a cell in quotes to its closing quote.
_QUOTED = re.compile(r'(?m)^[ \t]*[#%].*|(?<![^\t;|, \n])"[^"]*(?:""[^"]*)*"(?![^\t;|, \n])|\n')
_DELIMITERS = ("\t", ";", "|", ",", " ")
_TYPED = str.maketrans("−–—‐‑\u00a0\u202f\u2009", "-----   ", "\ufeff\u200b")
_NUMBER = re.compile(
    r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]{1,3})?|[-+]?[0-9]+/0*[1-9][0-9]*"
)
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}")  # 1,234 may be 1234 or 1.234
# A spreadsheet's #N/A or #DIV/0! is a bad cell, not a comment.
_COMMENT = re.compile(r"\s*(%|```|#(?!N/A|NV\b|#+[\t;|,]|[A-ZÄÖÜ/0]+[!?]))")
_MAX_CELL = 1000
_KNOWN = "x and m, q and p, or position and amplitude"

Row = tuple[int, list[str]]  # the line number and the cells


@dataclass(frozen=True)
class InitialTable:
    """The exact values of a table, in the order of its rows. A column that is not read is None.

    `warnings` name the columns that have a meaning, and are not used.
    """

    x: list[Fraction]
    m: list[Fraction]
    s: list[Fraction] | None
    components: str | None
    warnings: list[str]


@dataclass(frozen=True)
class _Shape:
    """Where the data start, how cells are separated, and which column is which."""

    first_line: int
    delimiter: str
    names: tuple[str, ...]


def read_table(path: Path, ghosts: bool = True, shocks: bool = False) -> InitialTable:
    """`ghosts` says whether an amplitude may be 0, and `shocks` whether the column s is wanted."""
    lines = _records(read_text(path, MAX_BYTES).translate(_TYPED))
    try:
        shape = _find_header(lines) or _without_header(lines)
        numeric = ("x", "m", "s") if shocks and "s" in shape.names else ("x", "m")
        used = (*numeric, "component")
        for name in used:
            if shape.names.count(name) > 1:
                raise InputError(f"line {shape.first_line}: two columns are called {name}")
        rows = _data_rows(lines, shape, used)
        _refuse_summaries(rows)
        x, m, *s = _numbers(rows, shape, numeric)
        _check_distinct(rows, x)
        if not ghosts and not all(m):
            number = rows[m.index(Fraction(0))][0]
            raise InputError(f"line {number}: m is 0, and this equation has no ghostpeakons")
        warnings = [f"{path}: {text}" for text in _unused(shape.names, used)]
        return InitialTable(x, m, s[0] if s else None, _layout(rows, shape), warnings)
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from None


def _unused(names: tuple[str, ...], used: tuple[str, ...]) -> Iterator[str]:
    advice = {name: text for group, text in _ADVICE.items() for name in group}
    for column in used:
        advice |= dict.fromkeys(_ALIASES.get(column, ()), f"the column {column} is used instead")
    for name in dict.fromkeys(names):
        if name in advice and name not in used:
            yield f"the column {name} is not used; {advice[name]}"


def _records(text: str) -> list[str]:
    """The lines. A row with line breaks inside quotes is joined, and empty lines follow it, so that
    the lines keep their numbers."""
    owed = 0

    def joined(match: re.Match[str]) -> str:
        nonlocal owed
        if match[0] == "\n":
            breaks, owed = owed + 1, 0
            return "\n" * breaks
        owed += match[0].count("\n")
        return match[0].replace("\n", " ")

    return _QUOTED.sub(joined, text).split("\n")


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = " ".join(line.split())
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def _names(line: str, delimiter: str) -> tuple[str, ...]:
    """The names of the columns, with x, m and s in place of their other names if absent."""
    text = line.lstrip("#% ").casefold()
    names = [cell.strip("'") for cell in _cells(text, delimiter)]
    if "x" not in names or "m" not in names:
        names = [cell.strip("'") for cell in _cells(_UNIT.sub("", text), delimiter)]
    else:  # A column such as "x (old)" must not become a second x.
        bare = [_UNIT.sub("", name) for name in names]
        kept = ("", "component", *names)
        names = [old if new in kept else new for old, new in zip(names, bare, strict=True)]
    for name, aliases in _ALIASES.items():
        if name not in names:
            names = [name if cell in aliases else cell for cell in names]
    return tuple(names)


def _is_blank(line: str) -> bool:
    return not line.strip('\t;|," ') or bool(_COMMENT.match(line))


def _has_number(line: str) -> bool:
    cells = [cell for cell in re.split(r'[\t;|," ]+', line) if cell]
    return bool(cells) and all(_is_number(cell) or cell in "uvUV" for cell in cells)


def _find_header(lines: list[str]) -> _Shape | None:
    """The last line that names x and m before the numbers begin. Lines above it are a title."""
    shape = None
    for number, line in enumerate(lines[:MAX_ROWS]):
        if shape and not _is_blank(line) and _has_number(line):
            break
        for delimiter in _DELIMITERS:
            names = _names(line, delimiter)
            if "x" in names and "m" in names:
                shape = _Shape(number + 1, delimiter, names)
                break
    if shape is None:
        return None
    for number, line in enumerate(lines[: shape.first_line]):
        if (
            not _is_blank(line)
            and _has_number(line)
            and re.search(r"[\t;|, ]", line.strip("\t;|, "))
        ):
            raise InputError(f"line {number + 1} has numbers above the header")
    # The header given to numpy.savetxt is free text, and need not use the data's delimiter.
    body = next((line for line in lines[shape.first_line :] if not _is_blank(line)), "")
    for delimiter in (shape.delimiter, *_DELIMITERS):
        if len(_cells(body, delimiter)) > 1:
            return _Shape(shape.first_line, delimiter, shape.names)
    return shape


def _without_header(lines: list[str]) -> _Shape:
    """With no header, a table must be two columns of numbers: x, then m."""
    number, line = next(
        ((at, line) for at, line in enumerate(lines) if not _is_blank(line)), (0, "")
    )
    if not line:
        raise InputError("the table has no rows")
    for delimiter in _DELIMITERS:
        cells = _cells(line, delimiter)
        if len(cells) == 2 and all(map(_is_number, cells)):
            _refuse_unknown_header(lines[:number])
            return _Shape(number, delimiter, ("x", "m"))
    raise InputError(
        f"line {number + 1}: the columns are ambiguous. Add a header that names them {_KNOWN}"
    )


def _refuse_unknown_header(comments: list[str]) -> None:
    """A comment of two names may be a header, and then the order of the columns is in doubt."""
    known = {"x", "m", *_ALIASES["x"], *_ALIASES["m"]}
    written = [(at, line) for at, line in enumerate(comments) if line.strip('#%`\t;|," ')]
    for at, line in written:
        for delimiter in _DELIMITERS:
            names = [name for name in _names(line.rpartition(":")[2], delimiter) if name]
            is_pair = len(names) == 2 and all(len(name.split()) <= 2 for name in names)
            if is_pair and names != ["x", "m"] and (at == written[-1][0] or known & {*names}):
                raise InputError(
                    f"line {at + 1}: the header {line.strip()[:40]!r} does not say which column "
                    f"is which. Name them {_KNOWN}"
                )


def _refuse_summaries(rows: list[Row]) -> None:
    for number, cells in rows:
        for cell in filter(_SUMMARY.fullmatch, (cell[:80] for cell in cells)):
            raise InputError(
                f"line {number} is labelled {cell!r}, so it is a summary and no peakon: remove it"
            )


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell)) or _formula(cell) is not None


def _formula(cell: str) -> Fraction | None:
    """The value of a cell such as sqrt(2) or 2*pi. A date such as 1-2 is no formula."""
    try:
        return read_constant(cell) if re.search(r"(?i)pi|π|[a-z]\(", cell) else None
    except InputError:
        return None


def _data_rows(lines: list[str], shape: _Shape, used: tuple[str, ...]) -> list[Row]:
    rows = []
    needed = max(at for at, name in enumerate(shape.names) if name in used) + 1
    named = max(at for at, name in enumerate(shape.names) if name) + 1
    for number, line in enumerate(lines[shape.first_line :], shape.first_line + 1):
        if _is_blank(line):
            continue
        cells = _cells(line, shape.delimiter)
        # Spaces and commas also occur inside cells, so there the count must be exact.
        if any(cells[named:]) or len(cells) < (named if shape.delimiter == " " else needed):
            hint = "; with decimal commas, separate the cells by semicolons"
            raise InputError(
                f"line {number} has {len(cells)} cells for {named} columns"
                + (hint if shape.delimiter == "," and len(cells) > named else "")
            )
        rows.append((number, cells))
        if len(rows) > MAX_ROWS:
            raise InputError(f"line {number} is past the limit of {MAX_ROWS} rows")
    if not rows:
        raise InputError("the table has no rows")
    return rows


def _numbers(rows: list[Row], shape: _Shape, names: tuple[str, ...]) -> list[list[Fraction]]:
    cells = [(number, name, row[shape.names.index(name)]) for name in names for number, row in rows]
    for number, name, cell in cells:
        if len(cell) > _MAX_CELL or not _is_number(cell):
            raise InputError(f"line {number}: {name} is {cell[:40]!r}, not a finite number")
    # The decimal marks that some cell uses beyond doubt; failing that, the delimiter's custom.
    marks = {
        mark for *_, cell in cells if not _GROUPED.fullmatch(cell) for mark in ".," if mark in cell
    }
    marks = marks or {"," if shape.delimiter == ";" and any("," in c for *_, c in cells) else "."}
    for number, name, cell in cells:
        if (grouped := _GROUPED.fullmatch(cell)) and {grouped[1]} != marks:
            decimal, whole = cell.replace(",", "."), cell.replace(grouped[1], "")
            raise InputError(
                f"line {number}: {name} = {cell} is ambiguous. Write {decimal}0 or {whole}"
            )
    values = [
        Fraction(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else read_constant(cell)
        for *_, cell in cells
    ]
    return [values[at : at + len(rows)] for at in range(0, len(values), len(rows))]


def _check_distinct(rows: list[Row], x: list[Fraction]) -> None:
    seen: dict[Fraction, int] = {}
    for (number, _), position in zip(rows, x, strict=True):
        if seen.setdefault(position, number) != number:
            raise InputError(f"the sites on lines {seen[position]} and {number} coincide")


def _layout(rows: list[Row], shape: _Shape) -> str | None:
    if "component" not in shape.names:
        return None
    letters = [(number, row[shape.names.index("component")].lower()) for number, row in rows]
    for number, letter in letters:
        if letter not in ("u", "v"):
            raise InputError(f"line {number}: the component is {letter[:40]!r}, not u or v")
    return "".join(letter for _, letter in letters)
