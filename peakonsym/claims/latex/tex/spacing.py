"""Read the lengths that follow a command for a space or a line break."""

import re

from peakonsym.claims.latex.tex import commands
from peakonsym.claims.latex.tex.tokens import Stream, Token, spelling
from peakonsym.language.places import ReadError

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
