"""Read upright letters in a display: a function, a differential, a name, or words of prose."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from peakonsym.claims.latex.tex import commands
from peakonsym.claims.latex.tex.tokens import Stream, Token, spelling, split_at_dollars
from peakonsym.language.places import ReadError, shorten, suggestion

_JUSTIFICATION = re.compile(r"\(?(by|using)[ \\][^$=]*")  # as in \text{by \eqref{lemma}}
_WEAKLY = re.compile(
    r"\(?(weakly|as distributions"
    r"|in the (sense of distributions|(weak|distributional) sense))[).,]*"
)
_SPACE_OR_RULE = re.compile(
    r"(?:\\(?:v?skip|vspace|kern|(?:small|med|big)skip|hrule|(?:no|allow)?break|jot)"
    r"|[-+*{} .0-9]|pt|[cm]m|e[mx]|in)*"
)
Part = tuple[str, str] | list[Token]  # a lexeme's kind and text, or mathematics yet to be read


def read_upright(command: Token, contents: Sequence[Token], in_script: bool) -> list[Part] | None:
    """The argument of \\mathrm, \\text or their kin. None if it is a formula in another font."""
    text, is_text = _words(contents), command.text in commands.TEXT
    if text in commands.FUNCTION_WORDS:
        return [("FUNCTION", commands.FUNCTION_WORDS[text])]
    if text.rstrip(".").casefold() in commands.CONSTANT_WORDS and not in_script:
        return [("WORD", "const")]
    if re.fullmatch(r"d *[a-z]", text) and not in_script:
        return [("WORD", "d"), ("NAME", text[-1])]
    if is_text and _WEAKLY.fullmatch(text):
        return [("STOP", "weakly")]
    if is_text and _JUSTIFICATION.fullmatch(text):
        return [("QUAD", text)]
    joins = bool(text) and all(word in commands.PROSE_WORDS for word in text.split())
    if not in_script and (
        text not in ("e", "d", "i", "Re", "Im", "Res", "res") if is_text else joins
    ):
        return list(read_prose(command, contents))
    if re.fullmatch(r"[A-Za-z][A-Za-z0-9]*" if command.text == "\\mathrm" else r"[A-Za-z]+", text):
        is_operator = command.text == "\\operatorname" and text not in ("d", "e", "T")
        return [("NAMED" if is_operator else "WORD", text)]
    if text[:1] in "de" and not text[1:2].isalpha() and text:  # as in {\rm d x_1}
        first = next(at for at, part in enumerate(contents) if part.text == text[0])
        return [("WORD", text[0]), list(contents[first + 1 :])]
    return None


def read_prose(command: Token, contents: Sequence[Token]) -> Iterator[Part]:
    """Words that join formulas or give a case, with inline mathematics between them."""
    for is_math, part in split_at_dollars(contents):
        if is_math:
            yield part
            continue
        text = _words(part)
        found = [each for each in re.findall(r"[^ ,.;()]+|[.;]", text.casefold()) if each != "is"]
        words = [word for word in found if word not in ".;"]
        if not commands.PROSE_WORDS.keys() >= set(words):
            message = f"cannot read the words {shorten(text)!r}, which may change the meaning"
            raise ReadError(message, command.place)
        for before, word in pairwise(["", *found]):
            if before + word != "const.":  # which ends an abbreviation
                yield commands.PROSE_WORDS.get(word, ("STOP", word))
        if not found and len(part) == len(contents):
            yield "STOP" if text else "QUAD", text


def is_text_between_rows(command: Token, contents: Sequence[Token]) -> bool:
    """Whether an \\intertext or a \\noalign prints words, and not just a space or a rule."""
    for part in contents:
        if part.text in ("\\[", "begin equation", "begin equation*"):
            raise ReadError(f"cannot read a display inside {command.text}", part.place)
    return command.text != "\\noalign" or not _SPACE_OR_RULE.fullmatch(spelling(contents))


def plain_cases(command: Token, rows: Sequence[Token]) -> list[Token]:
    """Plain TeX's \\cases as the environment. What follows the & of a row is text."""
    result, is_open = [command._replace(text="begin cases")], False
    for each in [*rows, command._replace(text="\\\\")]:
        if is_open and each.text in ("\\\\", "\\cr"):
            result.append(each._replace(text="}"))
            is_open = False
        result.append(each)
        if each.text == "&" and not is_open:
            result += [each._replace(text="\\text"), each._replace(text="{")]
            is_open = True
    return [*result, command._replace(text="end cases")]


def take_mark(stream: Stream) -> str:
    """Take a script that is only a mark, such as the star of t_*, and return its word."""
    if stream.peek() in commands.MARKS:
        return commands.MARKS[next(stream).text]
    found = (word for text, word in commands.MARKS.items() if stream.spells(["{", text, "}"]))
    return next(found, "") if stream.peek() == "{" else ""


def unreadable(token: Token) -> ReadError:
    text = shorten(token.text)
    if what := commands.OUT_OF_SCOPE.get(token.text):
        advice = "put `% peakonsym: skip` before the display"
        return ReadError(f"cannot check {what} ({text}); {advice}", token.place)
    if token.text[1:].isalpha() and token.text[0] == "\\":
        hint = suggestion(token.text, commands.KNOWN)
        return ReadError(f"cannot read the command {text}{hint}", token.place)
    return ReadError(f"syntax error: unexpected {text!r}", token.place)


def _words(tokens: Sequence[Token]) -> str:
    return spelling(Token(" ") if token.text in commands.IGNORED else token for token in tokens)
