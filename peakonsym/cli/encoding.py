"""Keep the output readable where the stream's encoding has no λ."""

import codecs
import io
import os
import sys
import unicodedata

_SPELLINGS = {
    "−": "-",
    "–": "-",
    "→": "->",
    "∞": "oo",
    "²": "^2",
    "³": "^3",
    "Σ": "sum",
    "∏": "prod",
}
_SPELLINGS |= {"≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "±": "+-", "·": "*", "⋅": "*", "×": "*"}
_SPELLINGS |= {"⌊": "floor(", "⌋": ")", "\u0302": "hat", "\u0303": "tilde", "′": "'", "∂": "d"}


def prepare_streams() -> None:
    """Write UTF-8 to files and pipes, for which Windows would choose a code page.

    A terminal keeps its encoding, and so does a stream for which PYTHONIOENCODING names one. There,
    a character that the encoding lacks is spelled out.
    """
    codecs.register_error("peakonsym.spell", _spell)
    is_chosen = bool(os.environ.get("PYTHONIOENCODING"))
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = None if is_chosen or stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="peakonsym.spell")


def in_ascii(character: str) -> str:
    """The character's spelling in ASCII, or "" if it has none.

    >>> "".join(map(in_ascii, "λ₁ ≤ Δ²"))
    'lambda1 <= Delta^2'
    """
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    name = unicodedata.name(character, "").split()
    if name[:1] == ["GREEK"] and "LETTER" in name:
        letter = name[-1].lower().replace("lamda", "lambda")
        return letter.capitalize() if "CAPITAL" in name else letter
    return unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    missing = error.object[error.start : error.end]
    return "".join(in_ascii(each) or ascii(each)[1:-1] for each in missing), error.end
