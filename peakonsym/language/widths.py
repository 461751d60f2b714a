"""How wide TeX sets a formula in Computer Modern, in ems, so that lines break without running TeX.

Only the constructs that the printer writes are known. The estimate errs on the wide side.
"""

import re
from collections import deque
from functools import lru_cache

from peakonsym.language.functions import TABLE

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S")
_MATRIX = re.compile(r"\\begin\{([pv]matrix)\}(.*?)\\end\{\1\}")

# Widths of glyphs with their italic correction. The rest are guessed from their letter case.
_GLYPHS = {
    glyph: width
    for width, glyphs in {
        0.0: r"\bigl \bigr \left \right \mathrm \operatorname \text \dot \hat \tilde \widetilde",
        0.28: r", . ; | \lvert \rvert",
        0.39: "( ) [ ] i l t",
        0.5: "0 1 2 3 4 5 6 7 8 9 / b c e j o p q r s",
        0.53: r"a d g y z \delta \theta \xi",
        0.58: r"h k u x \lambda \tau",
        0.78: r"w + - = < > \le \ge \times \in \cdot \varphi \omega \psi",
        0.82: r"U V Z F G P \Delta",
        0.92: r"m H N K X",
        1.08: r"M W \ln \infty \quad",
        1.45: r"\sum \prod \dots",
        2.0: r"\qquad",
    }.items()
    for glyph in glyphs.split()
} | {"J": 0.66, r"\,": 0.17, r"\ ": 0.34}
# Extra room, outside subscripts and superscripts.
_SPACES = {"+": 0.45, "-": 0.45, r"\times": 0.45, ",": 0.17, r"\ln": 0.17, r"\sum": 0.17}
_SPACES |= dict.fromkeys(("=", "<", ">", r"\le", r"\ge", r"\in"), 0.56)
_SPACES |= {r"\bigl": 0.08, r"\bigr": 0.08, r"\left": 0.55, r"\right": 0.55}
_GLYPHS |= {r"\biggl": 0.35, r"\biggr": 0.35, r"\Bigl": 0.21, r"\Bigr": 0.21}
_SCALES = (1.0, 1.0, 0.81, 0.72)  # display, text, script and scriptscript style
_SCRIPT = 2
_WORDS = {entry.latex for entry in TABLE.values()} | {r"\det"}


@lru_cache(maxsize=1 << 16)
def width(tex: str) -> float:
    """The natural width of displayed mathematics.

    >>> round(width(r"\\lambda_1 + a_2"), 1)
    3.2
    """
    matrices = sum(_matrix_width(found[2]) for found in _MATRIX.finditer(tex))
    return matrices + _row(deque(_TOKEN.findall(_MATRIX.sub("", tex))), 0)


def _matrix_width(body: str) -> float:
    rows = [[width(entry) for entry in row.split("&")] for row in body.split(r"\\")]
    return sum(max(column) + 1 for column in zip(*rows, strict=True)) + 0.5 + 0.15 * len(rows)


def _row(tokens: deque[str], style: int) -> float:
    """Up to the brace that closes the present group."""
    total = covered = 0.0
    while tokens and tokens[0] != "}":
        scripts = []
        while tokens and tokens[0] in ("_", "^"):
            tokens.popleft()
            scripts.append(_item(tokens, min(max(style + 1, _SCRIPT), 3)) + 0.05)
        if scripts:  # in a display, a sum's limits stand above and below it
            total += max(0, max(scripts) - covered)
        else:
            covered = _GLYPHS[tokens[0]] if tokens[0] in (r"\sum", r"\prod") and not style else 0
            total += _item(tokens, style)
    return total


def _item(tokens: deque[str], style: int) -> float:
    token = tokens.popleft()
    if token == "{":
        inner = _row(tokens, style)
        tokens.popleft()
        return inner
    if token == r"\frac":
        return max(_item(tokens, min(style + 1, 3)) for _ in range(2)) + 0.24
    if token == r"\sqrt":
        return _item(tokens, style) + 1.06
    guess = 0.86 if token.lstrip("\\")[:1].isupper() else 0.65
    if token in _WORDS:
        guess = max(2.4, 0.55 * len(token) - 0.4)
    return _GLYPHS.get(token, guess) * _SCALES[style] + _SPACES.get(token, 0) * (style < _SCRIPT)
