"""Go through a manuscript as TeX would, and find its scope comments and the displays in scope."""

import os
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from peakonsym._errors import InputError
from peakonsym._files import read_text
from peakonsym.claims import limits
from peakonsym.claims.latex.commands import BINARY, DECORATIONS, DOTS
from peakonsym.claims.latex.lexemes import too_deep
from peakonsym.claims.latex.macros import DEFINERS, Macros, RunawayError
from peakonsym.claims.latex.prose import Prose
from peakonsym.claims.latex.tokens import (
    MisplacedScopeError,
    Stream,
    Token,
    is_scope_comment,
    spelling,
    tokenize,
)
from peakonsym.claims.places import ReadError, shorten

_DISPLAYS = re.compile(
    r"(equation|align|alignat|flalign|gather|multline|eqnarray|displaymath|dmath|IEEEeqnarray)\*?"
)
_WITH_ARGUMENT = ("alignat", "IEEEeqnarray")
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
_DEPTHS = dict.fromkeys("{([", 1) | dict.fromkeys("})]", -1)
_ARGUMENTS = dict.fromkeys(BINARY, 2) | dict.fromkeys([*DOTS, *DECORATIONS], 1)
_GROUPS = {"\\begingroup": True, "\\bgroup": True, "\\endgroup": False, "\\egroup": False}
_END_OF_FILE = "\0"


@dataclass(frozen=True)
class Display:
    """The tokens between `opener` and the display's end, with macros expanded.

    `label` is that of the `subequations` around it.
    """

    environment: str
    opener: Token
    tokens: list[Token]
    label: str


class Scanner:
    """Yields scope comments, displays and errors. The caller sets `in_scope` as it reads them."""

    def __init__(self, path: Path, text: str) -> None:
        self.in_scope = False
        self.mentions_us = "peakonsym" in text.casefold()
        self.macros = Macros()
        self.included: set[str] = set()
        self._folder, self._size, self._count = path.parent, len(text), 0
        self._open = [os.path.realpath(path)]
        self._stream = Stream(tokenize(text, str(path)))
        self.macros.allow(len(text))
        self._switches: dict[str, bool | None] = {"\\iftrue": True, "\\iffalse": False}
        self._conditions: list[bool | None] = []  # None: both branches are read
        self._prose = Prose()
        self._displaying, self._label = False, ""
        self._abandoned = False  # an error has cut a display short, and its end is yet to come
        self._deferred: list[Token] = []  # until \begin{document}
        self._imported = [self._folder]  # for each open file, where its inputs are sought first

    def __iter__(self) -> Iterator[Token | Display | ReadError]:
        while True:
            self._displaying = False
            try:
                token = self._next(expand=self.in_scope)
                if token is None or is_scope_comment(token):
                    self._abandoned = False
                    if error := self._prose.interrupt():
                        yield error
                    if token is None:
                        return
                    yield token
                elif display := self._in_prose(token):
                    yield display
            except RunawayError as error:
                yield error
                return
            except ReadError as error:
                self._abandoned |= self._displaying
                yield error

    def _next(self, expand: bool) -> Token | None:
        """The next token that is typeset, once definitions, inputs and conditionals are done."""
        for token in self._stream:
            text = token.text
            if text[0] == "\\":
                macro = self.macros.get(token)
                if macro and (expand or any(_matters(part.text) for part in macro.body)):
                    self.macros.expand(token, macro, self._stream)
                elif text in ("\\begin", "\\end"):
                    if ending := self._environment(token, expand):
                        return ending
                elif _DISPLAYS.fullmatch(name := text[1:].removeprefix("end")):  # as in \equation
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
        name = spelling(self._stream.argument(token))
        end = token._replace(text=f"{token.text[1:]} {name}")
        if name != "document":
            (self.macros.begin_group if token.text == "\\begin" else self.macros.end_group)(name)
        elif token.text == "\\begin":
            self._stream.push(self._deferred)
            self._deferred = []
        if name == "empheq" and token.text == "\\begin":
            self._stream.optional(token)
        if expand and not _DISPLAYS.fullmatch(name) and (macro := self.macros.get(end)):
            self.macros.expand(end, macro, self._stream)
            return None
        return end

    def _command(self, token: Token) -> bool:
        """Carry out a command that typesets nothing, if this is one."""
        text, stream = token.text, self._stream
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
        elif text in _GROUPS:
            (self.macros.begin_group if _GROUPS[text] else self.macros.end_group)("group")
        elif text == "\\newtheorem":
            stream.accept("*")
            self._prose.theorems.add(spelling(stream.argument(token)))
        elif text in ("\\AtBeginDocument", "\\AfterPreamble"):
            self._deferred += stream.argument(token)
        elif text in _CHOICES and not self._displaying:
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
        return bool(named) and self._stream.peek() != "{"

    def _define(self, definer: Token, is_global: bool) -> None:
        # Inline mathematics is a group too, but its end is not followed.
        certain = None not in self._conditions and not self._prose.inline
        try:
            self.macros.define(definer, self._stream, is_global=is_global, certain=certain)
        except (MisplacedScopeError, RunawayError):
            raise
        except ReadError:
            if not definer.place.file.endswith(".sty"):  # a package may use all of TeX's tricks
                raise

    def _conditional(self, token: Token) -> bool:
        text = token.text
        if text == "\\newif":
            self._switches[spelling(self._stream.argument(token))] = False
        elif text == "\\ifmmode" and self._displaying:
            self._conditions.append(True)
        elif text == "\\unless" and (value := self._switches.get(self._stream.peek())) is not None:
            next(self._stream)
            return self._conditional(token._replace(text="\\iffalse" if value else "\\iftrue"))
        elif self._is_conditional(token):
            if (value := self._switches.get(text)) is None and self._displaying:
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
        for token in self._stream:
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
        stream = self._stream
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
            raise ReadError(f"cannot find the file {shorten(name, 100)!r}", token.place)

    def _require_inside(self, path: Path, name: str, token: Token) -> None:
        if not Path(os.path.realpath(path)).is_relative_to(os.path.realpath(self._folder)):
            message = f"{shorten(name, 100)!r} is outside the manuscript's folder"
            raise ReadError(message, token.place)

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
            raise ReadError(str(error), token.place) from None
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
        self._stream.push([Token(_END_OF_FILE)])
        self._stream.include(tokenize(text, str(path)))

    def _leave_file(self) -> None:
        if any(token.text == _END_OF_FILE for token in self._stream):
            self._close_file()

    def _close_file(self) -> None:
        self._open.pop()
        self._imported.pop()

    def _in_prose(self, token: Token) -> Display | None:
        text = token.text
        verb, _, name = text.partition(" ")
        if text == "end document":
            if len(self._open) == 1 and self._is_certain:
                self._stream = Stream([])
        elif not self.in_scope or (text == "$$" and self._prose.inline):  # as in $a$$b$
            pass
        elif text == "$$" and self._abandoned:
            self._abandoned = False
        elif text in ("$$", "\\["):
            return self._display("displaymath", token, "$$" if text == "$$" else "\\]")
        elif text == "begin empheq":
            environment = spelling(self._stream.argument(token)).partition("=")[0].rstrip("*")
            return self._display(environment.removesuffix("at"), token, "end empheq")
        elif verb == "begin" and _DISPLAYS.fullmatch(name):
            return self._display(name.rstrip("*"), token, f"end {name}")
        elif text == "\\]" or (verb == "end" and _DISPLAYS.fullmatch(name)):
            if not self._abandoned:
                message = "this ends a display that began before the scope comment"
                raise ReadError(message, token.place)
            self._abandoned = False
        elif text == "\\label" and self._prose.environments[-1:] == ["subequations"]:
            self._label = spelling(self._stream.argument(token))
        elif not self._abandoned:
            self._label = "" if name == "subequations" else self._label
            self._prose.read(token)
        return None

    def _display(self, environment: str, opener: Token, closer: str) -> Display:
        if environment in ("IEEEeqnarray", "dmath"):
            self._stream.optional(opener)
        if environment in _WITH_ARGUMENT:
            self._stream.argument(opener)
        tokens: list[Token] = []
        depth = 0
        unclosed, self._displaying = self._prose.interrupt(), True
        self.macros.begin_group("display")
        wanted: Counter[int] = Counter()  # the arguments yet to come, at each depth
        while True:
            if wanted[depth]:
                wanted[depth] -= 1
                self.macros.brace_next(self._stream)
            if (token := self._next(expand=True)) is None or is_scope_comment(token):
                break
            wanted[depth] = _ARGUMENTS.get(token.text, wanted[depth])
            if token.text == closer:
                self.macros.end_group("display")
                self._displaying = self._abandoned = False
                if unclosed:
                    raise unclosed
                return Display(environment, opener, tokens, self._label)
            tokens.append(token)
            depth += _DEPTHS.get(token.text, 0)
            if depth > limits.NESTING:
                raise RunawayError(too_deep(token.place).message, token.place)
            if len(tokens) > limits.FORMULA_LENGTH:
                message = f"this display is past the limit of {limits.FORMULA_LENGTH:,} tokens"
                raise RunawayError(message, opener.place)
        if token is None:
            raise ReadError("this display is never closed", opener.place)
        raise RunawayError("a scope comment cannot stand inside a display", token.place)


def _matters(command: str) -> bool:
    """Outside a scope, a macro is expanded only if it defines, includes or switches something."""
    switches = command in ("\\iftrue", "\\iffalse") or _FLAG.fullmatch(command)
    return command in DEFINERS or command in _INPUTS or bool(switches)
