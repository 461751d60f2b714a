"""Turn LaTeX into MathML that is safe to put in a page, whatever its author wrote."""

import html
import re
from collections.abc import Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

_ELEMENTS = re.compile(
    r"m(?:ath|[ino]|text|row|frac|sqrt|root|su[bp]|subsup|under|over|underover"
    r"|table|t[rd]|space|style|padded|phantom)"
)
_ATTRIBUTES = re.compile(
    r"display(?:style)?|mathvariant|stretchy|fence|form|accent|linethickness"
    r"|(?:min|max)size|width|[lr]space|columnalign|movablelimits|scriptlevel"
)
_VALUE = re.compile(r"[\w .-]*")
_ENTITY = re.compile(r"&#x([0-9A-Fa-f]{1,5});")
_UNSHOWN = re.compile(r"\\(?:label|tag\*?|eqref|ref) *\{[^{}]*\}|\\(?:nonumber|notag|allowbreak)\b")
_SIZES = re.compile(r"\\big[lr]? *(?=[()\[\]])")  # the converter spaces these brackets too widely
_ALIGNED = re.compile(r"\\(begin|end)\{(?:aligned|split|gathered|alignedat\} *\{\d|multlined)\}")
_ROWS = r"\begin{array}{rlrlrlrl}"
_LONGEST = 20_000  # characters


@lru_cache(maxsize=4096)
def mathml(latex: str, is_block: bool = True) -> str:
    """LaTeX that cannot be converted is shown as its text."""
    source = _UNSHOWN.sub("", latex).replace("\\lvert", "|").replace("\\rvert", "|")
    source = _SIZES.sub("", source)
    source = _ALIGNED.sub(lambda m: _ROWS if m[1] == "begin" else r"\end{array}", source)
    try:
        if len(source) > _LONGEST:
            raise ValueError(source)
        root = convert_to_element(source, display="block" if is_block else "inline")
        return "".join(_written(root))
    except Exception:  # the converter has a dozen kinds of error, with no common base
        return f"<code>{html.escape(latex[:_LONGEST])}</code>"


def rows(latex: str) -> str:
    """The contents of an environment such as `align`, as one formula."""
    return rf"{_ROWS}{latex}\end{{array}}"


def _written(element: Element) -> Iterator[str]:
    """Only known elements and attributes are written, and all text is escaped."""
    tag = element.tag if _ELEMENTS.fullmatch(element.tag) else "mrow"
    attributes = "".join(
        f' {name}="{value}"'
        for name, value in element.attrib.items()
        if _ATTRIBUTES.fullmatch(name) and _VALUE.fullmatch(value)
    )
    text = _ENTITY.sub(lambda match: chr(int(match[1], 16)), element.text or "")
    yield f"<{tag}{attributes}>{html.escape(text.encode(errors='replace').decode())}"
    for child in element:
        yield from _written(child)
    yield f"</{tag}>"
