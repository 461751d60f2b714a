"""What the reader does not run may have changed a macro, which is then unknown.

The reader runs definitions, conditionals, inputs and the author's macros. It knows that most of
LaTeX's own commands only typeset. Any other command may do what it likes with its arguments: carry
out the definitions in them or not, print their displays or not, and redefine a macro that it is
handed.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

from peakonsym.claims.latex.tex import commands
from peakonsym.claims.latex.tex.definitions import DEFINERS
from peakonsym.claims.latex.tex.inputs import INPUTS
from peakonsym.claims.latex.tex.macros import Macro, Macros
from peakonsym.claims.latex.tex.packages import typesets
from peakonsym.claims.latex.tex.tokens import Stream, Token, spelling
from peakonsym.language.places import ReadError

_STORES = "title|author|date|thanks|markboth|markright"
# Commands that define, test, store or hide, although LaTeX has them or their names seem harmless.
_CONTROLS = re.compile(
    r"\\(if(?!f$).*|every.*|.?phantom|s(ave|et)?box|.*def|futurelet|.*code|read|toks|write|message"
    r"|typeout|index|glossary|loop|(upper|lower)case|(un)?expanded|detokenize|after.*|output"
    rf"|{_STORES}|include(comment|version))"
)
# Commands of packages that print their arguments, or take only names and options, or none.
_PRINTS = re.compile(
    r"\\(\w*ref|\w*cite\w*|url|include\w+|text\w+|\w*(section|paragraph)|chapter|caption\w*|added"
    r"|hl|uline|\w+box|adjust\w+|only|uncover|alert|foreach|pdfstringdefDisableCommands"
    r"|(top|mid|bottom)rule|xspace|qed|FloatBarrier|(no)?linenumbers|State|enquote|subfloat|SI|si)"
)
# These may leave their arguments unprinted, but redefine nothing that they are handed.
_NOTES = re.compile(
    rf"\\(.?phantom|{_STORES}|todo|nomenclature|index|glossary|replaced|deleted|sout)"
)
_ONE_ARGUMENT = re.compile(rf"\\(.?phantom|{_STORES}|todo|glossary|index|deleted|sout)(?<!both)")
_LOCAL_SETTERS = ("\\pgfmathsetmacro", "\\pgfmathtruncatemacro")
_FONTS = re.compile(r"\\(Declare|Set)(Math|SymbolFont)Alphabet")  # a font stays a font
_NEVER_RUN = "\\pdfstringdefDisableCommands"  # its definitions hold only in bookmarks
_SETTER = re.compile(r"(?i).*(def|let|command|cmd|macro|declare|new|pto$|_g?(set|put))|\\cs")
_BY_NAME = re.compile(r"\\(cs|@name).*|.*(let|def|:c\w*)")
_HIDES = re.compile(r"\\(exclude(comment|version)|specialcomment|(New|Renew)Environ)")
_SHOWS = re.compile(r"\\(include|mark)(comment|version)")
_TAKES_BOX = ("\\hbox", "\\vbox", "\\vtop")
_CODES = ("\\catcode", "\\mathcode", "\\delcode")
_USUAL_CATEGORIES = {"_": "8", "^": "7", "&": "4", "$": "3", "~": "13", "@": "11"}
_ACTS = {*DEFINERS, *INPUTS, "\\iftrue", "\\iffalse", "\\else", "\\fi", "\\csname", "\\usepackage"}
_ACTS |= {"\\begingroup", "\\endgroup", "\\bgroup", "\\egroup", "\\comment"}
_MOST_FOLLOWED = 300  # macros that one macro calls, however indirectly
_LONGEST_NAME = 30
MATHEMATICS = {
    *(text for text, (kind, _) in commands.SIMPLE.items() if kind not in ("QUAD", "DOTS")),
    *commands.ARGUMENTS,
    *("\\sqrt", "\\left", "\\right"),
}


def is_unrun(command: str) -> bool:
    """Whether a command that reaches the page might do more than typeset its arguments."""
    if not command[-1].isalpha() or len(command) == 1:
        return False
    only_prints = _PRINTS.fullmatch(command) or typesets(command) or command in MATHEMATICS
    return bool(_CONTROLS.fullmatch(command)) or not only_prints


def opens_display(command: str) -> bool:
    verb, _, name = command.partition(" ")
    name = name if verb in ("begin", "end") else command[1:].removeprefix("end")
    return command in ("\\[", "\\]", "$$") or bool(commands.DISPLAYS.fullmatch(name))


def acts(command: str) -> bool:
    """Whether a command might display, define, include or switch."""
    is_foreign = command[0] == "\\" and is_unrun(command)
    return command in _ACTS or opens_display(command) or is_foreign


class Unrun:
    """Follows the commands that are not run, and makes unknown what they might have set.

    `waiting` is such a command whose next argument may be about to open.
    """

    def __init__(self, macros: Macros, shown: set[str]) -> None:
        self._macros, self._shown = macros, shown
        self.waiting: Token | None = None
        self.hidden = {"lrbox"}  # the environments whose contents may not be printed
        self.ungrouped: set[str] = set()  # those whose definitions may outlast them
        self._is_first = False  # no argument of the waiting command has opened yet
        self._moved: list[Token] = []  # each \replaced that waits behind its new text
        self._sets = False  # it is, or it calls, a command that defines

    def reach(self, macro: Macro) -> tuple[set[str], list[Macro], bool]:
        """The built-in commands and the macros that a macro leads to, and whether it may loop."""
        built_in: set[str] = set()
        found: dict[str, Macro] = {"": macro}
        path, loops = [("", iter(_calls(macro)))], False
        while path and len(found) < _MOST_FOLLOWED:
            if (name := next(path[-1][1], None)) is None:
                path.pop()
            elif (inner := self._macros.get(Token(name))) is None or inner.alias == name:
                built_in.add(name)
            elif name not in found:
                found[name] = inner
                path.append((name, iter(_calls(inner))))
            else:
                loops |= any(name == caller for caller, _ in path)
        return built_in | ({"\\def"} if path else set()), list(found.values()), loops

    def displays(self, macro: Macro) -> bool:
        return any(map(opens_display, self.reach(macro)[0]))

    def may_act(self, tokens: Sequence[Token]) -> bool:
        comments = any(token.text[0] == "%" for token in tokens)
        return comments or any(map(acts, self.reach(Macro(tuple(tokens)))[0]))

    def pass_over(self, call: Token, macro: Macro, stream: Stream, in_math: bool) -> None:
        """A macro is not run, so whatever its text sets is unknown."""
        built_in, reached, _ = self.reach(macro)
        cause = f"it is set by {call.text} on line {call.place.line}, which is not run"
        for each in reached:
            words = [token.text for token in each.body if token.text not in ("{", "*", " ")]
            for at, (command, name) in enumerate(pairwise(words)):
                if command in DEFINERS or (command[0] == "\\" and self._is_setter(command)):
                    spelt = "".join(words[at + 1 : at + _LONGEST_NAME]).removeprefix("\\csname")
                    spelt = re.split(r"}|\\endcsname", spelt)[0]
                    is_direct = name[0] == "\\" and name != "\\csname"
                    for key in [name] if is_direct else self._named(spelt, True):
                        self._macros.make_unknown(key, cause)
        if any(map(acts, built_in)) and call.text[0] == "\\":
            self.meet(call, stream, in_math, sets=not DEFINERS.isdisjoint(built_in))

    def _is_setter(self, command: str) -> bool:
        is_foreign = is_unrun(command) and not self._macros.get(Token(command))
        sets = _SETTER.match(command) or "bool" in command
        return is_foreign and bool(sets) and not _is_test(command)

    def meet(self, token: Token, stream: Stream, in_math: bool, sets: bool = False) -> None:
        """A command that is not run has come. It may be handed a name with no braces."""
        if token.text in _CODES:
            self._change_character(token, stream)
            return
        if not in_math and stream.peek(spaces=True) == "_":
            token = _with_signature(token, stream)
        self.waiting, self._is_first = token, True
        self._sets = sets or bool(_SETTER.match(token.text))
        if token.text == "\\everydisplay":
            self._change_displays(token, stream)
        stream.accept("*", spaces=True)
        if (name := stream.peek(spaces=True)).startswith("\\") and self._handed(name, in_math):
            self._is_first = False

    def see(self, token: Token) -> None:
        """Any token but these ends the arguments of the waiting command."""
        text = token.text
        is_empty_line = text == " " and not token.place.text.strip()
        is_between = text in (" ", "*", "=", *_TAKES_BOX) or text.isdigit()
        macro = self._macros.get(token)
        if is_empty_line or not (is_between or (macro and macro.delimiters == ((),))):
            self.waiting = None

    def open_argument(self, opener: Token, stream: Stream, in_math: bool) -> Token | None:
        """The command whose argument a bracket opens, if there is one."""
        if (owner := self.waiting) is None:
            return None
        ahead = [token.text for token in stream.ahead(_LONGEST_NAME) if token.text != " "]
        closer = "}" if opener.text == "{" else "]"
        inside = ahead[: ahead.index(closer)] if closer in ahead else []
        if len(inside) == 1 and (inside[0][0] == "\\" or (self._sets and not inside[0].isalnum())):
            self._handed(inside[0], in_math)
        elif inside and self._is_first and not _is_test(owner.text):
            self._handed_word("".join(inside), owner)
        self.waiting, self._is_first = None, False
        return owner

    def close_argument(self, owner: Token | None, closer: str) -> None:
        """More arguments may follow, unless the command is known to take only one."""
        is_last = owner is not None and closer == "}" and _ONE_ARGUMENT.fullmatch(owner.text)
        self.waiting = None if is_last else owner

    def _after_new_text(self, token: Token, stream: Stream) -> bool:
        """Put a \\replaced behind its first argument, if that is the new text, which is printed."""
        packages = self._macros.packages
        is_known = packages.has_loaded("changes") or not packages.has_preamble
        if token.text != "\\replaced" or not is_known:
            return False
        if self._moved and token is self._moved[-1]:
            self._moved.pop()
            return False
        stream.optional(token)
        new = stream.argument(token)
        self._moved.append(token)
        stream.push([token._replace(text="{"), *new, token._replace(text="}"), token])
        return True

    def _handed(self, name: str, in_math: bool) -> bool:
        """A command may redefine what it is handed. In mathematics it rather typesets it."""
        owner, macro = self.waiting, self._macros.get(Token(name))
        assert owner is not None
        if _is_test(owner.text) or name in _ACTS or opens_display(name):
            return False
        if _FONTS.fullmatch(owner.text):
            is_set = bool(macro)
        elif self._sets:
            is_read = name in MATHEMATICS or self._macros.packages.may_mean(Token(name))
            is_set = bool(macro) or (self._is_first and (is_read or is_unrun(name)))
            is_set |= self._is_first and len(name) == 1
        elif in_math or _NOTES.fullmatch(owner.text):
            is_set = False
        elif macro:
            is_set = not self.may_act(macro.body) or bool(macro.fault)
        else:
            is_set = self._is_first and name in MATHEMATICS and name[1:].isalpha()
        if is_set and owner.text in _LOCAL_SETTERS and not self._macros.owner:
            self._macros.assign(name, self._macros.doubted(name, _cause(owner)))
        elif is_set:
            self._macros.make_unknown(name, _cause(owner))
        return is_set

    def _handed_word(self, word: str, owner: Token) -> None:
        if _HIDES.fullmatch(owner.text):
            self.hidden.add(word)
            self._shown.discard(word)
        if _SHOWS.fullmatch(owner.text):
            self._shown.add(word)
        if _HIDES.fullmatch(owner.text) or _SHOWS.fullmatch(owner.text):
            self.ungrouped.add(word)
        if "environ" in owner.text.casefold() and self._sets:
            self._macros.make_unknown(f"begin {word}", _cause(owner))
        for name in self._named(word, bool(_BY_NAME.fullmatch(owner.text))):
            self._macros.make_unknown(name, _cause(owner))

    def _named(self, word: str, any_command: bool) -> list[str]:
        """The switch, and perhaps the command, that a word in braces may name."""
        if "\\" in word or "#" in word:
            return self._macros.names_like("\\" + word.replace("#", "\\")) * any_command
        switch = [f"\\if{word}"] if self._macros.get(Token(f"\\if{word}")) else []
        return switch + [f"\\{word}"] * any_command

    def _change_character(self, token: Token, stream: Stream) -> None:
        if stream.accept("`") and stream.peek():
            character = next(stream).text.removeprefix("\\")
            stream.accept("=")
            code = re.match(r" *(\d*)", spelling(stream.ahead(4)))
            usual = _USUAL_CATEGORIES.get(character, "11" if character.isalpha() else "12")
            is_usual = token.text == "\\catcode" and code and code[1] == usual
            if len(character) == 1 and character not in " {}":
                macro = None if is_usual else Macro(fault=_cause(token))
                self._macros.assign(character, macro, is_global=bool(self._macros.owner))

    def _change_displays(self, token: Token, stream: Stream) -> None:
        ahead = [each.text for each in stream.ahead(_LONGEST_NAME)]
        inside = set(ahead[: ahead.index("}")] if "}" in ahead else ahead) - {"=", "{", " "}
        if not inside <= commands.IGNORED | {"\\the", "\\expandafter", token.text}:
            self._macros.make_unknown("=", f"{token.text} on line {token.place.line} adds to it")

    def end_environment(self, name: str) -> None:
        """An environment of the package comment is no group, unlike those that it resembles."""
        macros = self._macros
        is_doubtful = name in self.ungrouped and macros.innermost == name
        changed = list(macros.groups[-1].saved) if is_doubtful else []
        for key in changed:
            macros.make_unknown(key, f"it is set inside {name}, which may or may not be a group")
        macros.end_group(name)

    def begin_loop(self, loop: Token, stream: Stream, closer: Token) -> None:
        """The variables of a \\foreach are unknown up to the `closer`, which is put after it."""
        header: list[Token] = []
        parts: list[Token] = []
        is_read = False
        with suppress(ReadError), stream.on_trial() as keep:
            while stream.peek() not in ("{", "") and len(header) < 2 * _LONGEST_NAME:
                header.append(next(stream))
            for _ in range(2):  # the list, unless it is a macro, and the body
                if stream.peek() == "{":
                    opener = next(stream)
                    parts += [opener, *stream.until(["}"], loop), opener._replace(text="}")]
            if is_read := bool(parts):
                keep()
        if not is_read:
            return
        self._macros.begin_group(loop.text)
        for name in {token.text for token in header if token.text[0] == "\\"}:
            if name in MATHEMATICS or self._macros.get(Token(name)):
                cause = f"it is a variable of {loop.text} on line {loop.place.line}"
                self._macros.assign(name, self._macros.doubted(name, cause))
        stream.push([*header, *parts, closer])

    def skips_argument(self, token: Token, stream: Stream) -> bool:
        if token.text == _NEVER_RUN:
            stream.argument(token)
        return token.text == _NEVER_RUN or self._after_new_text(token, stream)


def _calls(macro: Macro) -> frozenset[str]:
    """The commands of a macro's text, without a name that it only defines."""
    if DEFINERS.isdisjoint(macro.commands):
        return macro.commands
    words = [token.text for token in macro.body if token.text not in ("{", "*", " ")]
    used = {name for before, name in pairwise(["", *words]) if before not in DEFINERS}
    return frozenset(name for name in macro.commands if name in used or name[0] != "\\")


def _is_test(command: str) -> bool:
    return command.lstrip("\\@").casefold().startswith("if")


def _cause(owner: Token) -> str:
    return f"{owner.text} on line {owner.place.line} is not run, and may have changed it"


def _with_signature(token: Token, stream: Stream) -> Token:
    """The whole name of a function of LaTeX3, such as \\cs_set:Npn."""
    name = re.match(r"_[A-Za-z_]+:[A-Za-z]*", "".join(t.text for t in stream.ahead(_LONGEST_NAME)))
    if name and stream.spells(name[0]):
        stream.peek()
        return token._replace(text=token.text + name[0])
    return token
