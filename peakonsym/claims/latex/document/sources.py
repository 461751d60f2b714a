"""A display as the formulas in it, and the labels by which comments can cite it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from peakonsym.claims.latex.formulas.splitting import Formula, split_display
from peakonsym.claims.latex.tex.brackets import match_brackets
from peakonsym.claims.latex.tex.lexemes import lexemes
from peakonsym.claims.latex.tex.scanning import Found
from peakonsym.claims.latex.tex.tokens import Token, spelling
from peakonsym.language.places import Place, ReadError

_SILENT = (" ", "&", "\\nonumber", "\\notag", "\\quad", "\\qquad", "\\,", "\\;")


@dataclass(frozen=True, eq=False)
class Written:
    """A display or an inline formula, before any of its names has a meaning."""

    found: Found

    @cached_property
    def _reading(self) -> tuple[list[Formula], ReadError | None]:
        try:
            return _formulas(self.found), None
        except ReadError as error:
            return [*_readable_rows(self.found)], error

    @property
    def formulas(self) -> list[Formula]:
        """With an `error`, these are the formulas of the rows that can be read by themselves."""
        return self._reading[0]

    @property
    def error(self) -> ReadError | None:
        return self._reading[1]

    @cached_property
    def labels(self) -> list[str]:
        """Those of its rows, and then that of the `subequations` around it."""
        tokens = self.found.tokens
        starts = (at for at, token in enumerate(tokens) if token.text == "\\label")
        own = [spelling(tokens[at + 1 : at + 200]).partition("}")[0].lstrip("{ ") for at in starts]
        return [label for label in (*own, self.found.label) if label]

    @cached_property
    def last_line(self) -> int:
        start = self.found.place
        places = (token.place for token in self.found.tokens)
        return max((place.line for place in places if place.file == start.file), default=0)

    @cached_property
    def letters(self) -> frozenset[str]:
        """Its letters and commands, which are known even if it cannot be read."""
        words = (token.text.lstrip("\\").removeprefix("var") for token in self.found.tokens)
        return frozenset(word for word in words if word.isalpha())

    def part(self, numbers: Sequence[int], place: Place) -> list[Formula]:
        """The formulas with these numbers, counted from 1. With no number, all of them."""
        if self.error and not numbers:
            raise ReadError(f"line {self.found.place.line} cannot be read", place)
        if missing := [number for number in numbers if not 0 < number <= len(self.formulas)]:
            message = f"the display on line {self.found.place.line} has no formula {missing[0]}"
            raise ReadError(message, place)
        return [self.formulas[number - 1] for number in sorted(set(numbers))] or self.formulas


def _formulas(found: Found) -> list[Formula]:
    if found.error:
        raise found.error
    formulas = split_display(found.environment, match_brackets(lexemes(found.tokens)), found.label)
    for first in (formula.lexemes[0] for formula in formulas):
        if first[:2] == ("SIGN", "+"):
            message = "this continues a sum that has ended; only a relation sign can do that"
            raise ReadError(message, first.place)
    return formulas


def _readable_rows(found: Found) -> Iterator[Formula]:
    parts = _sentences(found.tokens)
    for tokens in parts if len(parts) > 1 else ():
        try:
            yield from _formulas(replace(found, tokens=tokens))
        except ReadError:
            continue


def _sentences(tokens: Sequence[Token]) -> list[list[Token]]:
    """Cut at each line break that has punctuation before it, and a new left side after it."""
    parts: list[list[Token]] = [[]]
    depth, last = 0, ""
    for at, token in enumerate(tokens):
        text = token.text
        if text == "\\\\" and not depth and last in (",", ".", ";"):
            after = next((t.text for t in tokens[at + 1 : at + 20] if t.text not in _SILENT), "")
            if after.isalpha() or after.startswith("\\"):
                parts.append([])
                continue
        parts[-1].append(token)
        closes = text == "}" or text.startswith("end ")
        if not depth and text not in (*_SILENT, "\\label", "{"):
            last = text
        depth += (text == "{" or text.startswith("begin ")) - closes
    return parts
