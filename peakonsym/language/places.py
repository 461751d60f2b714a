"""Places in a user's text, and errors that point at them."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from peakonsym._errors import InputError

_MARGIN = 60  # characters shown on each side of a caret
_LONG_LINE = 2000
_MOST_WORDS = 500  # that a suggestion is sought among


class Place(NamedTuple):
    """`line` counts from 1 and `column` from 0. `text` is the whole line."""

    file: str = ""
    line: int = 0
    column: int = 0
    text: str = ""

    def excerpt(self) -> str:
        """The line, cut to a readable length, with a caret under the column."""
        start, stop = max(0, self.column - _MARGIN), self.column + _MARGIN
        before = ("..." if start else "") + printable(self.text[start : self.column])
        after = printable(self.text[self.column : stop]) + ("..." if self.text[stop:] else "")
        return f"| {before}{after}\n| {' ' * len(before)}^"


NOWHERE = Place()


@dataclass(frozen=True)
class Location:
    """Where a claim or a definition stands. `label` is its LaTeX label, if it has one."""

    file: str
    line: int
    label: str = ""


def place_in(file: str, line: int, column: int, text: str) -> Place:
    """Of a very long line, only the part around the column is kept."""
    if len(text) <= _LONG_LINE:
        return Place(file, line, column, text)
    start = max(0, column - _MARGIN - 1)
    return Place(file, line, column - start, text[start : column + _MARGIN + 1])


class ReadError(InputError):
    """Text that cannot be read, or that has no value. The message shows the line and a caret."""

    def __init__(self, message: str, place: Place = NOWHERE) -> None:
        super().__init__(message, place)
        self.message, self.place = message, place

    def __str__(self) -> str:
        return self.message + (f"\n{self.place.excerpt()}" if self.place.text else "")


def located(error: InputError, place: Place) -> ReadError:
    """The same error, with the place at which it arose."""
    result = ReadError(str(error), place)
    result.is_past_limit = error.is_past_limit
    return result


def ambiguous(first: str, second: str, advice: str, place: Place) -> ReadError:
    readings = f"  {shorten(first, 200)}\nor\n  {shorten(second, 200)}"
    return ReadError(f"this is ambiguous: it can mean\n{readings}\n{advice}", place)


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message that names the nearest known word, if one is near."""
    words = sorted(set(islice(known, _MOST_WORDS)))
    same = [other for other in words if other.casefold() == word.casefold()]
    near = same or difflib.get_close_matches(word[:50], words, n=1, cutoff=0.72)
    return f"; did you mean {near[0]}?" if near else ""


def printable(text: str) -> str:
    """The text with a space for each control character, so that it cannot steer a terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def shorten(text: str, length: int = 40) -> str:
    return printable(text if len(text) <= length else text[: length - 3] + "...")
