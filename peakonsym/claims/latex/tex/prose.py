"""Follow the text between displays, so that mathematics set in an unknown way is never skipped."""

import re

from peakonsym.claims.latex.tex import commands
from peakonsym.claims.latex.tex.tokens import Token
from peakonsym.language.places import ReadError, shorten

_PROSE = re.compile(
    r"(?i)(document|abstract|subequations|itemize|enumerate|description|center|flush.*|quot.*"
    r"|minipage|proof|theorem|lemma|corollary|proposition|definition|example|remark|exercise"
    r"|(sub|wrap|sideways)?(figure|table)|tabular.?|thebibliography|frame|widetext|appendix|multicols)\*?"
)
PICTURES = ("tikzpicture", "tikzcd", "pspicture", "picture")
# The arguments of these commands are names, options or inline mathematics.
_OPAQUE = re.compile(
    r"\\(label|\w*ref|\w*cite\w*|bib\w+|include\w+|\w+set(up)?|set\w+|addto\w+|tikz\w*|psfrag|index"
    r"|ensuremath|texorpdfstring|texttt|path|url|[hv]space|begin)"
)
# These are known to open no display.
_HARMLESS = re.compile(
    r"\\(\W|(sub)*(section|paragraph)|chapter|caption|footnote|text\w*|emph|item|par|noindent"
    r"|centering|\w*skip|\w*page|l?dots|q?quad|xspace|em|[a-z]{2}(series|shape|family)"
    r"|\w*(indent|sep|size|penalty|width)|[cdHkuv]|[lLoOi]|ss|La?TeX)"
)
_MATHEMATICS = {*commands.BINARY, *commands.DOTS, "\\sum", "\\prod", "\\sqrt", "\\ln", "\\log"}
_EQUALS = {text for text, meaning in commands.SIMPLE.items() if meaning == ("RELATION", "=")}


class UnknownDisplayError(ReadError):
    """Mathematics that some unknown command or environment displays."""


class Prose:
    """An equals sign outside mathematics is an error if an unknown command may have displayed it.

    `inline` is the token that opened inline mathematics, while that is open.
    """

    def __init__(self) -> None:
        self.environments: list[str] = []
        self.theorems: set[str] = set()
        self.inline: Token | None = None
        self._groups: list[tuple[str, bool]] = []  # the closer of each, and whether it is opaque
        self._owner = ""  # the command whose argument could come next
        self._unknown = ""  # the last unknown command since a display
        self._earlier = ""  # and the one before it
        self._reported = False
        self._depth = 0  # of the braces in inline mathematics

    def interrupt(self) -> ReadError | None:
        """A display or a scope comment has come, or the end. Inline mathematics must be closed."""
        opener, self.inline, self._depth = self.inline, None, 0
        self._owner, self._unknown, self._reported = "", "", False
        self._groups.clear()
        if opener is None:
            return None
        message = "this inline mathematics is never closed, so displays cannot be told from it"
        return ReadError(message, opener.place)

    def read(self, token: Token) -> None:
        text = token.text
        verb, _, name = text.partition(" ")
        if self.inline and (self._depth or text == "{"):  # as in $\text{if $k = 1$}$
            self._depth += (text == "{") - (text == "}")
        elif text in ("$", "\\(", "\\)", "begin math", "end math"):
            opens = self.inline is None if text == "$" else text in ("\\(", "begin math")
            self.inline, self._owner = token if opens else None, ""
        elif self.inline or text in (" ", "*"):
            pass
        elif verb in ("begin", "end"):
            self.environments[-1:] = [*self.environments[-1:], name] if verb == "begin" else []
            self._owner = "\\begin" if verb == "begin" and self._is_prose(name) else ""
        elif text == "{" or (text == "[" and self._owner):
            if (
                self._owner.startswith(("\\caption", "\\text", "\\emph"))
                or "section" in self._owner
            ):
                self._unknown = ""
            opaque = _OPAQUE.fullmatch(self._owner) and self._owner != "\\begin"
            self._groups.append(("}", bool(opaque)) if text == "{" else ("]", True))
        elif text == "}" or (text == "]" and self._groups[-1:] == [("]", True)]):
            while self._groups and self._groups.pop()[0] != text:
                pass
        elif not any(opaque for _, opaque in self._groups[-20:]):
            self._check(token)
            self._owner = text if text[0] == "\\" else ""
            if self._owner and not (_HARMLESS.fullmatch(text) or _OPAQUE.fullmatch(text)):
                self._earlier, self._unknown = self._unknown, text

    def _is_prose(self, environment: str) -> bool:
        return bool(_PROSE.fullmatch(environment)) or environment in self.theorems

    def _check(self, token: Token) -> None:
        text, inside = token.text, (self.environments or ["document"])[-1]
        if text in _EQUALS:
            if self._owner and self._owner == self._unknown and self._owner not in commands.SIMPLE:
                self._unknown = self._earlier  # it is a register, as in \tolerance=500
            found = bool(self._unknown) or not self._is_prose(inside)
        else:
            found = text in _MATHEMATICS or (text in "^_" and not self._groups)
        if found and not self._reported and not set(self.environments[-20:]) & set(PICTURES):
            self._reported = True
            where = f"after {shorten(self._unknown)}" if self._unknown else "here"
            where = where if self._is_prose(inside) else f"in the environment {shorten(inside)}"
            advice = "put it in equation or align, or after `% peakonsym: skip`"
            raise UnknownDisplayError(f"cannot read the mathematics {where}; {advice}", token.place)
