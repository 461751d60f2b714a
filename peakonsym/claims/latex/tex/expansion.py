"""Go through a manuscript as TeX would: expand macros, include files and follow conditionals."""

import os
import re
from bisect import bisect
from pathlib import Path

from peakonsym._errors import InputError
from peakonsym._files import read_text
from peakonsym.claims.latex.tex.lexemes import too_deep
from peakonsym.claims.latex.tex.macros import DEFINERS, Macro, Macros, RunawayError
from peakonsym.claims.latex.tex.prose import Prose
from peakonsym.claims.latex.tex.tokens import MisplacedScopeError, Stream, Token, spelling, tokenize
from peakonsym.language import limits
from peakonsym.language.places import Place, ReadError, shorten

DISPLAYS = re.compile(
    r"(equation|x{0,2}alignat|(fl)?align|gather|multline|(sub|IEEE)?eqnarray|displaymath|dmath"
    r"|(sub)?numcases|empheq)\*?"
)
_NO_DEFINITIONS = re.compile(r".*\.(bbl|toc|ind|aux|pdf_tex|eps_tex|ps_tex|pdf_t|pstex_t|pgf|tikz)")
_IMPORTS = ("\\import", "\\subimport", "\\inputfrom", "\\subinputfrom", "\\includefrom")
_INPUTS = (
    "\\input",
    "\\include",
    "\\subfile",
    "\\subfileinclude",
    "\\InputIfFileExists",
    *_IMPORTS,
)
# Conditionals with their branches in braces, and how many arguments come before those.
_CHOICES = dict.fromkeys(("\\ifthenelse", "\\iftoggle", "\\ifbool", "\\IfFileExists"), 1)
_CHOICES |= dict.fromkeys(("\\@ifundefined", "\\@ifpackageloaded", "\\@ifclassloaded"), 1)
_CHOICES |= {"\\ifdef": 1, "\\ifundef": 1, "\\ifstrequal": 2}
_PACKAGES = ("\\usepackage", "\\RequirePackage")
_TEX_S_OWN = ("glyphtounicode", "xy", "xypic", "epsf", "amssym", "amssym.def", "pdfcolor")
_CONDITIONAL = re.compile(r"\\if(?!f$)[A-Za-z@]*")
_PRIMITIVE = re.compile(r"\\if(|x|num|dim|odd|case|cat|[mhv]mode|defined|csname|pdf)")
_FLAG = re.compile(r"\\(.+)(true|false)")
_GROUPS = {"\\begingroup": True, "\\bgroup": True, "\\endgroup": False, "\\egroup": False}
_ENDS = ("\\begin", "\\end")
_END_OF_FILE = "\0"


class GapError(ReadError):
    """A file or a definition that cannot be read. Outside a scope it matters only by its `reach`.

    It could have changed "nothing", the author's "macros", or all "commands".
    """

    reach: str


class Typesetter:
    """Gives the tokens that TeX would typeset, and the comments that address the checker.

    The caller says when it is `displaying`. `expansions` counts the macros expanded meanwhile.
    """

    def __init__(self, path: Path, text: str) -> None:
        self.mentions_us = "peakonsym" in text.casefold()
        self.macros, self.prose = Macros(), Prose()
        self.stream = Stream(tokenize(text, str(path)))
        self.included: set[str] = set()
        self.displaying, self.in_preamble, self.expansions = False, False, 0
        self._folder, self._size, self._count = path.parent, len(text), 0
        self._open = [os.path.realpath(path)]
        self._texts = {str(path): text}
        self._empty_lines: dict[str, list[int]] = {}
        self.macros.allow(len(text))
        self._switches: dict[str, bool | None] = {"\\iftrue": True, "\\iffalse": False}
        self._conditions: list[bool | None] = []  # None: both branches are read
        self._deferred: list[Token] = []  # until \begin{document}
        self._imported = [self._folder]  # for each open file, where its inputs are sought first

    def next_empty_line(self, place: Place) -> int:
        if place.file not in self._empty_lines:
            lines = enumerate([*self._texts[place.file].split("\n"), ""], start=1)
            self._empty_lines[place.file] = [number for number, line in lines if not line.strip()]
        numbers = self._empty_lines[place.file]
        return numbers[bisect(numbers, place.line)]

    def end_document(self) -> None:
        if len(self._open) == 1 and self._is_certain:
            self.stream = Stream([])

    def next(self, expand: bool) -> Token | None:
        """The next token that is typeset, once definitions, inputs and conditionals are done."""
        for token in self.stream:
            text = token.text
            if text[0] == "\\":
                macro = self.macros.get(token)
                if macro and (expand or self._matters(macro)):
                    self.expansions += self.displaying
                    self.macros.expand(token, macro, self.stream)
                elif text in ("\\begin", "\\end"):
                    if ending := self._environment(token, expand):
                        return ending
                elif DISPLAYS.fullmatch(name := text[1:].removeprefix("end")):  # as in \equation
                    return token._replace(text=f"{'begin' if name == text[1:] else 'end'} {name}")
                elif macro or not self._command(token):
                    return token
            elif text == _END_OF_FILE:
                self._close_file()
            else:
                if text in "{}":
                    (self.macros.begin_group if text == "{" else self.macros.end_group)("{")
                return token
        return None

    def _environment(self, token: Token, expand: bool) -> Token | None:
        """\\begin{NAME} becomes the one token "begin NAME", unless the author has defined it."""
        name = spelling(self.stream.argument(token))
        end = token._replace(text=f"{token.text[1:]} {name}")
        self.in_preamble = name != "document" and self.in_preamble
        if name != "document":
            (self.macros.begin_group if token.text == "\\begin" else self.macros.end_group)(name)
        elif token.text == "\\begin":
            self.stream.push(self._deferred)
            self._deferred = []
        if name == "empheq" and token.text == "\\begin":
            self.stream.optional(token)
        macro = None if DISPLAYS.fullmatch(name) else self.macros.get(end)
        if macro and (expand or self._matters(macro, only_displays=True)):
            self.macros.expand(end, macro, self.stream)
            return None
        return end

    def _command(self, token: Token) -> bool:
        """Carry out a command that typesets nothing, if this is one."""
        text, stream = token.text, self.stream
        while text == "\\global" and stream.peek() in ("\\long", "\\protected", "\\outer"):
            next(stream)
        if text in DEFINERS or (text == "\\global" and stream.peek() in DEFINERS):
            self._define(next(stream) if text == "\\global" else token, text == "\\global")
        elif text in _INPUTS:
            self._input(token)
        elif text in _PACKAGES:
            stream.optional(token)
            for name in reversed(spelling(stream.argument(token)).split(",")):
                if os.path.isfile(path := self._folder / f"{name.strip()}.sty"):
                    self._package(path, token)
        elif text in ("\\documentclass", "\\documentstyle"):
            self.in_preamble = len(self._open) == 1
        elif text in _GROUPS:
            (self.macros.begin_group if _GROUPS[text] else self.macros.end_group)("group")
        elif text == "\\newtheorem":
            stream.accept("*")
            self.prose.theorems.add(spelling(stream.argument(token)))
        elif text in ("\\AtBeginDocument", "\\AfterPreamble"):
            self._deferred += stream.argument(token)
        elif text in _CHOICES and not self.displaying:
            if len(self._conditions) > limits.NESTING:
                raise RunawayError(too_deep(token.place).message, token.place)
            *_, yes, no = (stream.argument(token) for _ in range(_CHOICES[text] + 2))
            stream.push([Token("\\ifx", final=True), *yes, *no, Token("\\fi", final=True)])
        elif text == "\\endinput" and len(self._open) > 1 and self._is_certain:
            self._leave_file()
        else:
            return self._conditional(token)
        return True

    @property
    def _is_certain(self) -> bool:
        """Whether TeX surely carries out a command here: it is in no branch and no argument."""
        return None not in self._conditions and not self.macros.in_braces

    def _is_conditional(self, token: Token) -> bool:
        """A package's \\ifdraft is one too, unless it takes arguments as \\ifthenelse does."""
        if token.text in self._switches or _PRIMITIVE.fullmatch(token.text):
            return True
        named = _CONDITIONAL.fullmatch(token.text) and not self.macros.get(token)
        return bool(named) and self.stream.peek() != "{"

    def _define(self, definer: Token, is_global: bool) -> None:
        # Inline mathematics is a group too, but its end is not followed.
        certain = None not in self._conditions and not self.prose.inline
        try:
            self.macros.define(definer, self.stream, is_global=is_global, certain=certain)
        except (MisplacedScopeError, RunawayError):
            raise
        except ReadError as error:
            if not definer.place.file.endswith(".sty"):  # a package may use all of TeX's tricks
                raise self._gap(error.message, error.place) from None

    def _gap(self, message: str, place: Place, name: str = "") -> "GapError":
        is_local = self.macros.in_group or _NO_DEFINITIONS.fullmatch(name)
        error = GapError(message, place)
        error.reach = (
            "nothing" if is_local else "commands" if self.in_preamble and name else "macros"
        )
        return error

    def _conditional(self, token: Token) -> bool:
        text = token.text
        if text == "\\newif":
            self._switches[spelling(self.stream.argument(token))] = False
        elif text == "\\ifmmode" and self.displaying:
            self._conditions.append(True)
        elif text == "\\unless" and (value := self._switches.get(self.stream.peek())) is not None:
            next(self.stream)
            return self._conditional(token._replace(text="\\iffalse" if value else "\\iftrue"))
        elif self._is_conditional(token):
            if (value := self._switches.get(text)) is None and self.displaying:
                return False  # neither branch can be chosen, so the display cannot be read
            self._conditions.append(value)
            if value is False:
                self._skip_branch(token)
        elif text == "\\else" and self._conditions:
            if self._conditions[-1]:
                self._skip_branch(token)
        elif text == "\\fi" and self._conditions:
            self._conditions.pop()
        elif (flag := _FLAG.fullmatch(text)) and f"\\if{flag[1]}" in self._switches:
            self._switches[f"\\if{flag[1]}"] = flag[2] == "true" if self._is_certain else None
        else:
            return False
        return True

    def _skip_branch(self, opener: Token) -> None:
        depth = 0
        for token in self.stream:
            if token.text == _END_OF_FILE:
                self._close_file()
                break
            if depth == 0 and token.text in ("\\else", "\\fi"):
                if token.text == "\\fi":
                    self._conditions.pop()
                return
            depth += self._is_conditional(token) - (token.text == "\\fi")
        raise ReadError(f"this {opener.text} is never closed by \\fi", opener.place)

    def _input(self, token: Token) -> None:
        stream = self.stream
        stream.accept("*")
        folders = [self._imported[-1], self._folder]
        if token.text in _IMPORTS:
            base = self._imported[-1] if "sub" in token.text else self._folder
            folders = [base / spelling(self.macros.expanded(stream.argument(token)))]
        braced = stream.peek() == "{"
        given = stream.argument(token) if braced else stream.until([" "], token)
        name = spelling(self.macros.expanded(given)).strip('"')
        for path in (folder / file for folder in folders for file in (f"{name}.tex", name)):
            self._require_inside(path, name, token)
            if os.path.isfile(path):
                self._include(path, token, path.parent if "subfile" in token.text else folders[0])
                return
        optional = token.text == "\\InputIfFileExists" or None in self._conditions
        if name.removesuffix(".tex") not in _TEX_S_OWN and not optional:
            raise self._gap(f"cannot find the file {shorten(name, 100)!r}", token.place, name)

    def _require_inside(self, path: Path, name: str, token: Token) -> None:
        if not Path(os.path.realpath(path)).is_relative_to(os.path.realpath(self._folder)):
            message = f"{shorten(name, 100)!r} is outside the manuscript's folder"
            raise self._gap(message, token.place, name)

    def _package(self, path: Path, token: Token) -> None:
        real = Path(os.path.realpath(path))
        if str(real) not in self.included and real.is_relative_to(os.path.realpath(self._folder)):
            self._include(path, token, self._folder)

    def _include(self, path: Path, token: Token, folder: Path) -> None:
        real = os.path.realpath(path)
        self.included.add(real)
        if real in self._open:
            raise ReadError(f"{path} includes itself", token.place)
        try:
            text = read_text(path, limits.FILE_BYTES)
        except InputError as error:
            raise self._gap(str(error), token.place, path.name) from None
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
        self.macros.allow(len(text))
        self._texts[str(path)] = text
        self.stream.push([Token(_END_OF_FILE)])
        self.stream.include(tokenize(text, str(path)))

    def _leave_file(self) -> None:
        if any(token.text == _END_OF_FILE for token in self.stream):
            self._close_file()

    def _close_file(self) -> None:
        self._open.pop()
        self._imported.pop()

    def _matters(self, macro: Macro, only_displays: bool = False, depth: int = 0) -> bool:
        """Outside a scope, only macros that display, define, include or switch are expanded."""
        for at, token in enumerate(macro.body):
            text = token.text
            name = spelling(macro.body[at + 2 : at + 16]).partition("}")[0] if text in _ENDS else ""
            if text in ("\\[", "\\]", "$$") or DISPLAYS.fullmatch(name):
                return True
            switches = text in ("\\iftrue", "\\iffalse") or _FLAG.fullmatch(text)
            if not only_displays and (text in DEFINERS or text in _INPUTS or switches):
                return True
        inner = self.macros.get(macro.body[0]) if len(macro.body) == 1 and not depth else None
        return inner is not None and self._matters(inner, only_displays=True, depth=1)
