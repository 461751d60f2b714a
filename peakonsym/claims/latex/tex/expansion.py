"""Go through a manuscript as TeX would: expand macros, include files and follow conditionals."""

from contextlib import suppress
from pathlib import Path

from peakonsym.claims.latex.tex import classes
from peakonsym.claims.latex.tex.commands import DISPLAYS
from peakonsym.claims.latex.tex.conditionals import Conditionals, perhaps
from peakonsym.claims.latex.tex.definitions import DEFINERS, define
from peakonsym.claims.latex.tex.inputs import INPUTS, Inputs
from peakonsym.claims.latex.tex.lexemes import too_deep
from peakonsym.claims.latex.tex.macros import Macro, Macros, RunawayError, read_arguments
from peakonsym.claims.latex.tex.packages import typesets
from peakonsym.claims.latex.tex.prose import PICTURES, Prose
from peakonsym.claims.latex.tex.tokens import (
    END_OF_FILE,
    MisplacedScopeError,
    Stream,
    Token,
    spelling,
)
from peakonsym.claims.latex.tex.unrun import Unrun, acts, is_unrun
from peakonsym.language import limits
from peakonsym.language.places import ReadError

# Conditionals with their branches in braces, and how many arguments come before those.
_CHOICES = dict.fromkeys(("\\ifthenelse", "\\iftoggle", "\\ifbool", "\\IfFileExists"), 1)
_CHOICES |= dict.fromkeys(("\\@ifundefined", "\\@ifpackageloaded", "\\@ifclassloaded"), 1)
_CHOICES |= {"\\ifdef": 1, "\\ifundef": 1, "\\ifstrequal": 2}
_PREFIXES = ("\\global", "\\long", "\\protected", "\\outer")
_BRACES = {"\\bgroup": "{", "\\egroup": "}"}
_MATH = {"$": "$", "$$": "$$", "\\[": "\\]", "\\(": "\\)"}  # each opener with its closer
_ONE_CELL = ("equation", "equation*", "displaymath", "math", *_MATH)
_CLOSE_GROUP = "close "  # with the name of an environment, the token that ends its group


class Typesetter:
    """Gives the tokens that TeX would typeset, and the comments that address the checker.

    The caller says when it is `displaying`. `expansions` counts the macros expanded meanwhile.
    """

    def __init__(self, path: Path, text: str) -> None:
        self.macros, self.prose = Macros(), Prose()
        self.inputs = Inputs(path, text, self.macros)
        self.displaying, self.expansions = False, 0
        self._conditionals = Conditionals(self.macros)
        self._unrun = Unrun(self.macros, self.inputs.shown)
        self._deferred: list[Token] | None = []  # until \begin{document}, which makes it None
        self._is_global = False  # \global stands before the next definition
        self._last = ""  # the last token that was typeset, other than a space

    @property
    def stream(self) -> Stream:
        return self.inputs.stream

    def end_document(self) -> None:
        if self.inputs.in_main_file and self._is_certain:
            self.inputs.stream = Stream([])

    def next(self, expand: bool) -> Token | None:
        """The next token that is typeset, once definitions, inputs and conditionals are done.

        Without `expand`, only the macros that may display, define or include are expanded.
        """
        for token in self.inputs.stream:
            if token.text.isalnum() and not (self.displaying or self._unrun.waiting):
                self._last = token.text
                return token  # a letter of the text, which can do nothing
            if token.text[0] == "\\":
                found = self._control(token, expand)
            elif token.text == END_OF_FILE:
                self.inputs.close_file()
                continue
            elif token.text.startswith(_CLOSE_GROUP):
                self._unrun.end_environment(token.text.removeprefix(_CLOSE_GROUP))
                continue
            else:
                found = self._character(token)
            if found:
                self._last = self._last if found.text == " " else found.text
                return found
        return None

    @property
    def _is_certain(self) -> bool:
        """Whether TeX surely carries out a command here: it is in no branch and no argument."""
        in_braces = self.macros.innermost == "{"
        return self._conditionals.is_certain and not in_braces and not self.macros.owner

    @property
    def _in_math(self) -> bool:
        """Whether this is in a formula, or in a picture, whose commands also only typeset."""
        names = (group.name for group in self.macros.groups[-limits.NESTING :])
        return self.displaying or any(
            name in (*_ONE_CELL, *PICTURES) or DISPLAYS.fullmatch(name) for name in names
        )

    def _character(self, token: Token) -> Token:
        text, macros, unrun = token.text, self.macros, self._unrun
        if self.displaying and (macro := macros.get(token)):
            macros.expand(token, macro, self.stream)
        if text == "{" or (text == "[" and unrun.waiting):
            owner = unrun.waiting and unrun.open_argument(token, self.stream, self._in_math)
            macros.begin_group(text, owner)
        elif text == "}" or (text == "]" and macros.innermost == "["):
            owner = macros.owner
            macros.end_group("{" if text == "}" else "[")
            unrun.close_argument(None if owner is macros.owner else owner, text)
        else:
            if unrun.waiting:
                unrun.see(token)
            if text in _MATH:
                self._mathematics(text)
            elif text == "&":
                macros.end_cell()
            elif text == " " and macros.innermost in ("[", "$") and not token.place.text.strip():
                macros.end_group(macros.innermost)  # a paragraph ends, so it was never closed
        return token

    def _mathematics(self, text: str) -> None:
        """A formula is a group."""
        macros = self.macros
        if macros.innermost == "[":
            macros.end_group("[")
        if _MATH.get(macros.innermost) == text:
            macros.end_group(macros.innermost)
        elif (macros.innermost, text) == ("$", "$$"):  # as in $a$$b$
            macros.end_cell()
        elif text in _MATH:
            macros.begin_group(text)

    def _control(self, token: Token, expand: bool) -> Token | None:
        """Carry out a command, and return it if it is typeset."""
        text, macro = token.text, self.macros.get(token)
        if self._unrun.waiting:
            self._unrun.see(token)
        is_unknown = macro and macro.fault and not self.displaying
        if is_unknown and self._conditionals.follow(token, self.stream, displaying=False):
            return None
        if macro:
            return None if self._run(token, macro, expand) else token
        if text in ("\\begin", "\\end"):
            return self._environment(token, expand)
        if DISPLAYS.fullmatch(name := text[1:].removeprefix("end")):  # as in \equation
            return token._replace(text=f"{'begin' if name == text[1:] else 'end'} {name}")
        if text in _BRACES:
            return self._character(token._replace(text=_BRACES[text]))
        if self._command(token) or (expand and self._packaged(token)):
            return None
        self._note(token)
        return token

    def _note(self, token: Token) -> None:
        """Follow what a command that is passed on does to groups, or may do to macros."""
        text, macros = token.text, self.macros
        if text in (*_MATH, *_MATH.values()):
            self._mathematics(text)
        elif text in ("\\left", "\\right"):
            (macros.begin_group if text == "\\left" else macros.end_group)("\\left")
        elif text in ("\\\\", "\\cr", "\\middle"):
            is_cell = self._in_math or macros.innermost.startswith("tabular")
            if is_cell and macros.innermost not in _ONE_CELL:
                macros.end_cell()
        elif text in ("\\comment", "\\verbatim") and macros.innermost not in ("", "{"):
            is_begin_code = token.depth > 0 and self.stream.peek() != "{"
            macros.groups[-1].owner = token if is_begin_code else macros.owner
            self._unrun.meet(token, self.stream, self._in_math)
        elif text == "\\foreach" and not self._in_math:
            self._unrun.begin_loop(token, self.stream, token._replace(text=_CLOSE_GROUP + text))
        elif is_unrun(text):
            self._unrun.meet(token, self.stream, self._in_math)

    def _run(self, call: Token, macro: Macro, expand: bool) -> bool:
        """Expand a macro, if it can be expanded and that may matter."""
        unrun, stream = self._unrun, self.stream
        if self.displaying or (expand and (not macro.fault or unrun.displays(macro))):
            self.expansions += self.displaying
            self.macros.expand(call, macro, stream)
            return True
        built_in, _, loops = unrun.reach(macro)
        matters = any(map(acts, built_in))
        # A loop whose test is not evaluated would never end.
        loops &= not matters or any("if" in command or "let" in command for command in built_in)
        can_run = not macro.fault and not loops and (matters or len(macro.delimiters) > 1)
        if can_run and (arguments := self._arguments(call, macro, matters)) is not None:
            self.macros.put(call, macro, arguments, stream)
            return True
        if matters or loops:
            unrun.pass_over(call, macro, stream, self._in_math)
        return False

    def _arguments(self, call: Token, macro: Macro, matters: bool) -> dict[str, list[Token]] | None:
        """Take a macro's arguments, if they can be read, and if it `matters` or they may act."""
        with suppress(ReadError), self.stream.on_trial() as keep:
            arguments = read_arguments(call, macro, self.stream)
            if matters or self._unrun.may_act([t for each in arguments.values() for t in each]):
                keep()
                return arguments
        return None

    def _packaged(self, token: Token) -> bool:
        """In an inline formula, a package's command that cannot be read is passed on as it is."""
        macros, stream = self.macros, self.stream
        is_script = self._last in ("^", "_") and token.text != "\\ensuremath"
        if not self.displaying:
            if not (self.prose.inline and macros.packages.may_mean(token)):
                return False
            try:
                with stream.on_trial():
                    macros.packages.meaning(token, stream)
            except ReadError:
                return False
        return macros.expand_packaged(token, stream, is_script)

    def _environment(self, token: Token, expand: bool) -> Token | None:
        """\\begin{NAME} becomes the one token "begin NAME", unless the author has defined it."""
        macros, stream, begins = self.macros, self.stream, token.text == "\\begin"
        name = spelling(macros.expanded(stream.argument(token)))
        end = token._replace(text=f"{token.text[1:]} {name}", final=False)
        if name == "document":
            self.inputs.in_preamble = False
            if begins:
                stream.push(self._deferred or [])
                self._deferred = None
            return end
        if begins:
            written = token._replace(text=f"\\begin{{{name}}}")
            macros.begin_group(name, written if name in self._unrun.hidden else None)
            if self.displaying and (command := macros.get(Token(f"\\{name}"))):
                cause = f"the command \\{name}, which opens it, has been redefined"
                macros.expand(written, Macro(fault=command.fault or cause), stream)
            if name == "array" and self.displaying:
                self._write_out_columns(token)
        else:
            stream.push([token._replace(text=_CLOSE_GROUP + name)])
        macro = macros.get(end)
        if DISPLAYS.fullmatch(name):  # a new definition is run if it is made of other displays
            ends = (macros.get(Token(f"{verb} {name}")) for verb in ("begin", "end"))
            if not all(each and not each.fault and self._unrun.displays(each) for each in ends):
                return end
        elif not (macro or self.displaying):  # any command serves as an environment
            call = token._replace(text=f"\\{name}" if begins else f"\\end{name}", final=False)
            if command := macros.get(call):
                self._run(call, command, expand)
        return None if macro and self._run(end, macro, expand) else end

    def _write_out_columns(self, token: Token) -> None:
        """Put what the author's \\newcolumntype stands for in the columns of an array."""
        self.stream.optional(token)
        columns, result = Stream(self.stream.argument(token)), []
        for part in columns:
            if part.text == "{":
                result += [part, *columns.until(["}"], part), part._replace(text="}")]
            elif macro := self.macros.get(Token(f"column {part.text}")):
                self.macros.expand(part, macro, columns)
            else:
                result.append(part)
        self.stream.push([token._replace(text="{"), *result, token._replace(text="}")])

    def _command(self, token: Token) -> bool:
        """Carry out a command that typesets nothing, if this is one."""
        text, stream = token.text, self.stream
        is_global, self._is_global = self._is_global, False
        if text in _PREFIXES:
            self._is_global = is_global or text == "\\global"
        elif text in DEFINERS:
            self._define(token, is_global)
        elif text in ("\\expandafter", "\\csname"):
            self._is_global = is_global
            self._expand_once(token)
        elif text in ("\\noexpand", "\\string", "\\meaning", "\\show") and not self.displaying:
            if stream.peek().startswith("\\"):
                next(stream)
        elif text in ("\\begingroup", "\\endgroup"):
            (self.macros.begin_group if "begin" in text else self.macros.end_group)("group")
        elif text == "\\newtheorem":
            stream.accept("*")
            self.prose.theorems.add(spelling(stream.argument(token)))
        elif text in ("\\AtBeginDocument", "\\AfterPreamble") and not self.macros.owner:
            code = stream.argument(token)
            code = code if self._conditionals.is_certain else perhaps(code)
            stream.push(code) if self._deferred is None else self._deferred.extend(code)
        elif text in _CHOICES and not self.displaying:
            if len(self._conditionals.open) > limits.NESTING:
                raise RunawayError(too_deep(token.place).message, token.place)
            *_, yes, no = (stream.argument(token) for _ in range(_CHOICES[text] + 2))
            stream.push(perhaps([*yes, *no]))
        elif self._conditionals.follow(token, stream, self.displaying):
            if text.startswith("\\if") and not typesets(text) and self._takes_braces():
                self._unrun.waiting = token
        else:
            return self._file(token) or self._unrun.skips_argument(token, stream)
        return True

    def _takes_braces(self) -> bool:
        """Whether a name and a brace come next, as after the test in \\ifdefempty\\x{...}{...}."""
        first, second, *_ = (*(token.text for token in self.stream.ahead(2)), "", "")
        return first.startswith("\\") and second == "{" and bool(self.macros.get(Token(first)))

    def _file(self, token: Token) -> bool:
        """Carry out a command that opens or leaves a file, if this is one."""
        text, stream, inputs, packages = token.text, self.stream, self.inputs, self.macros.packages
        if text in INPUTS:
            inputs.input(token, self._conditionals.is_certain)
        elif text in ("\\usepackage", "\\RequirePackage"):
            options = spelling(stream.optional(token) or ())
            name, *others = spelling(self.macros.expanded(stream.argument(token))).split(",")
            for other in reversed(others):
                stream.push([token, *(Token(each) for each in f"[{options}]{{{other}}}")])
            if (name := name.strip()) and not inputs.open_package(name, token):
                for command in packages.load(name, options):
                    self.macros.assign(command, None)
        elif text in ("\\documentclass", "\\documentstyle"):
            stream.optional(token)
            name = spelling(stream.argument(token))
            if inputs.in_main_file:
                inputs.in_preamble = packages.has_preamble = True
                classes.survey(name, inputs.class_tokens(name, token), self.macros)
        elif text == "\\includeonly":
            inputs.only = [name.strip() for name in spelling(stream.argument(token)).split(",")]
        elif text == "\\endinput" and not inputs.in_main_file and self._is_certain:
            inputs.leave_file()
        else:
            return False
        return True

    def _define(self, definer: Token, is_global: bool) -> None:
        # amsmath sets an alignment twice, so a global definition in it acts on what precedes it.
        is_early = self.displaying and (is_global or definer.text in ("\\gdef", "\\xdef"))
        try:
            define(self.macros, definer, self.stream, is_global, self._conditionals.is_certain)
        except (MisplacedScopeError, RunawayError):
            raise
        except ReadError as error:
            if not definer.place.file.endswith(".sty"):  # a package may use all of TeX's tricks
                raise self.inputs.gap(error.message, error.place) from None
        if is_early:
            raise ReadError("cannot read a display with a global definition in it", definer.place)

    def _expand_once(self, token: Token, depth: int = 0) -> None:
        """Do to a token what \\expandafter does: replace it by its text, if it has one."""
        stream, macro = self.stream, self.macros.get(token)
        if depth > limits.NESTING:
            raise RunawayError(too_deep(token.place).message, token.place)
        if macro and not macro.fault and not macro.robust:
            self.macros.expand(token, macro, stream)
        elif token.text == "\\expandafter" and stream.peek():
            held = next(stream)
            if stream.peek():
                self._expand_once(next(stream), depth + 1)
            stream.push([held])
        elif token.text == "\\csname":
            parts = stream.until(["\\endcsname"], token)
            with suppress(ReadError):
                parts = list(self.macros.expanded(parts, as_edef=True))
            stream.push([token._replace(text="\\" + spelling(parts), final=False)])
        elif token.text not in ("\\else", "\\fi") or not self._conditionals.follow(
            token, stream, self.displaying
        ):
            stream.push([token])
