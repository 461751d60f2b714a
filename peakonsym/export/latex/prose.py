r"""Typeset a plain sentence, with its formulas in math mode and the rest escaped.

>>> print(sentence("Each pole λ_k of W(λ) has order ≤ 1, by (2.5).", Notation()))
Each pole $\lambda_k$ of $W(\lambda)$ has order $\le 1$, by (2.5).
"""

import re
import unicodedata
from itertools import groupby

from peakonsym.export.latex.notation import GREEK, Notation, greek_name

_SIGNS = {
    **{"−": "-", "≤": r"\le ", "≥": r"\ge ", "≠": r"\ne ", "→": r"\to ", "∞": r"\infty "},
    **{"±": r"\pm ", "×": r"\times ", "·": r"\cdot ", "*": " ", "Σ": r"\sum ", "∏": r"\prod "},
    **{"…": r"\dots ", "...": r"\dots ", "..": r",\dots,", "²": "^2", "³": "^3", "′": "'"},
    **{"⌊": r"\lfloor ", "⌋": r"\rfloor ", "∂": r"\partial ", "∫": r"\int "},
}
_ESCAPES = {mark: "\\" + mark for mark in "#$%&_{}"}
_ESCAPES |= {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "–": "--", "—": "---"}
_ESCAPES |= {"é": r"\'e", "ö": r"\"o", "’": "'", "<": "$<$", ">": "$>$"}
_ACCENTS = {"\u0302": r"\hat", "\u0303": r"\tilde"}
_FUNCTIONS = ("exp", "ln", "deg", "det", "tanh", "cosh", "sinh")
_VARIABLE = re.compile(r"[B-HJ-Zb-z]'?|[0-9]+[a-z]|\[[a-z]\]")
_WORD = re.compile(r"(.*?)([.,;:]?)")
_MATH_TOKEN = re.compile(
    r"\.{2,3}|[_^](?:\([^()]*\)|-?[^\W_]+)|[A-Za-z]+[\u0302\u0303]?|.[\u0302\u0303]?"
)


def sentence(text: str, notation: Notation, markdown: bool = False) -> str:
    words = text.split()
    marked = [_is_math(word) for word in words]
    for at, word in enumerate(words):  # a number, or the letter a, beside a sign
        beside = words[max(at - 1, 0) : at] + words[at + 1 : at + 2]
        if re.fullmatch(r"([0-9]+|[aAI])[.,;:]?", word) and any(map(_is_sign, beside)):
            marked[at] = True
        if word == "a" and at and "^" in words[at - 1]:  # a factor, as in λ^r a
            marked[at] = True
    parts = []
    for is_math, run in groupby(zip(marked, words, strict=True), key=lambda pair: pair[0]):
        joined = " ".join(word for _, word in run)
        if not is_math:
            parts.append(joined if markdown else "".join(map(_escaped, joined)))
            continue
        for clause in re.split(r"(?<=[^.]\.) |(?<=[,;:]) ", joined):
            formula, mark = re.fullmatch(_WORD, clause).groups()  # type: ignore[union-attr]
            parts.append(f"${_math(formula, notation).strip()}${mark}")
    return " ".join(parts)


def _is_sign(word: str) -> bool:
    return word in _SIGNS or word in ("=", "+", "<", ">", "/")


def _is_math(word: str) -> bool:
    bare = word.strip("(),.;:")
    if _is_sign(word.rstrip(",")) or bare in _FUNCTIONS or _VARIABLE.fullmatch(bare):
        return True
    has_sign = any(mark in word for mark in "_^=") or any(mark in bare for mark in _SIGNS)
    is_call = re.match(rf"\(?([A-Za-z]|{'|'.join(_FUNCTIONS)})\(", word)
    has_accent = any(accent in word for accent in _ACCENTS)
    return bool(has_sign or is_call or has_accent or any(map(greek_name, word)))


def _math(text: str, notation: Notation) -> str:
    tex = ""
    for token in _MATH_TOKEN.findall(text):
        following = _math_token(token, notation)
        tex += " " * bool(following[0].isalpha() and re.search(r"\\[A-Za-z]+$", tex)) + following
    return re.sub(" +", " ", tex)


def _math_token(token: str, notation: Notation) -> str:
    if token in _SIGNS:
        return _SIGNS[token]
    if token[-1] in _ACCENTS:
        return f"{_ACCENTS[token[-1]]}{{{_math(token[:-1], notation)}}}"
    if token[0] in "_^" and token[1:]:
        inner = _math(token[1:].removeprefix("(").removesuffix(")"), notation)
        return token[0] + (inner if len(inner) == 1 else f"{{{inner}}}")
    if token in _FUNCTIONS:
        return f"\\{token} "
    if token.isalpha():
        names = [token] if token in GREEK else [greek_name(each) or each for each in token]
        return " ".join(map(notation, names))
    return token if token.isascii() and token not in "#$%&\\~" else rf"\text{{{_escaped(token)}}}"


def _escaped(character: str) -> str:
    plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _ESCAPES.get(character) or plain or "?"
