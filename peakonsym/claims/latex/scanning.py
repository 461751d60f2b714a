"""Go through a manuscript as TeX would, and find its scope comments and the displays in scope."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from peakonsym._errors import InputError
from peakonsym._files import read_text
from peakonsym.claims import limits
from peakonsym.claims.latex.lexemes import too_deep
from peakonsym.claims.latex.macros import DEFINERS, Macros, RunawayError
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
_PROSE = re.compile(
    r"(?i)(document|abstract|subequations|itemize|enumerate|description|center|flush.*|quot.*"
    r"|minipage|proof|theorem|lemma|corollary|proposition|definition|example|remark|figure|table"
    r"|tabular.?|tikzpicture|axis|scope|thebibliography|frame|widetext|appendix|multicols)\*?"
)
_INPUTS = ("\\input", "\\include", "\\subfile")
_PACKAGES = ("\\usepackage", "\\RequirePackage")
_TEX_S_OWN = ("glyphtounicode", "xy", "xypic", "epsf", "amssym", "amssym.def", "pdfcolor")
_CONDITIONALS = (
    "if ifx ifnum ifdim ifodd ifcase ifcat ifmmode ifhmode ifvmode ifdefined ifcsname ifpdf"
)
_DEPTHS = dict.fromkeys("{([", 1) | dict.fromkeys("})]", -1)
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
        self.macros = Macros()
        self.included: set[str] = set()
        self._folder, self._size, self._count = path.parent, len(text), 0
        self._open = [os.path.realpath(path)]
        self._stream = Stream(tokenize(text, str(path)))
        self.macros.allow(len(text))
        self._switches: dict[str, bool | None] = {"\\iftrue": True, "\\iffalse": False}
        self._switches |= {f"\\{name}": None for name in _CONDITIONALS.split()}
        self._conditions: list[bool | None] = []  # None: both branches are read
        self._environments: list[str] = []
        self._theorems: set[str] = set()
        self._displaying = False
        self._label, self._inline, self._braces = "", False, 0

    def __iter__(self) -> Iterator[Token | Display | ReadError]:
        while True:
            self._displaying = False
            try:
                if (token := self._next(expand=self.in_scope)) is None:
                    return
                if is_scope_comment(token):
                    self._inline, self._braces = False, 0
                    yield token
                elif display := self._in_prose(token):
                    yield display
            except RunawayError as error:
                yield error
                return
            except ReadError as error:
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
                self._open.pop()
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
        if expand and not _DISPLAYS.fullmatch(name) and (macro := self.macros.get(end)):
            self.macros.expand(end, macro, self._stream)
            return None
        return end

    def _command(self, token: Token) -> bool:
        """Carry out a command that typesets nothing, if this is one."""
        text, stream = token.text, self._stream
        if text in DEFINERS or (text == "\\global" and stream.peek() in DEFINERS):
            self._define(next(stream) if text == "\\global" else token, text == "\\global")
        elif text in _INPUTS:
            self._input(token)
        elif text in _PACKAGES:
            stream.optional(token)
            for name in reversed(spelling(stream.argument(token)).split(",")):
                if os.path.isfile(path := self._folder / f"{name.strip()}.sty"):
                    self._package(path, token)
        elif text in ("\\begingroup", "\\endgroup"):
            (self.macros.begin_group if text == "\\begingroup" else self.macros.end_group)("group")
        elif text == "\\newtheorem":
            stream.accept("*")
            self._theorems.add(spelling(stream.argument(token)))
        elif text == "\\endinput" and len(self._open) > 1:
            self._leave_file()
        else:
            return self._conditional(token)
        return True

    def _define(self, definer: Token, is_global: bool) -> None:
        certain = None not in self._conditions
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
        elif text in self._switches:
            if self._switches[text] is None and self._displaying:
                return False  # neither branch can be chosen, so the display cannot be read
            self._conditions.append(self._switches[text])
            if self._switches[text] is False:
                self._skip_branch(token)
        elif text == "\\else" and self._conditions:
            if self._conditions[-1]:
                self._skip_branch(token)
        elif text == "\\fi" and self._conditions:
            self._conditions.pop()
        elif (
            flag := re.fullmatch(r"\\(.+)(true|false)", text)
        ) and f"\\if{flag[1]}" in self._switches:
            known = None not in self._conditions
            self._switches[f"\\if{flag[1]}"] = flag[2] == "true" if known else None
        else:
            return False
        return True

    def _skip_branch(self, opener: Token) -> None:
        depth = 0
        for token in self._stream:
            if token.text == _END_OF_FILE:
                self._open.pop()
                break
            if depth == 0 and token.text in ("\\else", "\\fi"):
                if token.text == "\\fi":
                    self._conditions.pop()
                return
            depth += (token.text in self._switches) - (token.text == "\\fi")
        raise ReadError(f"this {opener.text} is never closed by \\fi", opener.place)

    def _input(self, token: Token) -> None:
        stream = self._stream
        braced = stream.peek() == "{"
        given = stream.argument(token) if braced else stream.until([" "], token)
        name = spelling(self.macros.expanded(given)).strip('"')
        for path in (self._folder / f"{name}.tex", self._folder / name):
            self._require_inside(path, name, token)
            if os.path.isfile(path):
                self._include(path, token)
                return
        if name.removesuffix(".tex") not in _TEX_S_OWN:
            raise ReadError(f"cannot find the file {shorten(name, 100)!r}", token.place)

    def _require_inside(self, path: Path, name: str, token: Token) -> None:
        if not Path(os.path.realpath(path)).is_relative_to(os.path.realpath(self._folder)):
            message = f"{shorten(name, 100)!r} is outside the manuscript's folder"
            raise ReadError(message, token.place)

    def _package(self, path: Path, token: Token) -> None:
        real = Path(os.path.realpath(path))
        if str(real) not in self.included and real.is_relative_to(os.path.realpath(self._folder)):
            self._include(path, token)

    def _include(self, path: Path, token: Token) -> None:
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
        self.macros.allow(len(text))
        self._stream.push([Token(_END_OF_FILE)])
        self._stream.include(tokenize(text, str(path)))

    def _leave_file(self) -> None:
        if any(token.text == _END_OF_FILE for token in self._stream):
            self._open.pop()

    def _in_prose(self, token: Token) -> Display | None:
        text = token.text
        verb, _, name = text.partition(" ")
        if text == "end document":
            self._stream = Stream([]) if len(self._open) == 1 else self._stream
        elif not self.in_scope or (text == "$$" and self._inline):  # as in $a$$b$
            pass
        elif text in ("$$", "\\["):
            return self._display("displaymath", token, "$$" if text == "$$" else "\\]")
        elif verb == "begin" and _DISPLAYS.fullmatch(name):
            return self._display(name.rstrip("*"), token, f"end {name}")
        elif text == "\\]" or (verb == "end" and _DISPLAYS.fullmatch(name)):
            raise ReadError("this ends a display that began before the scope comment", token.place)
        else:
            self._watch(token, verb, name)
        return None

    def _watch(self, token: Token, verb: str, name: str) -> None:
        """Follow the text in scope, so that mathematics in an unknown environment is noticed."""
        text = token.text
        if text in ("$", "\\(", "\\)", "begin math", "end math"):
            self._inline = not self._inline if text == "$" else text in ("\\(", "begin math")
        elif text in ("{", "}") or (text in ("[", "]") and not self._inline):
            self._braces = max(0, self._braces + (1 if text in "{[" else -1))
        elif verb in ("begin", "end"):
            self._environments[-1:] = [*self._environments[-1:], name] if verb == "begin" else []
            self._label = "" if name == "subequations" else self._label
        elif text == "\\label" and self._environments[-1:] == ["subequations"]:
            self._label = spelling(self._stream.argument(token))
        elif not self._inline and not self._braces and text in ("=", "^", "_", "\\frac"):
            inside = self._environments[-1] if self._environments else "document"
            known = _PROSE.fullmatch(inside) or inside in self._theorems
            if not known or (text != "=" and inside not in ("tikzpicture", "axis", "scope")):
                where = "here" if known else f"in the environment {shorten(inside)}"
                self._inline = True  # one message is enough
                message = f"cannot read the mathematics {where}; put it in equation or align"
                raise ReadError(message, token.place)

    def _display(self, environment: str, opener: Token, closer: str) -> Display:
        if environment in _WITH_ARGUMENT:
            self._stream.argument(opener)
        tokens: list[Token] = []
        depth = 0
        self._inline, self._displaying = False, True
        self.macros.begin_group("display")
        while (token := self._next(expand=True)) is not None and not is_scope_comment(token):
            if token.text == closer:
                self.macros.end_group("display")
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
    """Outside a scope, a macro is expanded only if it defines or includes something."""
    return command in DEFINERS or command in _INPUTS
