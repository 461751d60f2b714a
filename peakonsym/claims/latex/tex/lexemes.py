"""Turn a display's tokens into lexemes: drop mere typography, and brace each argument."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from peakonsym.claims.latex.tex import commands, spacing, words
from peakonsym.claims.latex.tex.tokens import Stream, Token, spelling
from peakonsym.language import limits
from peakonsym.language.characters import SUPERSCRIPTS
from peakonsym.language.places import Place, ReadError, ambiguous, shorten

_DIGITS = frozenset("0123456789")
_BETWEEN_FORMULAS = ("LABEL", "TAG", "NEWLINE", "QUAD", "STOP", "COMMA", "TAB")
_RELATIONS = {text for text, (kind, _) in commands.SIMPLE.items() if kind == "RELATION"}
_UNSEEN = {"{", "}", "$", "\\substack", *commands.IGNORED, *commands.TRANSPARENT, *commands.TEXT}


class Lexeme(NamedTuple):
    """`kind` is a terminal of the grammar, or a mark that `splitting` removes.

    `spaced` says that a visible space, such as a thin one, stands before it.
    """

    kind: str
    text: str
    place: Place
    spaced: bool = False


def lexemes(tokens: Iterable[Token]) -> list[Lexeme]:
    lexer = _Lexer()
    lexer.read(tokens)
    return lexer.output + lexer.asides


class _Lexer:
    def __init__(self) -> None:
        self.output: list[Lexeme] = []
        self.asides: list[Lexeme] = []  # the equalities that are stated under and over braces
        self._depth, self._width = 0, 0.0
        self._blocks: list[str] = []  # how each open `cases` is read
        self._in_script = False
        self._in_argument = False  # one without braces, which is one token

    def read(self, tokens: Iterable[Token]) -> None:
        stream = Stream(tokens)
        for token in stream:
            self._read_one(token, stream)

    def _emit(self, kind: str, text: str, token: Token) -> None:
        self.output.append(Lexeme(kind, text, token.place, self._width > 0))
        self._width = 0.0

    def _space(self, width: float, token: Token) -> None:
        self._width += width
        if self._width >= commands.WIDE:
            self._emit("QUAD", token.text, token)

    def _read_one(self, token: Token, stream: Stream) -> None:
        self._depth += 1
        if self._depth > limits.NESTING:
            raise too_deep(token.place)
        text = token.text
        if text in commands.IGNORED:
            self._space(commands.WIDTHS.get(text, 0.0), token)
        elif text == "." and stream.spells(".."):
            self._emit("DOTS", "...", token)
        elif text in _DIGITS or (text == "." and self._starts_decimal(stream)):
            self._number(token, stream)
        elif text == "." and stream.peek(spaces=True).isalnum():
            advice = "Write \\cdot for a product, or a space after the full stop."
            raise ambiguous("a product", "two formulas", advice, token.place)
        elif text == "=" and stream.accept(":"):
            self._emit("RELATION", "=:", token)
        elif text == "\\cases":
            stream.push(words.plain_cases(token, stream.argument(token)))
        elif text in ("+", "-", "\\pm") and self._is_side(stream):
            self._emit(*commands.SIMPLE[text], token)
            self._emit("WORD", "side", token)
        elif text in commands.SIMPLE:
            self._emit(*commands.SIMPLE[text], token)
        elif len(text) == 1 and text.isascii() and text.isalpha():
            self._letter(token, stream)
        elif text == "{":
            self._group(token, stream.until(["}"], token))
        elif text in ("_", "^"):
            self._script(token, stream)
        elif text.partition(" ")[0] in ("begin", "end"):
            self._environment(token, stream)
        elif not (self._with_arguments(token, stream) or self._typography(token, stream)):
            raise words.unreadable(token)
        self._depth -= 1

    def _letter(self, token: Token, stream: Stream) -> None:
        """The letters of sgn, typed with no command, are no product."""
        for word in () if self._in_argument else commands.BARE_WORDS:
            if word[0] == token.text and stream.spells(word[1:]):
                self._word(token._replace(text="\\mathrm"), [Token(word)])
                return
        self._emit("NAME", token.text, token)

    def _is_side(self, stream: Stream) -> bool:
        """Whether a sign ends a point, as in u(0+) and \\lim_{x \\to 0+}."""
        ends = [each.text for each in stream.ahead(3) if each.text != " "][:1]
        is_limit = not ends and self._in_script and any(x.text == "→" for x in self.output[-20:])
        return is_limit or ends == [")"]

    def _starts_decimal(self, stream: Stream) -> bool:
        after_operator = not self.output or self.output[-1].kind in ("RELATION", "SIGN", "LBRACE")
        return after_operator and stream.peek(spaces=True) in _DIGITS

    def _number(self, token: Token, stream: Stream) -> None:
        digits = [token.text]
        while (text := stream.peek(spaces=True)) in _DIGITS or (text == "." and "." not in digits):
            following = next(stream)
            if text == "." and stream.peek(spaces=True) not in _DIGITS:
                stream.push([following])
                break
            digits.append(text)
        self._emit("NUMBER", "".join(digits), token)

    def _group(self, token: Token, contents: Sequence[Token]) -> None:
        """Braces that are nobody's argument. They are kept only around a whole expression."""
        first = next((inner for inner in contents if inner.text != " "), token)
        if first.text in commands.FONT_SWITCHES:
            rest = contents[contents.index(first) + 1 :]
            self.read(
                [first._replace(text=commands.FONT_SWITCHES[first.text]), *_braced(rest, token)]
            )
            return
        start = len(self.output)
        self.read(contents)
        kinds = [lexeme.kind for lexeme in self.output[start:]]
        balanced = kinds.count("OPEN") == kinds.count("CLOSE")
        states = "RELATION" in kinds and "OPERATOR" not in kinds
        after_function = bool(start and kinds) and self.output[start - 1].kind == "FUNCTION"
        if "OVER" in kinds or ((len(kinds) > 1 or after_function) and balanced and not states):
            self.output.insert(start, Lexeme("LBRACE", "{", token.place))
            self._emit("RBRACE", "}", token)

    def _argument(self, owner: Token, stream: Stream, last: bool = True) -> None:
        """As in TeX, an argument without braces is one token, or one command with its own."""
        if stream.peek() in ("", "}", "^", "_", "&", "\\\\"):
            raise ReadError(f"{owner.text} lacks an argument", owner.place)
        first = next(stream)
        self._emit("LBRACE", "{", first)
        if first.text == "{":
            contents = stream.until(["}"], first)
            switched = spelling(contents[:2]).startswith(tuple(commands.FONT_SWITCHES))
            self._group(first, contents) if switched else self.read(contents)
        elif first.text in _DIGITS:
            if last and (digit := stream.peek(spaces=True)) in _DIGITS:
                both = (
                    f"{owner.text}{{{first.text}{digit}}}",
                    f"{owner.text}{{{first.text}}} * {digit}",
                )
                raise ambiguous(*both, "Add braces.", first.place)
            self._emit("NUMBER", first.text, first)
        else:
            self._in_argument = first.text.isalpha()
            self._read_one(first, stream)
            self._in_argument = False
        self._emit("RBRACE", "}", first)

    def _script(self, token: Token, stream: Stream) -> None:
        is_on_bar = token.text == "_" and self.output and self.output[-1].text == "|"
        outer, self._in_script = self._in_script, True
        self._emit("SCRIPT", token.text, token)
        start = len(self.output)
        if mark := words.take_mark(stream):
            self.output += [Lexeme(kind, text, token.place) for kind, text in _marked(mark)]
        else:
            self._argument(token, stream)
        self._in_script = outer
        inside = self.output[start + 1 : -1]
        has_limits = {"COMMA", "RELATION"} <= {each.kind for each in inside}  # of a determinant
        if is_on_bar and not has_limits:
            message = "cannot read a bar with a subscript; write a value at t = 0 as f(0)"
            raise ReadError(message, token.place)
        if [each.text for each in (*inside[1:3], *inside[-1:])] == ["(", "≠", ")"]:  # j(≠ i)
            self.output[start + 1 : -1] = [inside[0], *inside[2:-1]]
        if [lexeme.kind for lexeme in inside] == ["FUNCTION"]:  # as in t_{\max}
            self.output[start + 1] = inside[0]._replace(kind="WORD")
        if token.text == "^" and {lexeme.kind for lexeme in inside} == {"PRIME"}:
            self.output[start - 1 :] = inside

    def _with_arguments(self, token: Token, stream: Stream) -> bool:
        text = token.text
        if text in commands.BINARY:
            self._emit("BINARY", commands.BINARY[text], token)
            self._argument(token, stream, last=False)
            self._argument(token, stream)
        elif text == "\\sqrt":
            degree = stream.optional(token)
            self._emit("UNARY" if degree is None else "BINARY", "sqrt", token)
            if degree is not None:
                self._argument(token, Stream(_braced(degree, token)))
            self._argument(token, stream)
        elif text in commands.DOTS:
            self._emit("UNARY", text, token)
            self._argument(token, stream)
        elif text in commands.DECORATIONS:
            self._decorated(token, stream)
        elif text in commands.UPRIGHT or text in commands.TEXT:
            stream.accept("*")
            self._word(token, stream.argument(token))
        elif text == "\\substack":
            start = len(self.output)
            self.read(stream.argument(token))
            self.output[start:] = [
                each._replace(kind="COMMA") if each.kind == "NEWLINE" else each
                for at, each in enumerate(self.output[start:], start)
                if (each.kind, self.output[at - 1].kind) != ("NEWLINE", "COMMA")
            ]
        elif text.translate(SUPERSCRIPTS) in _DIGITS:
            while stream.peek(spaces=True).translate(SUPERSCRIPTS) in _DIGITS - {stream.peek(True)}:
                text += next(stream).text
            digits = [token._replace(text=digit) for digit in text.translate(SUPERSCRIPTS)]
            self.read([token._replace(text="^"), *_braced(digits, token)])
        else:
            return False
        return True

    def _decorated(self, token: Token, stream: Stream) -> None:
        start = len(self.output)
        self._argument(token, stream)
        opener, *inside, _ = self.output[start:]
        kinds, texts = [each.kind for each in inside], [each.text for each in inside]
        follows_equals = [each.text for each in self.output[start - 1 : start]] == ["="]
        if token.text == "\\overline" and follows_equals and kinds.count("COMMA") == 1:
            at = kinds.index("COMMA")  # k = 1, N under a line is k = 1, ..., N
            dots = Lexeme("DOTS", "...", token.place)
            self.output[start:] = [*inside[: at + 1], dots, *inside[at:]]
            return
        if texts == ["0"] and commands.DECORATIONS[token.text] in ("bf", "vec"):
            self.output[start:] = inside
            return
        if "^" in texts[1:2] and token.text in commands.WIDE_DECORATIONS:
            readings = f"{token.text} of a power", f"a power of {token.text} {texts[0]}"
            raise ambiguous(*readings, "Put the mark on the letter alone.", token.place)
        after_script = [*_outside_braces(kinds[2:])]
        if kinds != ["NAME"] and (kinds[:2], after_script) != (["NAME", "SCRIPT"], ["LBRACE"]):
            if commands.DECORATIONS[token.text] != "bar":
                raise ReadError(f"{token.text} can only be read on one letter", token.place)
            self.output.insert(start, Lexeme("UNARY", "conj", token.place))
            return
        name = inside[0].text + commands.DECORATIONS[token.text]
        self.output[start:] = [Lexeme("NAME", name, token.place, opener.spaced), *inside[1:]]

    def _word(self, token: Token, contents: Sequence[Token]) -> None:
        parts = words.read_upright(token, contents, self._in_script)
        self._group(token, contents) if parts is None else self._add(parts, token)

    def _add(self, parts: Iterable[words.Part], token: Token) -> None:
        for part in parts:
            self._emit(*part, token) if isinstance(part, tuple) else self.read(part)

    def _typography(self, token: Token, stream: Stream) -> bool:
        text = token.text
        if text in commands.SIZES:
            self._delimiter(token, stream)
        elif text in ("\\\\", "\\cr", "\\newline"):
            spacing.take_row_spacing(stream)
            self._emit("NEWLINE", "\\\\", token)
        elif text in ("\\label", "\\tag"):
            stream.accept("*")
            self._emit(text[1:].upper(), spelling(stream.argument(token)), token)
        elif text in ("\\eqno", "\\leqno"):
            self._emit("TAG", spelling(stream), token)
        elif text in ("\\intertext", "\\shortintertext", "\\noalign"):
            if words.is_text_between_rows(token, stream.argument(token)):
                self._emit("STOP", "intertext", token)
        elif text == "\\not" and (stream.accept("=") or stream.peek() == "\\in"):
            self._emit("RELATION", "∉" if stream.accept("\\in") else "≠", token)
        elif text in ("\\hspace", "\\mspace", *commands.SKIPS):
            self._space(spacing.take_width(token, stream), token)
        elif text in ("\\phantom", "\\hphantom"):  # about half an em for each symbol
            hidden = stream.argument(token)
            self._space(sum(part.text not in ("{", "}", " ") for part in hidden) / 2, token)
        elif text in commands.STACKED:
            self._stacked(token, stream)
        elif text in commands.IGNORED_WITH_ARGUMENT:
            stream.accept("*")
            stream.argument(token)
        elif text in commands.IGNORED_WITH_OPTION:
            stream.optional(token)
        elif text in commands.LAPPED:
            if text == "\\raisebox":
                stream.argument(token), stream.optional(token), stream.optional(token)
            self._add(words.read_prose(token, stream.argument(token)), token)
        elif text in commands.SPLICED:
            stream.push(stream.argument(token))
        elif text in commands.TRANSPARENT:
            if text in ("\\smash", "\\textcolor"):
                stream.optional(token)
            *_, contents = (stream.argument(token) for _ in range(commands.TRANSPARENT[text] + 1))
            self._group(token, contents)
        elif text in ("\\underbrace", "\\overbrace"):
            self._braced_part(token, stream)
        else:
            return text == ":" and stream.peek() == "="
        return True

    def _stacked(self, token: Token, stream: Stream) -> None:
        """A note on an equals sign is a reason. On anything else it may change the meaning."""
        note, base = stream.argument(token), stream.argument(token)
        if any(part.text in _RELATIONS for part in note):
            readings = "an equality under the condition in the note", "one that always holds"
            raise ambiguous(*readings, "Put a condition beside the formula.", token.place)
        if commands.SIMPLE.get(spelling(base)) != ("RELATION", "="):
            raise ReadError(f"{token.text} can only be read on an equals sign", token.place)
        self.read(base)

    def _braced_part(self, token: Token, stream: Stream) -> None:
        """With a note that starts with a sign such as =, the part is also a left side."""
        start = len(self.output)
        self._group(token, stream.argument(token))
        if stream.accept("_" if token.text == "\\underbrace" else "^"):
            note = stream.argument(token)
            relates = [part.text in _RELATIONS for part in note if part.text not in _UNSEEN]
            if any(relates) and not relates[0]:
                message = f"a note on {token.text} can state a relation only as in _{{= 0}}"
                raise ReadError(message, token.place)
            if any(relates):
                end = len(self.output)
                self.read(note)
                self.asides += [Lexeme("STOP", "", token.place), *self.output[start:]]
                del self.output[end:]

    def _delimiter(self, size: Token, stream: Stream) -> None:
        if stream.accept("."):
            return
        if stream.peek() in ("<", ">"):  # which print as angle brackets here
            sign = next(stream)
            stream.push([sign._replace(text="\\langle" if sign.text == "<" else "\\rangle")])
        if stream.peek() in ("|", "\\vert") and (
            side := re.search("l(eft)?$|r(ight)?$", size.text)
        ):
            self._emit("OPEN" if side[0][0] == "l" else "CLOSE", "|", next(stream))

    def _environment(self, token: Token, stream: Stream) -> None:
        verb, _, name = token.text.partition(" ")
        if (name := name.rstrip("*")) in ("cases", "dcases", "rcases"):
            name = self._blocks.pop() if verb == "end" and self._blocks else self._kind_of_cases()
            self._blocks += [name] * (verb == "begin")
        if name not in (*commands.ROWS, *commands.MATRICES, "cases"):
            raise ReadError(f"cannot read the environment {shorten(name)}", token.place)
        if verb == "begin" and (name == "array" or token.text.endswith("matrix*")):
            stream.optional(token)
        elif verb == "begin" and name in commands.ROWS and stream.peek(spaces=True) == "[":
            opener = next(stream)
            if spelling(inside := stream.until(["]"], opener)) not in ("t", "b", "c"):
                stream.push([opener, *inside, opener._replace(text="]")])
        if verb == "begin" and name == "array":
            spacing.check_columns(stream.argument(token), token)
        elif verb == "begin" and name == "alignedat":
            stream.argument(token)
        self._emit(verb.upper(), name, token)

    def _kind_of_cases(self) -> str:
        """Inside a formula, the environment gives a value by cases. By itself it is a system."""
        kinds = (each.kind for each in reversed(self.output[-limits.NESTING :]))
        last = next((kind for kind in kinds if kind not in ("TAB", "QUAD", "NEWLINE")), "STOP")
        return "aligned" if last in _BETWEEN_FORMULAS else "cases"


def _outside_braces(kinds: Iterable[str]) -> Iterator[str]:
    """The kinds of the lexemes that are in no pair of braces, with LBRACE for each pair."""
    depth = 0
    for kind in kinds:
        if depth == 0:
            yield kind
        depth += (kind == "LBRACE") - (kind == "RBRACE")


def _marked(word: str) -> list[tuple[str, str]]:
    return [("LBRACE", "{"), ("WORD", word), ("RBRACE", "}")]


def _braced(tokens: Sequence[Token], owner: Token) -> list[Token]:
    return [owner._replace(text="{"), *tokens, owner._replace(text="}")]


def too_deep(place: Place) -> ReadError:
    return ReadError(f"nesting is past the limit of {limits.NESTING} brackets", place)
