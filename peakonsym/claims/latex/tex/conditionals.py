"""Follow TeX's conditionals. Of one that cannot be evaluated, both branches are read."""

import re
from collections.abc import Sequence

from peakonsym.claims.latex.tex.macros import Macros
from peakonsym.claims.latex.tex.tokens import END_OF_FILE, Stream, Token
from peakonsym.language.places import ReadError

_NAMED = re.compile(r"\\if(?!f$)[A-Za-z@]*")
_PRIMITIVE = re.compile(
    r"\\if(|true|false|x|num|dim|odd|case|cat|[mhv]mode|inner|defined|csname|pdf)"
)
_VALUES = {"\\iftrue": True, "\\iffalse": False}
_OPERANDS = {"\\ifx": 2, "\\ifdefined": 1}  # tokens that are compared, and not carried out


def perhaps(tokens: Sequence[Token]) -> list[Token]:
    """The tokens, in a conditional that cannot be evaluated."""
    return [Token("\\if", final=True), *tokens, Token("\\fi", final=True)]


class Conditionals:
    """`open` has the value of each conditional that has not ended, or None if it is unknown."""

    def __init__(self, macros: Macros) -> None:
        self.open: list[bool | None] = []
        self._macros = macros

    @property
    def is_certain(self) -> bool:
        return None not in self.open

    def opens(self, token: Token, stream: Stream) -> bool:
        """A package's \\ifdraft is a conditional too, unless it takes arguments in braces."""
        if (macro := self._macros.get(token)) and not macro.fault:
            return bool(_NAMED.fullmatch(macro.alias))
        if _PRIMITIVE.fullmatch(token.text):
            return True
        is_switch = macro is not None and not macro.commands.isdisjoint(_VALUES)
        return bool(_NAMED.fullmatch(token.text)) and (is_switch or stream.peek() != "{")

    def follow(self, token: Token, stream: Stream, displaying: bool) -> bool:
        """Carry out a token, if it is a part of a conditional."""
        text = token.text
        if text == "\\unless" and (value := self._value(stream.peek())) is not None:
            next(stream)
            self._begin(not value, token, stream)
        elif text == "\\ifmmode" and displaying:
            self.open.append(True)
        elif self.opens(token, stream):
            if text not in _VALUES and displaying:
                return False  # neither branch can be chosen, so the display cannot be read
            for _ in range(_OPERANDS.get(text, 0)):
                if stream.peek().startswith("\\"):
                    next(stream)
            self._begin(_VALUES.get(text), token, stream)
        elif text == "\\else" and self.open:
            if self.open[-1]:
                self._skip_branch(token, stream)
        elif text == "\\fi" and self.open:
            self.open.pop()
        else:
            return False
        return True

    def _value(self, name: str) -> bool | None:
        macro = self._macros.get(Token(name))
        return _VALUES.get(macro.alias if macro else name)

    def _begin(self, value: bool | None, opener: Token, stream: Stream) -> None:
        self.open.append(value)
        if value is False:
            self._skip_branch(opener, stream)

    def _skip_branch(self, opener: Token, stream: Stream) -> None:
        depth = 0
        for token in stream:
            if token.text == END_OF_FILE:
                stream.push([token])
                break
            text = macro.alias if (macro := self._macros.get(token)) else token.text
            if depth == 0 and text in ("\\else", "\\fi"):
                if text == "\\fi":
                    self.open.pop()
                return
            depth += self.opens(token, stream) - (text == "\\fi")
        written = opener.place.text[opener.place.column :]
        name = match[0] if (match := _NAMED.match(written)) else opener.text
        raise ReadError(f"this {name} is never closed by \\fi", opener.place)
