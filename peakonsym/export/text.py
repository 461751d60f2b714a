"""Fill the templates of code, and keep a user's text from being read as code in them."""

import textwrap
from functools import cache

import jinja2

WIDTH = 88
_PLAIN = str.maketrans({"–": "-", "−": "-", "≤": "<=", "≥": ">=", "≠": "!="})


def fill(package: str, template: str, **context: object) -> str:
    """Render a template from the folder `templates` of the package."""
    return _environment(package).get_template(template).render(**context)


def one_line(text: str) -> str:
    r"""The text in printable ASCII, so that nothing in it ends a comment's line.

    >>> print(one_line("λ\n100%"))
    \u03bb\n100%
    """
    return "".join(
        letter if " " <= letter <= "~" else letter.encode("unicode_escape").decode()
        for letter in text
    )


def wrapped(text: str, margin: str, hanging: int = 0) -> str:
    """Prose as lines of printable ASCII, each of which starts with the margin."""
    return textwrap.fill(
        one_line(" ".join(text.split()).translate(_PLAIN)),
        WIDTH,
        initial_indent=margin,
        subsequent_indent=margin + " " * hanging,
        break_long_words=False,
        break_on_hyphens=False,
    )


def paragraph(text: str, indent: int = 0, hanging: int = 0) -> str:
    """Prose, wrapped and escaped for a docstring."""
    escaped = "".join(_escaped(" ".join(text.split()).translate(_PLAIN)))
    return wrapped(escaped, " " * indent, hanging)


def verbatim(text: str) -> str:
    """An indented line of a docstring, whose value holds exactly the text, however long."""
    lines = ["    "]
    for piece in _escaped(text):
        if len(lines[-1]) + len(piece) >= WIDTH:
            head, space, word = lines[-1].rpartition(" ")
            lines[-1:] = (
                [head + space, word] if head.strip() and len(word) < 40 else [lines[-1], ""]
            )
        lines[-1] += piece
    text = "\\\n".join(lines)
    return text[:-1] + r"\x20" if text.endswith(" ") else text


def _escaped(text: str) -> list[str]:
    """Each character as it is written inside a string literal, in ASCII."""
    return [r"\"" if letter == '"' else letter.encode("unicode_escape").decode() for letter in text]


@cache
def _environment(package: str) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(package),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"paragraph": paragraph, "verbatim": verbatim, "wrapped": wrapped}
    return environment
