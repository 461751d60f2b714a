"""The author's macros: their meanings in each group, and their expansion as TeX does it."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from peakonsym.claims.latex.tex.packages import Packages
from peakonsym.claims.latex.tex.tokens import Stream, Token, spelling
from peakonsym.language import limits
from peakonsym.language.places import Place, ReadError


class RunawayError(ReadError):
    """Expansion has passed a limit, and the rest of the manuscript cannot be read."""


@dataclass(frozen=True)
class Macro:
    """`delimiters` has the tokens that follow the name, and then those that end each argument.

    With a `default`, the first argument is optional. A `paired` macro may take a star or a size,
    and a `robust` one is left as it is by \\edef. One that `is_tentative` was defined where TeX
    may not have come, so its name has either this meaning or none.

    A macro with a `fault` has an unknown meaning, for that reason. Its body then holds all that
    it is known to have meant, which shows what it might set or display.
    """

    body: tuple[Token, ...] = ()
    delimiters: tuple[tuple[str, ...], ...] = ((),)
    default: tuple[Token, ...] | None = None
    paired: bool = False
    robust: bool = False
    is_tentative: bool = False
    fault: str = ""

    @property
    def meaning(self) -> tuple[object, ...]:
        return spelling(self.body), self.delimiters, spelling(self.default or ()), self.fault

    @property
    def alias(self) -> str:
        """The built-in command that \\let has made this a name for, if there is one."""
        is_alias = len(self.body) == 1 and self.body[0].final and not self.fault
        return self.body[0].text if is_alias else ""

    @cached_property
    def commands(self) -> frozenset[str]:
        """The commands in the body. An environment counts as "begin NAME" or "end NAME"."""
        found = set()
        for at, token in enumerate(self.body):
            if token.text in ("\\begin", "\\end"):
                name = spelling(self.body[at + 1 : at + 30]).partition("}")[0].lstrip("{ ")
                found.add(f"{token.text[1:]} {name}")
            elif token.text[0] == "\\" or token.text == "$$":
                found.add(token.text)
        return frozenset(found)


@dataclass
class Group:
    """`owner` is the command or environment, not run by the reader, that this group is part of.

    `saved` has the meanings that come back at its end.
    """

    name: str
    owner: Token | None
    saved: dict[str, Macro | None] = field(default_factory=dict)


class Macros:
    """The table of meanings. An environment's two ends are named "begin NAME" and "end NAME"."""

    def __init__(self) -> None:
        self.packages = Packages()
        self.groups: list[Group] = []
        self._table: dict[str, Macro] = {}
        self._lost: dict[str, Macro] = {}  # what may change at any time, so no definition counts
        self._allowance = 2 * limits.MACRO_TOKENS
        self._spent: Counter[Place] = Counter()  # by the place of the outermost call

    def get(self, token: Token) -> Macro | None:
        return None if token.final else self._lost.get(token.text) or self._table.get(token.text)

    def allow(self, characters: int) -> None:
        """More source text has been opened, so macros may add more."""
        self._allowance += limits.MACRO_GROWTH * characters

    @property
    def innermost(self) -> str:
        return self.groups[-1].name if self.groups else ""

    @property
    def owner(self) -> Token | None:
        """The command, not run by the reader, in whose argument the reader now is."""
        return self.groups[-1].owner if self.groups else None

    def begin_group(self, name: str, owner: Token | None = None) -> None:
        self.groups.append(Group(name, owner or self.owner))

    def end_group(self, name: str) -> None:
        """Undo the group's definitions. A group that a macro opened unseen has none to undo."""
        recent = [group.name for group in self.groups[-limits.NESTING :]]
        for _ in range(recent[::-1].index(name) + 1 if name in recent else 0):
            self.end_cell()
            self.groups.pop()

    def end_cell(self) -> None:
        """Undo the definitions of the innermost group, which goes on, as an alignment does."""
        while self.groups and self.groups[-1].saved:
            self._store(*self.groups[-1].saved.popitem())

    def assign(self, name: str, macro: Macro | None, is_global: bool = False) -> None:
        if is_global:
            for group in self.groups:
                group.saved.pop(name, None)
        elif self.groups:
            self.groups[-1].saved.setdefault(name, self._table.get(name))
        self._store(name, macro)

    def _store(self, name: str, macro: Macro | None) -> None:
        self._table.pop(name, None)
        if macro is not None:
            self._table[name] = macro

    def doubted(self, name: str, cause: str, body: Sequence[Token] = ()) -> Macro:
        """The unknown meaning of a name that may have kept its own, or been given this body."""
        old = self.get(Token(name)) or Macro()
        return Macro((*body, *old.body)[: limits.MACRO_TOKENS], fault=cause)

    def make_unknown(
        self, name: str, cause: str, body: Sequence[Token] = (), for_good: bool = False
    ) -> None:
        """The name cannot be used until it is defined again, or with `for_good` ever."""
        self.assign(name, macro := self.doubted(name, cause, body), is_global=True)
        if for_good:
            self._lost[name] = macro

    def names_like(self, built: str) -> list[str]:
        """The macros that a name from \\csname might be, if a command is left in its middle."""
        start = built[1:].partition("\\")[0]
        return [name for name in self._table if re.match(rf"\\{re.escape(start)}", name)]

    def expand(self, call: Token, macro: Macro, stream: Stream) -> None:
        """Take the arguments from the stream, and put the macro's text in their place."""
        if macro.fault:
            what = "read" if len(call.text) == 1 else "expanded"
            raise ReadError(f"{call.text} cannot be {what}: {macro.fault}", call.place)
        self.put(call, macro, read_arguments(call, macro, stream), stream)

    def put(
        self, call: Token, macro: Macro, arguments: dict[str, list[Token]], stream: Stream
    ) -> None:
        if call.depth >= limits.MACRO_DEPTH:
            message = f"macros nest past the limit of {limits.MACRO_DEPTH} at {call.text}"
            raise RunawayError(f"{message}; does it call itself?", call.place)
        result: list[Token] = []
        body = iter(macro.body)
        for token in body:
            if token.text == "#" and (token := next(body, token)).text in arguments:
                self.spend(len(arguments[token.text]), call)
                result += arguments[token.text]
            else:
                result.append(Token(token.text, call.place, call.depth + 1, token.final))
        self.spend(len(macro.body) + 1, call)
        stream.push(result)

    def expand_packaged(self, call: Token, stream: Stream, braced: bool = False) -> bool:
        """Put what a package's command stands for in its place, if this is such a command."""
        if (found := self.packages.meaning(call, stream)) is None:
            return False
        body, arguments = found
        body = (Token("{"), *body, Token("}")) if braced else body
        self.put(call, Macro(body), {str(at): each for at, each in enumerate(arguments, 1)}, stream)
        return True

    def brace_next(self, stream: Stream) -> None:
        """In \\frac1\\x, the argument is all that \\x expands to."""
        if stream.peek():
            macro = self.get(token := next(stream))
            whole = macro.delimiters == ((),) if macro else self.packages.is_constant(token)
            braced = [token._replace(text="{"), token, token._replace(text="}")]
            stream.push(braced if whole else [token])

    def spend(self, count: int, call: Token) -> None:
        self._allowance -= count
        self._spent[call.place] += count
        if self._allowance < 0 or self._spent[call.place] > limits.MACRO_TOKENS:
            message = f"the expansion of {call.text} is past the limit on what macros may add"
            raise RunawayError(f"{message}; does it call itself?", call.place)

    def expanded(self, tokens: Sequence[Token], as_edef: bool = False) -> Iterator[Token]:
        """The tokens with their macros expanded, and nothing else carried out."""
        stream = Stream(tokens)
        for token in stream:
            macro = self.get(token)
            if macro and not (as_edef and macro.robust):
                self.expand(token, macro, stream)
            elif as_edef or not self.expand_packaged(token, stream):
                yield token


def read_arguments(call: Token, macro: Macro, stream: Stream) -> dict[str, list[Token]]:
    """The arguments of one use of a macro, by their numbers."""
    prefix, *endings = macro.delimiters
    if not all(stream.accept(text, spaces=text == " ") for text in prefix):
        raise ReadError(f"this use of {call.text} does not match its definition", call.place)
    if macro.paired and not stream.accept("*"):
        stream.optional(call)
    arguments = []
    if macro.default is not None:
        given = stream.optional(call)
        default = [
            token._replace(place=call.place, depth=call.depth + 1) for token in macro.default
        ]
        arguments.append(default if given is None else given)
    for ending in endings[len(arguments) :]:
        arguments.append(stream.until(ending, call) if ending else stream.argument(call))
    return {str(at): argument for at, argument in enumerate(arguments, start=1)}
