"""The author's macros: their definitions, their groups, and their expansion as TeX does it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from peakonsym.claims.latex.tex.commands import STANDARD
from peakonsym.claims.latex.tex.tokens import Stream, Token, spelling, tokenize
from peakonsym.language import limits
from peakonsym.language.places import Place, ReadError

_COMMANDS = (
    "newcommand",
    "renewcommand",
    "providecommand",
    "DeclareRobustCommand",
    "newrobustcmd",
    "renewrobustcmd",
)
_LETS = ("let", "NewCommandCopy", "RenewCommandCopy", "DeclareCommandCopy", "LetLtxMacro")
_PATCHES = ("appto", "preto", "gappto", "apptocmd", "pretocmd", "patchcmd", "g@addto@macro")
_DOCUMENT_COMMANDS = tuple(
    f"{verb}DocumentCommand" for verb in ("New", "Renew", "Declare", "Provide")
)
_DEFS = ("def", "gdef", "edef", "xdef")
_OTHERS = (*_LETS, *_PATCHES, "csdef", "DeclareMathOperator", "DeclarePairedDelimiter")
DEFINERS = frozenset(
    f"\\{name}"
    for name in (
        *_COMMANDS,
        *_DOCUMENT_COMMANDS,
        *_DEFS,
        *_OTHERS,
        "newenvironment",
        "renewenvironment",
    )
)


class RunawayError(ReadError):
    """Expansion has passed a limit, and the rest of the manuscript cannot be read."""


@dataclass(frozen=True)
class Macro:
    """`delimiters` has the tokens that follow the name, and then those that end each argument.

    With a `default`, the first argument is optional. A `paired` macro may take a star or a size.
    A macro with a `fault` cannot be expanded, for that reason.
    """

    body: tuple[Token, ...] = ()
    delimiters: tuple[tuple[str, ...], ...] = ((),)
    default: tuple[Token, ...] | None = None
    paired: bool = False
    fault: str = ""

    @property
    def meaning(self) -> tuple[object, ...]:
        return spelling(self.body), self.delimiters, spelling(self.default or ())


def _tokens(text: str) -> list[Token]:
    return list(tokenize(text, ""))[:-1]


def _undelimited(count: int) -> tuple[tuple[str, ...], ...]:
    return ((),) * (count + 1)


class Macros:
    """An environment's two ends are the macros named "begin NAME" and "end NAME"."""

    def __init__(self) -> None:
        self._table: dict[str, Macro] = {}
        self._groups: list[tuple[str, dict[str, Macro | None]]] = []
        self._allowance = 2 * limits.MACRO_TOKENS
        self._spent: Counter[Place] = Counter()  # by the place of the outermost call

    def get(self, token: Token) -> Macro | None:
        return None if token.final else self._table.get(token.text)

    def allow(self, characters: int) -> None:
        """More source text has been opened, so macros may add more."""
        self._allowance += limits.MACRO_GROWTH * characters

    @property
    def in_braces(self) -> bool:
        return bool(self._groups) and self._groups[-1][0] == "{"

    @property
    def in_group(self) -> bool:
        return bool(self._groups)

    def begin_group(self, name: str) -> None:
        self._groups.append((name, {}))

    def end_group(self, name: str) -> None:
        """Undo the group's definitions. A group that a macro opened unseen has none to undo."""
        recent = [opened for opened, _ in self._groups[-limits.NESTING :]]
        for _ in range(recent[::-1].index(name) + 1 if name in recent else 0):
            for key, macro in self._groups.pop()[1].items():
                self._table.pop(key, None)
                if macro is not None:
                    self._table[key] = macro

    def define(self, definer: Token, stream: Stream, *, is_global: bool, certain: bool) -> None:
        """Read one definition. It is not `certain` in a conditional that cannot be evaluated."""
        kind = definer.text[1:]
        for name, macro in self._read(kind, definer, stream):
            old = self._table.get(name)
            if kind.casefold().startswith("provide") and (old is not None or name in STANDARD):
                continue
            if old is not None and not certain and old.meaning != macro.meaning:
                macro = Macro(fault="its definition depends on a conditional")
            if is_global or kind in ("gdef", "xdef"):
                for _, saved in self._groups:
                    saved.pop(name, None)
            elif self._groups:
                self._groups[-1][1].setdefault(name, old)
            self._table[name] = macro

    def _read(self, kind: str, definer: Token, stream: Stream) -> Iterator[tuple[str, Macro]]:
        stream.accept("*")
        name = spelling(stream.argument(definer))
        if kind == "csdef":
            kind, name = "def", f"\\{name}"
        elif name == "\\csname":
            name = "\\" + spelling(stream.until(["\\endcsname"], definer))
        if kind.endswith("environment"):
            yield f"begin {name}", _read_command(definer, stream)
            yield f"end {name}", Macro(tuple(stream.argument(definer)))
        elif name.startswith("\\"):
            yield name, self._read_macro(kind, definer, stream)

    def _read_macro(self, kind: str, definer: Token, stream: Stream) -> Macro:
        if kind in _COMMANDS:
            return _read_command(definer, stream)
        if kind in _DEFS:
            macro = _read_def(definer, stream)
            if kind in ("edef", "xdef") and any(map(self.get, macro.body)):
                return Macro(tuple(self.expanded(macro.body)), macro.delimiters)
            return macro
        if kind in _PATCHES:
            return Macro(fault=f"{definer.text} has changed it")
        if kind in _LETS:
            stream.accept("=")
            target = next(stream) if stream.peek() else definer
            if kind != "let" and target.text == "{":
                target = (*stream.until(["}"], target), definer)[0]
            return self.get(target) or Macro((target._replace(final=True),))
        first = stream.argument(definer)
        if kind == "DeclareMathOperator":
            return Macro((*_tokens("\\operatorname{"), *first, Token("}")))
        second = stream.argument(definer)
        if kind == "DeclarePairedDelimiter":
            body = (Token("\\left"), *first, *_tokens("#1\\right"), *second)
            return Macro(body, _undelimited(1), paired=True)
        if set(signature := spelling(first).replace(" ", "")) - {"m"}:
            return Macro(fault="only its arguments of type m can be read")
        return Macro(tuple(second), _undelimited(len(signature)))

    def expand(self, call: Token, macro: Macro, stream: Stream) -> None:
        """Take the arguments from the stream, and put the macro's text in their place."""
        if macro.fault:
            raise ReadError(f"{call.text} cannot be expanded: {macro.fault}", call.place)
        if call.depth >= limits.MACRO_DEPTH:
            message = f"macros nest past the limit of {limits.MACRO_DEPTH} at {call.text}"
            raise RunawayError(f"{message}; does it call itself?", call.place)
        arguments = _read_arguments(call, macro, stream)
        result: list[Token] = []
        body = iter(macro.body)
        for token in body:
            if token.text == "#" and (token := next(body, token)).text in arguments:
                self._spend(len(arguments[token.text]), call)
                result += arguments[token.text]
            else:
                result.append(Token(token.text, call.place, call.depth + 1, token.final))
        self._spend(len(macro.body) + 1, call)
        stream.push(result)

    def brace_next(self, stream: Stream) -> None:
        """In \\frac1\\x, the argument is all that \\x expands to."""
        if stream.peek():
            macro = self.get(token := next(stream))
            whole = macro is not None and macro.delimiters == ((),)
            braced = [token._replace(text="{"), token, token._replace(text="}")]
            stream.push(braced if whole else [token])

    def _spend(self, count: int, call: Token) -> None:
        self._allowance -= count
        self._spent[call.place] += count
        if self._allowance < 0 or self._spent[call.place] > limits.MACRO_TOKENS:
            message = f"the expansion of {call.text} is past the limit on what macros may add"
            raise RunawayError(f"{message}; does it call itself?", call.place)

    def expanded(self, tokens: Sequence[Token]) -> Iterator[Token]:
        stream = Stream(tokens)
        for token in stream:
            if macro := self.get(token):
                self.expand(token, macro, stream)
            else:
                yield token


def _read_command(definer: Token, stream: Stream) -> Macro:
    count = spelling(stream.optional(definer) or [Token("0")])
    if count not in list("0123456789"):
        raise ReadError(f"{definer.text} takes from 0 to 9 arguments", definer.place)
    default = stream.optional(definer)
    body = tuple(stream.argument(definer))
    return Macro(body, _undelimited(int(count)), None if default is None else tuple(default))


def _read_def(definer: Token, stream: Stream) -> Macro:
    delimiters: list[list[str]] = [[]]
    stream.peek()
    while stream.peek(spaces=True) not in ("{", "}", ""):
        if (token := next(stream)).text == "#":
            next(stream, None)
            delimiters.append([])
        else:
            delimiters[-1].append(token.text)
    return Macro(tuple(stream.argument(definer)), tuple(map(tuple, delimiters)))


def _read_arguments(call: Token, macro: Macro, stream: Stream) -> dict[str, list[Token]]:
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
