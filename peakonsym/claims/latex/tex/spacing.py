"""Read what only arranges a display: lengths, and the columns of an array."""

import re
from collections.abc import Sequence

from peakonsym.claims.latex.tex import commands
from peakonsym.claims.latex.tex.tokens import Stream, Token, spelling
from peakonsym.language.places import ReadError, shorten

_LENGTH = re.compile(r"[-+ ]*([0-9.]+ *[a-z]{2}|[0-9.]*\\[a-z]+)")
_SKIP = re.compile(r"([-+]?(?:[0-9]{1,9}\.?[0-9]*|\.[0-9]+)) *([a-z]{2})")


def take_width(token: Token, stream: Stream) -> float:
    """The width in em of a space such as \\hspace{1cm} or \\kern 2pt; 1 if it is not known."""
    stream.accept("*")
    length = "" if token.text in commands.SKIPS else spelling(stream.argument(token))
    while token.text in commands.SKIPS and not _SKIP.fullmatch(length):
        if len(stream.peek()) != 1 or len(length) > 12:
            raise ReadError(f"cannot read the length after {token.text}", token.place)
        length += next(stream).text
    known = _SKIP.fullmatch(length)
    return float(known[1]) * commands.UNITS.get(known[2], 1) if known else 1


def take_row_spacing(stream: Stream) -> None:
    """Drop the star and the [2pt] after a line break. Any other bracket starts the next line."""
    stream.accept("*", spaces=True)
    if stream.peek(spaces=True) == "[":
        opener = next(stream)
        inside = stream.until(["]"], opener)
        if not _LENGTH.fullmatch(spelling(inside)):
            stream.push([opener, *inside, opener._replace(text="]")])


def check_columns(columns: Sequence[Token], opener: Token) -> None:
    """Refuse columns that print something of their own, as >{-}c and r@{=}l do."""
    stream = Stream(columns)
    for token in stream:
        if token.text in ("p", "m", "b"):
            stream.argument(token)
        elif token.text == "*":
            stream.argument(token)
            stream.push(stream.argument(token))
        elif token.text not in "lcr|: {}" and not (
            token.text in "<>@!" and is_blank(stream.argument(token))
        ):
            message = f"cannot read the columns {shorten(spelling(columns))}, which may print more"
            raise ReadError(f"{message} than their cells hold", opener.place)


def is_blank(tokens: Sequence[Token]) -> bool:
    """Whether some tokens print nothing but space."""
    stream = Stream(tokens)
    for token in stream:
        if token.text in ("\\hspace", "\\mspace", "\\extracolsep", *commands.SKIPS):
            take_width(token, stream)
        elif token.text not in (*commands.IGNORED, "{", "}", "\\quad", "\\qquad", "\\hfil"):
            return False
    return True
