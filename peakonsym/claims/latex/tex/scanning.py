"""Find a manuscript's comments, its displays and its inline formulas, in the order of the text."""

from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from peakonsym.claims.latex.tex.commands import ARGUMENTS, DISPLAYS, KNOWN
from peakonsym.claims.latex.tex.expansion import Typesetter
from peakonsym.claims.latex.tex.lexemes import too_deep
from peakonsym.claims.latex.tex.macros import RunawayError
from peakonsym.claims.latex.tex.packages import typesets
from peakonsym.claims.latex.tex.prose import UnknownDisplayError
from peakonsym.claims.latex.tex.spacing import is_blank
from peakonsym.claims.latex.tex.tokens import Stream, Token, is_scope_comment, spelling
from peakonsym.language import limits
from peakonsym.language.places import Place, ReadError, shorten

_DEPTHS = dict.fromkeys("{([", 1) | dict.fromkeys("})]", -1)
_BRACES = {"{": 1, "}": -1}
_SYSTEM_BRACES = [f"\\empheq{size}{side}brace" for size in ("", "big") for side in "lr"]
_INLINE = {"$": "$", "\\(": "\\)", "begin math": "end math"}
_MENTION_LENGTH = 200  # tokens that are kept of an inline formula that is not read


@dataclass(frozen=True)
class Found:
    """The tokens of a display, with macros expanded, or the `error` that cut it short.

    An inline formula has the environment "math" if it is to be read, and "text" if it is only
    noticed. A display outside a scope has no tokens. `label` is that of `subequations` around it.
    """

    environment: str
    place: Place
    tokens: list[Token] = field(default_factory=list)
    label: str = ""
    error: ReadError | None = None
    words: str = ""  # the text just before an inline formula
    before: tuple[Token, ...] = ()  # all the text since the last formula, displayed or inline
    end: Place | None = None  # of the token that closes a display in a scope


class Scanner:
    """Yields comments, formulas and errors. The caller sets `in_scope` as it reads them."""

    def __init__(self, path: Path, text: str) -> None:
        self.in_scope = False
        self.source = Typesetter(path, text)
        self._prose, self._label = self.source.prose, ""
        self._abandoned = False  # an error has cut a display short, and its end is yet to come
        self._reads_inline = ("", 0)  # in this file, before this line
        self._inline: Found | None = None  # the inline formula that is open
        self._words: deque[str] = deque(maxlen=_MENTION_LENGTH // 4)
        self._text: list[Token] = []  # since the last formula
        self._in_dollars = False  # outside a scope, between two $$

    def read_inline(self, place: Place) -> None:
        """Read inline formulas like displays, up to the next empty line."""
        self._reads_inline = place.file, self.source.inputs.next_empty_line(place)

    def __iter__(self) -> Iterator[Token | Found | ReadError]:
        while True:
            self.source.displaying = False
            try:
                token = self.source.next(expand=self.in_scope)
                if token is None or is_scope_comment(token):
                    self._abandoned, self._inline = False, None
                    if error := self._prose.interrupt():
                        yield error
                    if token is None:
                        return
                    yield token
                elif token.text == "end document":
                    self.source.end_document()
                elif token.text == "end subequations" and not self.in_scope:
                    self._label = ""
                elif found := self._inside(token) if self.in_scope else self._outside(token):
                    before, self._text = tuple(self._text), []
                    yield replace(found, before=before)
            except RunawayError as error:
                yield error
                return
            except UnknownDisplayError as error:
                yield Found("unknown", error.place, error=error)
            except ReadError as error:
                yield error

    def _outside(self, token: Token) -> Found | None:
        text = token.text
        if text == " " and not token.place.text.strip():
            self._inline = None
        if text == "$$" and not self._inline:
            self._in_dollars = not self._in_dollars
            return Found("displaymath", token.place) if self._in_dollars else None
        if text == "\\[" or (text.startswith("begin ") and DISPLAYS.fullmatch(text[6:])):
            self._inline = None
            return Found(text, token.place)
        if text == "$$":
            return None
        is_open = text in _INLINE if self._inline is None else text not in _INLINE.values()
        return self._notice_inline(token, is_open)

    def _notice_inline(self, token: Token, is_open: bool) -> Found | None:
        """Gather an inline formula. `is_open` says whether one is open after this token."""
        found = self._inline
        if found is None:
            self._inline = (
                Found("text", token.place, words="".join(self._words)) if is_open else None
            )
            self._words.append(token.text)
            self._text += [] if is_open else [token]
        elif not is_open:
            self._inline = None
            return found
        elif len(found.tokens) < _MENTION_LENGTH:
            found.tokens.append(token)
        return None

    def _inside(self, token: Token) -> Found | None:
        text, (file, end) = token.text, self._reads_inline
        verb, _, name = text.partition(" ")
        if text == "$$" and self._prose.inline:  # as in $a$$b$
            pass
        elif text == "$$" and self._abandoned:
            self._abandoned = False
        elif text in ("$$", "\\["):
            return self._display("displaymath", token, "$$" if text == "$$" else "\\]")
        elif verb == "begin" and DISPLAYS.fullmatch(name):
            return self._display(name.rstrip("*"), token, f"end {name}")
        elif text == "\\]" or (verb == "end" and DISPLAYS.fullmatch(name)):
            if not self._abandoned:
                message = "this ends a display that began before the scope comment"
                raise ReadError(message, token.place)
            self._abandoned = False
        elif text == "\\label" and self._prose.environments[-1:] == ["subequations"]:
            self._label = spelling(self.source.stream.argument(token))
        elif self._abandoned:
            pass
        elif text in _INLINE and token.place.file == file and token.place.line < end:
            return self._display("math", token, _INLINE[text])
        else:
            self._label = "" if name == "subequations" else self._label
            self._prose.read(token)
            return self._notice_inline(token, bool(self._prose.inline))
        return None

    def _display(self, environment: str, opener: Token, closer: str) -> Found:
        unclosed, self.source.displaying, self._inline = self._prose.interrupt(), True, None
        self._abandoned, owner = True, self.source.macros.owner
        try:
            environment = self._with_arguments(environment, opener)
            *tokens, last = self._contents(opener, closer)
        except RunawayError:
            raise
        except ReadError as error:
            self._abandoned = environment != "math"
            return Found(environment, opener.place, error=error)
        self._abandoned = False
        if environment.endswith("numcases"):
            tokens.append(opener._replace(text="}"))
        if owner:
            message = f"this display is inside {owner.text}, which is not run and may not print it"
            advice = "move it out, or put `% peakonsym: skip` before that"
            unclosed = ReadError(f"{message}; {advice}", opener.place)
        error_found = unclosed or self._from_unread_package(tokens)
        return Found(environment, opener.place, tokens, self._label, error_found, end=last.place)

    def _from_unread_package(self, tokens: list[Token]) -> ReadError | None:
        """The error for a command that only a package which was not read could have defined."""
        packages = self.source.macros.packages
        for token in tokens:
            text = token.text
            if text[0] != "\\" or text in KNOWN or not text[1:].isalpha():
                continue
            if name := packages.missing(text):
                cause = f"it would be read if the preamble loaded {name}, or defined it"
            elif packages.unread and not typesets(text) and not packages.defines(text):
                files = shorten(", ".join(f"{name}.sty" for name in packages.unread), 200)
                cause = f"it may come from a package that is not in the folder: {files}"
            else:
                continue
            return ReadError(f"cannot read the command {shorten(text)}; {cause}", token.place)
        return None

    def _with_arguments(self, environment: str, opener: Token) -> str:
        """Take the arguments of an environment, and return the name by which it is laid out."""
        stream = self.source.stream
        if environment in ("IEEEeqnarray", "dmath"):
            stream.optional(opener)
        if environment == "empheq":
            _check_emphasis(stream.optional(opener) or [], opener)
            return (
                spelling(stream.argument(opener)).partition("=")[0].rstrip("*").removesuffix("at")
            )
        if environment.endswith(("alignat", "IEEEeqnarray")):
            stream.argument(opener)
        if environment.endswith("numcases"):
            cases = (opener._replace(text=text) for text in ("\\cases", "{"))
            stream.push([*stream.argument(opener), *cases])
        return environment

    def _contents(self, opener: Token, closer: str) -> list[Token]:
        """The tokens of a display, and last its closer."""
        source, tokens = self.source, list[Token]()
        depth = braces = 0
        wanted: Counter[int] = Counter()  # the arguments yet to come, at each depth
        while True:
            if wanted[depth]:
                wanted[depth] -= 1
                source.macros.brace_next(source.stream)
            if (token := source.next(expand=True)) is None or is_scope_comment(token):
                break
            if token.text in ARGUMENTS or token.text == "\\sqrt":
                has_option = source.stream.peek() in ("[", "*")  # only then is \sqrt a macro
                wanted[depth] = ARGUMENTS.get(token.text, has_option) + has_option
            if token.text == closer and not (braces > 0 and closer in _INLINE.values()):
                return [*tokens, token]
            tokens.append(token)
            depth += _DEPTHS.get(token.text, 0)
            braces += _BRACES.get(token.text, 0)
            if depth > limits.NESTING:
                raise RunawayError(too_deep(token.place).message, token.place)
            if len(tokens) > limits.FORMULA_LENGTH:
                message = f"this display is past the limit of {limits.FORMULA_LENGTH:,} tokens"
                raise RunawayError(message, opener.place)
        if token is None:
            raise ReadError("this display is never closed", opener.place)
        raise RunawayError("a scope comment cannot stand inside a display", token.place)


def _check_emphasis(options: list[Token], opener: Token) -> None:
    """The options of empheq may put a brace or a box around a display, but no mathematics."""
    stream = Stream([*options, Token(",")])
    while stream.peek():
        option = stream.until([","], opener)
        key = spelling(option).partition("=")[0].strip()
        value = option[[token.text for token in (*option, Token("="))].index("=") + 1 :]
        printed = [token for token in value if token.text not in _SYSTEM_BRACES]
        if key in ("left", "right") and not is_blank(printed):
            raise ReadError(f"cannot read what the option {key} of empheq prints", opener.place)
