"""TeX's tokens, each with its place, and a stream from which arguments are taken."""

import difflib
import re
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import NamedTuple

from peakonsym.language.characters import ASCII
from peakonsym.language.places import NOWHERE, Place, ReadError, place_in

_VERBATIM = "verbatim|Verbatim|lstlisting|minted|comment|filecontents|alltt"
_TOKEN = re.compile(
    rf"(?P<verbatim>\\begin *\{{(?P<name>(?:{_VERBATIM})\*?)\}})"
    r"|(?P<verb>\\(?:verb\*?|lstinline)(?P<mark>[^A-Za-z *{\[]).*?(?P=mark))"
    r"|(?P<address>\\(?:url|href)\{(?:[^{}#]|#(?![1-9]\b))*\})"
    r"|(?P<letters>[A-Za-z0-9]+)"
    r"|(?P<comment>%.*)|(?P<word>\\[A-Za-z@]+) *|(?P<space> +)|\\.?|\$\$|."
)
_FIRST_WORDS = re.compile(r"%[-% !*=]*([A-Za-z]+(?:[ _-]sym)?) *(:?)[-;,]*(.*)", re.IGNORECASE)
_SCOPE_WORDS = re.compile(
    r" *(?:(?:off|skip|assume|inline) *$|with +\w+ *:|none\b|\S+ +(?:n|layout|mult\w*) *=)", re.I
)
_SCOPE_AFTER_WORDS = re.compile(rf"[ %]peakonsym *:{_SCOPE_WORDS.pattern}", re.I)
END_OF_FILE = "\0"  # the text of the token that follows an included file


class Token(NamedTuple):
    """A character, a command, a space, or a comment that may open or close a scope.

    A token from a macro has the place of the call, and `depth` counts the macros around it. A
    `final` token has its built-in meaning, even if it has been redefined since.
    """

    text: str
    place: Place = NOWHERE
    depth: int = 0
    final: bool = False


def tokenize(text: str, file: str, shown: Container[str] = ()) -> Iterator[Token]:
    """Verbatim text and ordinary comments are left out. The end of a line is a space.

    `shown` has the environments, such as comment, that the author has made ordinary text by now.
    """
    verbatim = ""
    for number, line in enumerate(text.split("\n"), start=1):
        clean, start = line.translate(ASCII), 0
        ending = " "
        while start < len(clean):
            if verbatim:
                if (start := clean.find(verbatim, start)) < 0:
                    break
                start, verbatim = start + len(verbatim), ""
            elif match := _TOKEN.match(clean, start):
                place, kind, start = (
                    place_in(file, number, start, line),
                    match.lastgroup,
                    match.end(),
                )
                if kind == "letters":  # most of a manuscript, so one match serves a whole word
                    for column, letter in enumerate(match[0], match.start()):
                        yield Token(letter, place_in(file, number, column, line))
                elif kind == "verbatim" and match["name"] in shown:
                    yield from (Token(each, place) for each in ("\\begin", *f"{{{match['name']}}}"))
                elif kind == "verbatim":
                    verbatim = f"\\end{{{match['name']}}}"
                elif kind == "comment":
                    ending = ""
                    if _addresses_us(match[0]):
                        yield Token(match[0], place)
                elif kind not in ("verb", "address"):
                    yield Token(" " if kind == "space" else match["word"] or match[0], place)
        if ending and not verbatim:
            yield Token(ending, place_in(file, number, len(line), line))


def tokens_of(text: str) -> list[Token]:
    """The tokens of a short text that comes from no file."""
    return list(tokenize(text, ""))[:-1]


def _addresses_us(comment: str) -> bool:
    """Whether a comment is a scope comment, or is so like one that it was surely meant as one."""
    if _SCOPE_AFTER_WORDS.search(comment):
        return True
    if not (match := _FIRST_WORDS.match(comment)):
        return False
    word, colon, rest = match.groups()
    if word.casefold() == "peakonsym" and colon:
        return True
    if not colon and not _SCOPE_WORDS.match(rest):
        return False
    likeness = difflib.SequenceMatcher(None, word[:20].casefold(), "peakonsym").ratio()
    is_a_word = word.casefold() in ("peakon", "peakons")
    return likeness >= 0.75 and (not is_a_word or bool(colon and _SCOPE_WORDS.match(rest)))


def spelling(tokens: Iterable[Token]) -> str:
    return "".join(token.text for token in tokens).strip()


def split_at_dollars(tokens: Sequence[Token]) -> list[tuple[bool, list[Token]]]:
    """The parts of a text, each with whether it is inline mathematics."""
    parts: list[list[Token]] = [[]]
    for token in tokens:
        if token.text in ("$", "\\(", "\\)"):
            parts.append([])
        else:
            parts[-1].append(token)
    return [(at % 2 == 1, part) for at, part in enumerate(parts)]


class Stream:
    """Tokens to be read, with room in front for those of a macro or of an included file."""

    def __init__(self, tokens: Iterable[Token]) -> None:
        self._sources = [iter(tokens)]
        self._ahead: list[Token] = []
        self._taken: list[Token] | None = None  # since a trial began

    def __iter__(self) -> "Stream":
        return self

    def __next__(self) -> Token:
        token = self._ahead.pop() if self._ahead else None
        while token is None:
            if not self._sources:
                raise StopIteration
            if (token := next(self._sources[-1], None)) is None:
                self._sources.pop()
        if self._taken is not None:
            self._taken.append(token)
        return token

    def push(self, tokens: Sequence[Token]) -> None:
        """Put tokens in front. During a trial, they must be the ones that were taken last."""
        self._ahead += reversed(tokens)
        if self._taken and tokens:
            del self._taken[-len(tokens) :]

    def ahead(self, count: int) -> list[Token]:
        """The next tokens, which stay in the stream."""
        self.push(tokens := list(islice(self, count)))
        return tokens

    @contextmanager
    def on_trial(self) -> Iterator[Callable[[], None]]:
        """What is taken meanwhile is put back, unless the function that this gives is called.

        During a trial, an argument may hold a scope comment.
        """
        outer, self._taken = self._taken, []
        kept: list[bool] = []
        try:
            yield lambda: kept.append(True)
        finally:
            taken, self._taken = self._taken, outer
            if not kept:
                self._ahead += reversed(taken)
            elif outer is not None:
                outer += taken

    def include(self, tokens: Iterator[Token]) -> None:
        self._sources += [reversed(self._ahead), tokens]
        self._ahead = []

    def peek(self, spaces: bool = False) -> str:
        """The next token's text, or "" at the end. Unless `spaces`, those before it are dropped."""
        for token in self:
            if spaces or token.text != " ":
                self.push([token])
                return token.text
        return ""

    def accept(self, text: str, spaces: bool = False) -> bool:
        if found := self.peek(spaces) == text:
            next(self)
        return found

    def spells(self, texts: Sequence[str]) -> bool:
        """Take the next tokens if they are exactly these."""
        taken: list[Token] = []
        for text in texts:
            if self.peek(spaces=True) != text:
                self.push(taken)
                return False
            taken.append(next(self))
        return True

    def argument(self, owner: Token) -> list[Token]:
        """One token, or the contents of a pair of braces."""
        if self.peek() in ("", "}"):
            raise ReadError(f"{owner.text} lacks an argument", owner.place)
        first = next(self)
        return self.until(["}"], first) if first.text == "{" else [_not_a_comment(first)]

    def optional(self, owner: Token) -> list[Token] | None:
        return self.until(["]"], owner) if self.accept("[") else None

    def until(self, ending: Sequence[str], owner: Token) -> list[Token]:
        """The tokens before the first `ending` that is outside braces."""
        tokens: list[Token] = []
        depth = 0
        for token in self:
            tokens.append(_not_a_comment(token) if self._taken is None else token)
            tail = tokens[-len(ending) :]
            if depth == 0 and token.text == ending[-1] and [t.text for t in tail] == list(ending):
                return tokens[: -len(ending)]
            if (depth := depth + (token.text == "{") - (token.text == "}")) < 0:
                break
        raise ReadError(f"this {owner.text} is never closed by {''.join(ending)}", owner.place)


def is_scope_comment(token: Token) -> bool:
    """Whether a token is a comment that starts with "peakonsym", perhaps misspelt."""
    return token.text[0] == "%"


class MisplacedScopeError(ReadError):
    pass


def _not_a_comment(token: Token) -> Token:
    if is_scope_comment(token):
        raise MisplacedScopeError("a scope comment cannot stand inside a command", token.place)
    return token
