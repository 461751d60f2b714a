"""Open the files that a manuscript includes, as far as they lie in its folder."""

import os
import re
from bisect import bisect
from pathlib import Path

from peakonsym._errors import InputError
from peakonsym._files import read_text
from peakonsym.claims.latex.tex.conditionals import perhaps
from peakonsym.claims.latex.tex.macros import Macros, RunawayError
from peakonsym.claims.latex.tex.tokens import END_OF_FILE, Stream, Token, spelling, tokenize
from peakonsym.language import limits
from peakonsym.language.places import Place, ReadError, shorten

_NO_DEFINITIONS = re.compile(r".*\.(bbl|toc|ind|aux|pdf_tex|eps_tex|ps_tex|pdf_t|pstex_t|pgf|tikz)")
_IMPORTS = ("\\import", "\\subimport", "\\inputfrom", "\\subinputfrom", "\\includefrom")
INPUTS = ("\\input", "\\include", "\\subfile", "\\subfileinclude", "\\InputIfFileExists", *_IMPORTS)
_TEX_S_OWN = ("glyphtounicode", "xy", "xypic", "epsf", "amssym", "amssym.def", "pdfcolor")


class GapError(ReadError):
    """A file or a definition that cannot be read. Outside a scope it matters only by its `reach`.

    It could have changed "nothing", the author's "macros", or all "commands".
    """

    reach: str


class Inputs:
    """`included` has the real paths of the files that have been opened, apart from the first."""

    def __init__(self, path: Path, text: str, macros: Macros) -> None:
        self.shown: set[str] = set()  # the environments that \includecomment has named
        self.stream = Stream(tokenize(text, str(path), self.shown))
        self.included: set[str] = set()
        self.mentions_us = "peakonsym" in text.casefold()
        self.in_preamble = False
        self.only: list[str] | None = None  # the files that \includeonly lists
        self._macros, self._folder, self._size, self._count = macros, path.parent, len(text), 0
        self._open = [os.path.realpath(path)]
        self._imported = [self._folder]  # for each open file, where its inputs are sought first
        self._texts = {str(path): text}
        self._empty_lines: dict[str, list[int]] = {}
        macros.allow(len(text))

    @property
    def in_main_file(self) -> bool:
        return len(self._open) == 1

    def next_empty_line(self, place: Place) -> int:
        if place.file not in self._empty_lines:
            lines = enumerate([*self._texts[place.file].split("\n"), ""], start=1)
            self._empty_lines[place.file] = [number for number, line in lines if not line.strip()]
        numbers = self._empty_lines[place.file]
        return numbers[bisect(numbers, place.line)]

    def gap(self, message: str, place: Place, name: str = "") -> GapError:
        is_local = self._macros.groups or _NO_DEFINITIONS.fullmatch(name)
        error = GapError(message, place)
        error.reach = (
            "nothing" if is_local else "commands" if self.in_preamble and name else "macros"
        )
        return error

    def input(self, token: Token, is_certain: bool) -> None:
        stream = self.stream
        stream.accept("*")
        folders = [self._imported[-1], self._folder]
        if token.text in _IMPORTS:
            base = self._imported[-1] if "sub" in token.text else self._folder
            folders = [base / spelling(self._macros.expanded(stream.argument(token)))]
        given = stream.argument(token) if stream.peek() == "{" else stream.until([" "], token)
        name = spelling(self._macros.expanded(given)).strip('"')
        branches: list[list[Token]] = [[], []]
        if token.text == "\\InputIfFileExists" and stream.peek() == "{":
            branches = [stream.argument(token), stream.argument(token)]
        for path in (folder / file for folder in folders for file in (f"{name}.tex", name)):
            if not self._is_inside(path):
                message = f"{shorten(name, 100)!r} is outside the manuscript's folder"
                raise self.gap(message, token.place, name)
            if os.path.isfile(path):
                is_left_out = token.text == "\\include" and name not in (self.only or [name])
                opener, closer = ([each] * is_left_out for each in perhaps([]))
                stream.push(closer)
                self._include(path, token, path.parent if "subfile" in token.text else folders[0])
                stream.push([*opener, *branches[0]])
                return
        stream.push(perhaps([*branches[0], *branches[1]]))
        optional = token.text == "\\InputIfFileExists" or not is_certain
        if name.removesuffix(".tex") not in _TEX_S_OWN and not optional:
            raise self.gap(f"cannot find the file {shorten(name, 100)!r}", token.place, name)

    def open_package(self, name: str, token: Token) -> bool:
        """Open a package of the author's, if there is one of this name in the folder."""
        path = self._folder / f"{name}.sty"
        if os.path.isfile(path) and self._is_inside(path):
            if os.path.realpath(path) not in self.included:
                self._include(path, token, self._folder)
            return True
        if "/" in name or os.path.isfile(path):  # so it is not one of TeX's own
            message = f"cannot find the package file {shorten(name, 100)}.sty in the folder"
            raise self.gap(message, token.place, name)
        return False

    def class_tokens(self, name: str, token: Token) -> list[Token]:
        """The tokens of a class file in the folder, if there is one of this name."""
        path = self._folder / f"{name}.cls"
        if not (os.path.isfile(path) and self._is_inside(path)):
            return []
        return list(tokenize(self._read(path, token), str(path)))

    def _is_inside(self, path: Path) -> bool:
        return Path(os.path.realpath(path)).is_relative_to(os.path.realpath(self._folder))

    def _read(self, path: Path, token: Token) -> str:
        try:
            return read_text(path, limits.FILE_BYTES)
        except InputError as error:
            raise self.gap(str(error), token.place, path.name) from None

    def _include(self, path: Path, token: Token, folder: Path) -> None:
        real = os.path.realpath(path)
        self.included.add(real)
        if real in self._open:
            raise ReadError(f"{path} includes itself", token.place)
        text = self._read(path, token)
        self._size, self._count = self._size + len(text), self._count + 1
        for amount, limit, unit in (
            (self._size, limits.FILE_BYTES, "characters in all"),
            (self._count, limits.INPUT_FILES, "files"),
            (len(self._open), limits.INPUT_DEPTH, "files inside files"),
        ):
            if amount > limit:
                message = f"the manuscript is past the limit of {limit:,} {unit}"
                raise RunawayError(message, token.place)
        self._open.append(real)
        self._imported.append(folder)
        self.mentions_us |= "peakonsym" in text.casefold()
        self._macros.allow(len(text))
        self._texts[str(path)] = text
        self.stream.push([Token(END_OF_FILE)])
        self.stream.include(tokenize(text, str(path), self.shown))

    def leave_file(self) -> None:
        if any(token.text == END_OF_FILE for token in self.stream):
            self.close_file()

    def close_file(self) -> None:
        if not self.in_main_file:
            self._open.pop()
            self._imported.pop()
