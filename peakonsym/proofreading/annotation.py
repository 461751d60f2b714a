"""Write a copy of a manuscript with the comments under which `check` decides it the same way."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from peakonsym._errors import InputError
from peakonsym._files import read_text
from peakonsym.claims.latex.tex.tokens import is_scope_comment, tokenize
from peakonsym.language import limits
from peakonsym.language.places import Place, shorten
from peakonsym.proofreading.findings import Examined
from peakonsym.proofreading.passages import Paper

_CLOSER = re.compile(r"\\end *\{[^{}]*\}|\\\]|\$\$|\\[A-Za-z]+|")
_INPUT = re.compile(r"^((?:[^%\\]|\\.)*?)\\(?:input|include) *\{([^{}]+)\}")
Insertions = dict[int, list[tuple[Place, list[str]]]]  # for each line: comments, and their places


def annotated(paper: Paper, examined: Sequence[Examined]) -> str:
    """The copy typesets as the original does. A file with displays is written out at its input.

    The manuscript's own comments for the checker are left out.
    """
    checked = [each for each in examined if each.finding.status in ("proved", "suspect")]
    cited = {passage for each in checked for passage in each.rests_on}
    by_file: dict[str, Insertions] = {str(paper.path): {}}
    for each in examined:
        found = each.display.written.found
        if found.environment == "unknown":
            continue
        insertions = by_file.setdefault(found.place.file, {})
        comments = list(_comments(each, each.display in cited))
        insertions.setdefault(found.place.line, []).append((found.place, comments))
        if each.finding.status in ("proved", "suspect") and found.end:
            insertions.setdefault(found.end.line, []).append((found.end, ["off"]))
    text = _Copier(paper.path.parent, by_file).copy(str(paper.path), paper.text)
    if by_file:
        raise InputError(
            f"cannot annotate the displays in {min(by_file)}: only a file that \\input{{...}} or "
            "\\include{...} brings in can be written into the copy"
        )
    return text


def _comments(examined: Examined, is_cited: bool) -> Iterator[str]:
    finding, display = examined.finding, examined.display
    if finding.status in ("proved", "suspect"):
        yield from finding.comments
    elif finding.status == "given":
        yield "given"
    else:
        yield f"skip {finding.status}: {shorten(finding.reason, 70)}"
    is_named = display.name in display.written.labels and finding.status in ("proved", "given")
    if is_cited and not is_named:
        yield f"label {display.name}"


class _Copier:
    """Takes each file out of `by_file` as it copies it."""

    def __init__(self, folder: Path, by_file: dict[str, Insertions]) -> None:
        self._folder, self._by_file = folder, by_file

    def copy(self, file: str, text: str) -> str:
        insertions = self._by_file.pop(file, {})
        old = {t.place.line: t.text for t in tokenize(text, file) if is_scope_comment(t)}
        lines: list[str] = []
        for number, line in enumerate(text.split("\n"), start=1):
            if (
                number in old
                and (line := line[: len(line) - len(old[number])] + "%").strip() == "%"
            ):
                continue
            lines += map(self._with_input, _with_comments(line, insertions.get(number, ())))
        return "\n".join(lines)

    def _with_input(self, line: str) -> str:
        match = _INPUT.match(line)
        names = [f"{match[2].strip()}.tex", match[2].strip()] if match else []
        file = next(
            (self._folder / n for n in names if str(self._folder / n) in self._by_file), None
        )
        if not match or file is None:
            return line
        inner = self.copy(str(file), read_text(file, limits.FILE_BYTES)).rstrip("\n")
        rest = self._with_input(line[match.end() :])
        return "\n".join(part for part in (match[1], inner, rest) if part.strip())


def _with_comments(line: str, insertions: Sequence[tuple[Place, list[str]]]) -> list[str]:
    """A comment that interrupts a line ends it with %, so it adds no space and no paragraph."""
    lines, start = list[str](), 0
    for place, comments in insertions:
        # Of a very long line, a place keeps only the part around its column.
        column = line.find(place.text, max(0, start - len(place.text))) + place.column
        if place.text.startswith(line.removesuffix("%")):
            column = place.column
        if comments == ["off"] and (closer := _CLOSER.match(line, column)):
            column = closer.end()
        before, start = line[start:column], max(start, column)
        is_last = comments == ["off"] and not line[column:].strip()
        if before.strip():
            lines.append(before if is_last else f"{before}%")
        lines += [f"% peakonsym: {comment}" for comment in comments]
        if not before.strip() and comments != ["off"]:
            start -= len(before)  # the display keeps its indentation
    return [*lines, line[start:]] if line[start:].strip() or not insertions else lines
